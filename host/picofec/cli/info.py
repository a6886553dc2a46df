"""picofec info"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from decimal import Decimal
from math import comb
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from picofec.cli import options, output
from picofec.cli.output import counted
from picofec.errors import InputError

if TYPE_CHECKING:
    from picofec.theory.checksum import MissedError, Misses
    from picofec.theory.properties import ChecksumProperties, CrcProperties, Properties

MAX_ROWS, MAX_COLUMNS, MAX_WEIGHTS = 16, 80, 8  # that are shown without --full
_WHOLE = "--full or --json shows"

Rows = Iterator[tuple[str, str]]


def info(
    code: Annotated[
        str | None, Argument(metavar="CODE", help="The code: see `picofec codes`.")
    ] = None,
    named: Annotated[str | None, Option("--code", metavar="SPEC", help="The same as CODE.")] = None,
    frame_bytes: Annotated[
        int | None,
        Option(min=1, metavar="N", help="Bytes in a frame; 64 for a chain or a blockless code."),
    ] = None,
    full: Annotated[bool, Option("--full", help="Show whole matrices and all weights.")] = False,
    board: Annotated[str, Option("--board", metavar="none", help="It needs no board.")] = "none",
    as_json: options.Json = False,
) -> None:
    """Analyse a code: its distance, guarantees, matrices, weights and bounds."""
    if (code is None) == (named is None):
        raise InputError("name one code, as in `picofec info hamming:7,4`")
    if board.lower() != "none":
        raise InputError("info works on the reference alone. Leave out --board")
    spec = code or named or ""
    if symbol_code := options.symbol_code_of(spec):
        from picofec.cli import symbol_codes

        symbol_codes.refuse_framing(symbol_code, frame_bytes)
        symbol_codes.info(symbol_code, full, as_json)
        return
    from picofec import parsing
    from picofec.codes.codebook import WordCountError
    from picofec.theory.analysis import analyse

    try:
        found = analyse(options.code_of(spec), frame_bytes)
    except WordCountError:
        found = analyse(parsing.expand(spec))
    parts = [output.table(_rows(found, "code", full, assumed=frame_bytes is None))]
    for number, stage in enumerate(found.stages, 1):
        parts.append(output.table(_rows(stage, f"stage {number}", full, matrices=full)))
    output.report(as_json, _facts(found), "\n\n".join(parts))


def _facts(found: "Properties") -> dict[str, Any]:
    """A CRC's own facts stand beside the others."""
    facts = asdict(found)
    facts["stages"] = [_facts(stage) for stage in found.stages]
    facts |= facts.pop("crc") or {}
    if found.crc:
        facts["lengths"] = [reach._asdict() for reach in found.crc.lengths]
    return facts


