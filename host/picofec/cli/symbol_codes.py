"""The flags and the output of encode, decode and info for a symbol code such as bcd."""

import os
from dataclasses import asdict, fields

from typer import Exit

from picofec import symbol_codes
from picofec.cli import options, output
from picofec.codes import Status
from picofec.errors import InputError
from picofec.symbol_codes import OwnCode, SymbolCode
from picofec.verification.checks import Verdict

_SHOWN = 20  # invalid words
_ROWS = 64  # of a table, without --full


def require_reference(
    code: SymbolCode, connection: options.Connection, frame_bytes: int | None, erasures: str = ""
) -> None:
    """Refuse the flags for a board or a service. Their environment variables are ignored."""
    asked = {
        "--board": (connection.board or "none").lower() != "none",
        "--server": connection.server not in (None, os.environ.get("PICOFEC_SERVER")),
        "--engine": connection.engine.lower() != "auto",
    }
    if flags := [flag for flag, given in asked.items() if given]:
        raise InputError(
            f"{code.name} is a symbol code, which no board or service has: "
            f"it runs on the reference alone. Leave out {' and '.join(flags)}"
        )
    if erasures:
        raise InputError(f"{code.name} is a symbol code and repairs nothing. Leave out --erasures")
    refuse_framing(code, frame_bytes)


def refuse_framing(code: SymbolCode, frame_bytes: int | None) -> None:
    if frame_bytes:
        raise InputError(f"{code.name} is a symbol code and has no frames. Leave out --frame-bytes")


def encode(
    code: SymbolCode,
    file: str | None,
    bits: str | None,
    hex_: str | None,
    text: str | None,
    out: str | None,
    as_json: bool,
) -> None:
    typed = options.typed_input(file is not None, bits, hex_, text)
    word, written, needs_length = symbol_codes.encode(
        code, typed if text is None else text, file=file, out=out
    )
    rows = [] if out else [("words", written)]
    if out and needs_length:
        risk = "can read" if isinstance(code, OwnCode) else "reads"
        rows.append(("note", f"the padding {risk} as a word: decode with --length {len(word)}"))
    output.report_bits(word, Verdict(), as_json, out, {"text": written}, rows)


def decode(
    code: SymbolCode,
    file: str | None,
    bits: str | None,
    hex_: str | None,
    text: str | None,
    out: str | None,
    length: int | None,
    as_json: bool,
) -> None:
    typed = options.typed_input(file is not None, bits, hex_, text)
    received = typed.data if typed is not None and hex_ is not None else typed  # bytes are padded
    reading = symbol_codes.decode(
        code, received if text is None else text, file=file, out=out, length=length
    )

    rows = [("wrote", out) if out else ("text", _shown(reading.text))]
    if reading.other is not None:
        rows.append(("or", f"{_shown(reading.other)} (the bits can be read in two ways)"))
        if length is None and (file or hex_):
            rows.append(("note", "if the last byte is padded, give the bit count with --length"))
    rows.append(("status", str(reading.status)))
    for invalid in reading.invalid[:_SHOWN]:
        place = f"symbol {invalid.symbol}, from bit {invalid.position}"
        label = "left over" if code.is_left_over(invalid.word) else "invalid"
        rows.append((label, f"{code.write(invalid.word[:80])} ({place})"))
    if len(reading.invalid) > _SHOWN:
        rows.append(("", f"... ({len(reading.invalid):,} in all)"))
    if as_json:
        facts = {"text": reading.text, "status": reading.status, "corrected": []}
        facts |= {} if reading.other is None else {"other": reading.other}
        invalid_words = {"invalid": [invalid._asdict() for invalid in reading.invalid]}
        output.report_bits(reading.message, Verdict(), True, out, facts | invalid_words)
    else:
        output.report(False, {}, output.table([*rows, output.verdict_row(Verdict())]), out)
    if reading.status is not Status.CLEAN:
        raise Exit(1)


def _shown(text: str) -> str:
    return text if text.isprintable() else repr(text)


def info(code: SymbolCode, full: bool, as_json: bool) -> None:
    from picofec.theory.properties import Properties

    found = symbol_codes.analyse(code)
    length = (
        f"{found.shortest} to {found.longest} bits, {found.mean_length:.4g} a symbol on average"
    )
    distance = (
        f"{found.distance}: {'every' if found.detects else 'not every'} wrong bit is detected"
    )
    no_distance = "none: there is one word" if found.n else "none: the words differ in length"
    kinds = {
        "weighted": bool(found.weights),
        "unit-distance": found.unit_distance,
        "cyclic": found.cyclic,
        "self-complementing": found.self_complementing,
        "prefix-free": found.prefix_free,
    }
    rows = [
        ("code", found.code),
        ("symbols", f"{found.symbols:,}, which is {found.k:.4g} bits each"),
        ("word length", f"{found.n} bits" if found.n else length),
        ("redundancy", f"{found.redundancy:.4g} bits a symbol, rate {found.rate:.4g}"),
        ("distance", distance if found.distance else no_distance),
        ("kind", ", ".join(kind if holds else f"not {kind}" for kind, holds in kinds.items())),
    ]
    if found.weights:
        rows.append(("weights", " ".join(map(str, found.weights))))
    if found.kraft_sum is not None:
        exists = "some" if found.kraft_sum <= 1 else "no"
        rows.append(("Kraft sum", f"{found.kraft_sum:.6g}: {exists} prefix code has these lengths"))
        rows.append(("prefix code", "yes" if found.prefix_free else "no"))
        bits, *texts = map(_shown, found.ambiguity or [""])
        answer = f"no: {bits} is both {' and '.join(texts)}" if texts else "yes"
        rows.append(("uniquely decodable", answer))
    rows += [("note", note) for note in found.notes]
    table = [(s if s.isprintable() and s != " " else repr(s), w) for s, w in found.table.items()]
    text = f"{output.table(rows)}\n\n{output.table(table if full else table[:_ROWS])}"
    if not full and len(table) > _ROWS:
        text += f"\n... (--full or --json shows {len(table)})"
    # What only an error control code has is null.
    blank = dict.fromkeys(field.name for field in fields(Properties) if field.name != "crc")
    output.report(as_json, blank | asdict(found), text)
