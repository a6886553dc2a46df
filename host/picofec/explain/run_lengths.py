"""Run-length coding: of a text, of bits with a counter, and of a fax line."""

import re
from itertools import cycle
from typing import NamedTuple

from picofec.algebra.bits import Bits
from picofec.compression import rle
from picofec.compression.images import fax
from picofec.compression.images.fax_codes import BLACK, END_OF_LINE, WHITE
from picofec.compression.methods import RunLength
from picofec.compression.rle import Run
from picofec.errors import InputError, LimitError, quote
from picofec.explain.page import Page, counted, safe
from picofec.parsing.spec import Spec

MAX_TEXT = 256  # characters
_MAX_CODED = 4 * MAX_TEXT  # a count of three digits for each
MAX_RUNS = 256
MAX_PIXELS = 10_000

_TEXT = "ABBBBBBBC#DDDD"
_ROW = "3 2 70 5"

Token = str | Run[str]


class _Notation(NamedTuple):
    """How a run is written. With no marker, every run has a count."""

    marker: str
    digits: int  # of a count, or 0 for as many as it needs
    marker_first: bool

    def tokens(self, text: str) -> list[Token]:
        longest = 10**self.digits - 1 or MAX_TEXT
        if not self.marker:
            return list(rle.count_tokens(text, longest))
        return rle.marker_tokens(text, self.marker, max(self.digits, 1) + 3, longest)

    def write(self, token: Token) -> str:
        if not isinstance(token, Run):
            return token
        count = f"{token.length:0{self.digits}}"
        if self.marker_first or not self.marker:
            return f"{self.marker}{count}{token.symbol}"
        if token.symbol == self.marker:
            return 2 * self.marker * token.length
        return f"{token.symbol}{self.marker}{count}"

    def read(self, written: str) -> list[Token]:
        count = f"(?P<count>[0-9]{{{self.digits}}})" if self.digits else "(?P<count>[0-9]{1,9}+)"
        marker = re.escape(self.marker)
        if not marker:
            forms = f"{count}(?P<symbol>.)"
        elif self.marker_first:
            forms = f"{marker}{count}(?P<symbol>.)|[^{marker}]"
        else:
            forms = f"{marker}{marker}|(?P<symbol>[^{marker}]){marker}{count}|[^{marker}]"
        tokens: list[Token] = []
        at, pattern = 0, re.compile(forms, re.DOTALL)
        while at < len(written):
            if not (match := pattern.match(written, at)):
                example = self.write(Run(7, "B"))
                raise InputError(f"{quote(written[at:])} starts with no run, such as {example}")
            if match["count"]:
                tokens.append(Run(int(match["count"]), match["symbol"]))
            else:
                tokens.append(Run(1, self.marker) if match[0][0] == self.marker else match[0])
            at = match.end()
        return tokens


def explain(spec: Spec, given: Bits | str | None, decode: bool) -> Page:
    page = Page(spec.family)
    if spec.family == "fax":
        spec.finish()
        _fax(page, given, decode)
        return page
    method = RunLength.parse(spec)
    if method.form == "bilevel":
        spec.finish()
        _bilevel(page, given, method.counter_bits, decode)
    else:
        if isinstance(given, Bits) and len(given) % 8:
            raise InputError(f"rle takes whole bytes, not {len(given)} bits. Or use rle:bilevel")
        text = given.data.decode("latin-1") if isinstance(given, Bits) else given
        _of_text(page, _notation(spec, method.form), _TEXT if text is None else text, decode)
    return page


def _notation(spec: Spec, form: str) -> _Notation:
    digits, marker, first = spec.integer("digits", 0, 3, 0), "", "symbol"
    if form == "marker":
        marker, first = spec.take_cased("marker") or "#", spec.choice("first", ("symbol", "marker"))
        if len(marker) > 1 or marker.isdecimal():
            spec.refuse("the marker is one character, and no digit")
    spec.finish()
    return _Notation(marker, digits, first == "marker")


def _of_text(page: Page, notation: _Notation, given: str, decode: bool) -> None:
    if not given:
        raise InputError("the text is empty, so there is nothing to explain")
    if len(given) > (most := _MAX_CODED if decode else MAX_TEXT):
        raise LimitError(f"explain rle takes up to {most:,} characters, not {len(given):,}")
    if not decode and not notation.digits and re.search("[0-9]", given):
        raise InputError("the text's digits would run into the counts. Add digits=1 to the spec")
    tokens = notation.read(given) if decode else notation.tokens(given)
    text = "".join(rle.expand(tokens, MAX_PIXELS))
    coded = given if decode else "".join(map(notation.write, tokens))
    page.heading("From the runs to the text" if decode else "The runs")
    example, marker = notation.write(Run(7, "B")), notation.marker
    if marker:
        page.say(
            f"A run is written with the marker {safe(marker)} if that is shorter: 7 Bs are "
            f"{safe(example)}. The marker itself is always marked, as "
            f"{safe(notation.write(Run(1, marker)))}, so that it is never mistaken."
        )
    else:
        page.say(f"Every run is written as its length and its symbol: 7 Bs are {example}.")
    runs = (token if isinstance(token, Run) else Run(1, token) for token in tokens)
    rows = (
        (safe(notation.write(it)), n, safe(symbol))
        for it, (n, symbol) in zip(tokens, runs, strict=True)
    )
    page.table(["token", "length", "symbol"], rows)
    page.heading("Result")
    size = f"{counted(len(coded), 'character')}, against {len(text):,} for the text"
    page.values({"text": safe(text), "coded": safe(coded), "size": size})
    page.result = {"text": text, "coded": coded}