def _rows(
    found: "Properties", title: str, full: bool, assumed: bool = False, matrices: bool = True
) -> Rows:
    unit = {1: "bit", 8: "byte"}.get(found.symbol_bits, "symbol")
    yield title, found.code
    yield "size", f"n = {found.n:,}, k = {found.k:,} {unit}s, rate {found.rate:.4g}"
    if frame := found.frame:
        data, sent = frame.data_bits, frame.sent_bits
        size = counted(data, "bit") if data % 8 else counted(data // 8, "byte")
        origin = " (the default: see --frame-bytes)" if assumed else ""
        yield "frame", f"{size}{origin}, sent as {sent:,} bits, rate {frame.rate:.4g}"
    yield from _guarantees(found, unit)
    kinds = {name: getattr(found, name) for name in ("linear", "systematic", "cyclic", "perfect")}
    words = {
        name: name if holds else f"not {name}" for name, holds in kinds.items() if holds is not None
    }
    if found.affine:
        words["linear"] = "affine (linear plus a fixed word)"
    yield "kind", ", ".join(words.values())
    if found.singleton is not None:
        met = ": met (MDS)" if found.singleton == found.distance else ""
        yield "Singleton", f"no code of this size has a distance above {found.singleton}{met}"
        yield "Hamming bound", f"no code of this size corrects more than {found.hamming_bound}"
    if found.polynomial:
        yield "polynomial", found.polynomial
    if found.crc:
        yield from _crc(found.crc)
    if found.checksum:
        yield from _checksum(found.checksum)
    if matrices:
        yield from _weights(found, full)
        yield from _matrix("G", found.generator, full)
        yield from _matrix("H", found.textbook_check or found.check, full)
        yield from _matrix("offset", [found.offset] if found.offset else None, full)
        if found.crc and not found.generator:
            yield "G, H", "left out for so long a frame"
    yield from _labelled("note", found.notes)


def _guarantees(found: "Properties", unit: str) -> Rows:
    def errors(count: int) -> str:
        return f"up to {counted(count, f'wrong {unit}')} in a {found.scope}" if count else "nothing"

    distance = counted(found.distance, unit)
    yield "distance", distance if found.distance_exact else f"at least {distance} (a lower bound)"
    yield "corrects", errors(found.corrects)
    detects = errors(found.detects) + ("" if found.distance_exact else ", and perhaps more")
    safe = found.detects_while_correcting
    if found.corrects and safe is not None and safe < found.detects:
        detects += f"; more than {safe} can be miscorrected"
    yield "detects", detects
    if found.weights and (found.linear or found.affine) and found.symbol_bits == 1:
        missed, every = found.weights[found.distance], comb(found.n, found.distance)
        yield "misses", f"{missed:,} of the {every:,} errors of {distance}, which give a codeword"


def _crc(crc: "CrcProperties") -> Rows:
    factors = Counter(crc.factors).items()
    shown = " ".join(f"({factor})" + (f"^{n}" if n > 1 else "") for factor, n in factors)
    yield "factors", "none: it is irreducible" if len(crc.factors) == 1 else shown
    yield "period", counted(crc.period, "bit") if crc.period else "none: x is a factor"
    yield "bursts", f"all of up to {counted(crc.burst, 'bit')} are detected"
    yield "odd errors", "all detected" if crc.odd_errors else "not all detected: x+1 is no factor"
    lengths = [
        f"distance {reach.distance} or more up to {counted(reach.data_bits, 'data bit')}"
        + ("" if reach.exact else " (a lower bound: the search ends there)")
        for reach in crc.lengths
    ]
    yield from _labelled("by length", lengths)


def _checksum(checksum: "ChecksumProperties") -> Rows:
    yield "checksum", checksum.summary
    if checksum.example:
        yield "it misses", _missed_error(checksum.example)
    own, rival = (_misses(each, checksum) for each in (checksum.misses, checksum.crc_misses))
    width = max(map(len, own.values()))
    for label in own:
        yield label, f"{own[label]:<{width}}   {rival[label]}"


def _missed_error(example: "MissedError") -> str:
    first, second = example.flipped
    if example.ones:
        return f"bit {first} going from 1 to 0 while bit {second} goes from 0 to 1, for example"
    return f"bits {first} and {second} both flipping when the data is zeros, for example"


def _misses(misses: "Misses", checksum: "ChecksumProperties") -> dict[str, str]:
    """One column of the comparison."""
    unit = "byte" if checksum.word_bytes == 1 else "word"
    zeros, ones = "00" * checksum.word_bytes, "FF" * checksum.word_bytes
    share = misses.two_bit_errors
    return {
        "beside a CRC": misses.code,
        "  distance": f"{misses.distance}" + ("" if misses.distance_exact else " or more"),
        "  two wrong bits": f"1 in {_rounded(1 / share)} missed" if share else "caught",
        "  bursts in the data": f"caught up to {misses.burst} bits",
        f"  adjacent {unit}s swapped": misses.swapped,
        f"  {zeros} put before the data": misses.zero_before,
        f"  {zeros} put after the data": misses.zero_after,
        f"  {zeros} turned into {ones}": misses.zeros_to_ones,
        "  a frame of all zeros": misses.all_zeros,
    }


def _rounded(value: float) -> str:
    """To two significant digits, without an exponent."""
    return f"{float(f'{value:.2g}'):,.10g}"


def _weights(found: "Properties", full: bool) -> Rows:
    if found.weights:
        label = "weights" if found.linear else "distances"
        terms = [f"A{w} = {_number(count, full)}" for w, count in enumerate(found.weights) if count]
    elif found.distances:
        label = "mean distances"
        terms = [f"A{w} = {mean:g}" for w, mean in enumerate(found.distances) if mean]
    else:
        if found.check or found.crc:
            yield "weights", "left out: the code and its dual are too large to list"
        return
    if not full and len(terms) > 2 * MAX_WEIGHTS:
        terms[MAX_WEIGHTS:] = [f"... ({_WHOLE} all {len(terms):,})"]
    yield from _labelled(label, [", ".join(terms[at : at + 4]) for at in range(0, len(terms), 4)])


def _matrix(name: str, rows: list[str] | None, full: bool) -> Rows:
    if rows and not full and (len(rows) > MAX_ROWS or len(rows[0]) > MAX_COLUMNS):
        columns = len(rows[0].split()) if " " in rows[0] else len(rows[0])
        rows = [f"{len(rows):,} x {columns:,} ({_WHOLE} it)"]
    yield from _labelled(name, rows or [])


def _labelled(label: str, lines: Sequence[str]) -> Rows:
    for number, line in enumerate(lines):
        yield "" if number else label, line


def _number(value: int, full: bool) -> str:
    return str(value) if full or value < 10**12 else f"{Decimal(value):.4e}"