def _bilevel(page: Page, given: Bits | str | None, counter_bits: int, decode: bool) -> None:
    full, runs = 2**counter_bits - 1, _runs(given)
    if decode:
        if isinstance(given, Bits):
            raise InputError("give the counters as numbers, with `text=`")
        if max(runs) > full:
            raise InputError(f"{max(runs)} does not fit a counter of {counter_bits} bits")
        runs = rle.bit_runs(rle.expand_bilevel(runs)).tolist()
    page.heading("The runs")
    page.say(
        "Runs of 0 and of 1 take turns, zeros first, so only their lengths are sent. A counter of "
        f"{counter_bits} bits holds {full}. A longer run goes on after an empty run."
    )
    each = [rle.bilevel_tokens([run], counter_bits).tolist() for run in runs]
    page.table(["bit", "run", "counters"], zip(cycle("01"), runs, map(_spaced, each)))
    coded = [counter for counters in each for counter in counters]
    page.heading("Result")
    size = f"{counter_bits * len(coded)} bits, against {sum(runs)}"
    page.values({"runs": _spaced(runs), "counters": _spaced(coded), "size": size})
    page.result = {"runs": runs, "coded": coded}


def _fax(page: Page, given: Bits | str | None, decode: bool) -> None:
    runs = _decoded_line(given) if decode else _runs(given)
    page.heading("A fax line (ITU-T T.4)")
    page.say(
        "White and black runs take turns, white first. Each colour has a prefix code of its own, "
        "in which the common lengths have short words. A run of 64 or more starts with a make-up "
        "word for its multiple of 64, and every run ends with a terminating word for the rest."
    )
    rows = []
    for run, (colour, words) in zip(runs, cycle((("white", WHITE), ("black", BLACK)))):
        parts = fax.run_parts(run)
        rows.append((colour, run, " + ".join(map(str, parts)), _spaced([words[n] for n in parts])))
    page.table(["colour", "run", "parts", "words"], rows)
    page.heading("Result")
    bits = fax.row_code(runs)
    size = f"{len(bits)} bits for {counted(sum(runs), 'pixel')}, and {END_OF_LINE} between lines"
    page.values({"runs": _spaced(runs), "bits": bits, "size": size})
    page.result = {"runs": runs, "bits": bits}


def _decoded_line(given: Bits | str | None) -> list[int]:
    digits = re.sub(r"\s", "", str(given))
    if not re.fullmatch("[01]+", digits):
        raise InputError("give the code words of a fax line as bits")
    line = re.sub(f"^0*{END_OF_LINE}", "", digits)
    runs, _ = fax.runs_in(line, MAX_PIXELS + 1)
    _check_size(runs)
    rest = line.removeprefix(fax.row_code(runs))
    if not runs or rest.replace(END_OF_LINE, "").strip("0"):  # zeros may fill a line
        colour = "black" if len(runs) % 2 else "white"
        raise InputError(f"{quote(rest)} starts with no whole {colour} run. Give one line")
    return runs


def _runs(given: Bits | str | None) -> list[int]:
    """From a list of lengths, or from a row of pixels as bits or as W and B."""
    text = str(_ROW if given is None else given).strip("[] ")
    if isinstance(given, Bits) or re.fullmatch("[WBwb]+", text):
        runs: list[int] = rle.bit_runs([pixel in "1Bb" for pixel in text]).tolist()
    elif re.fullmatch(r"(?:(?:0|[1-9][0-9]{0,8})\b[\s,;]*+)++", text):
        runs = list(map(int, re.findall("[0-9]+", text)))
    else:
        raise InputError(f"give `text=` runs such as {_ROW!r}, or `bits=` pixels with 0 for white")
    _check_size(runs)
    return runs


def _check_size(runs: list[int]) -> None:
    if len(runs) > MAX_RUNS or sum(runs) > MAX_PIXELS:
        raise LimitError(f"explain shows up to {MAX_RUNS} runs, of {MAX_PIXELS:,} pixels in all")


def _spaced(items: list[int] | list[str]) -> str:
    return " ".join(map(str, items))
