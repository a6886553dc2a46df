"""The bytes that a logic analyser has decoded: Saleae's tables, and sigrok's annotations."""

import csv
import re
from collections.abc import Callable, Collection, Iterator
from itertools import groupby
from typing import NamedTuple

from picofec.captures import directions
from picofec.captures.recording import HEX, Recording, ambiguous, bad_line, counted
from picofec.errors import InputError, quote

_VALUE_TITLE = re.compile(
    r"([rt]x[ _]?)?(value|data|byte|hex)|decoded protocol result|\d+:uart: .*|[rt]xd?"
)
_CHANNEL_TITLE = re.compile(r"(analyzer )?name|channel|direction")
_SALEAE_TITLES = {"framing error", "analyzer name", "start_time"}
_LOGIC_2_TITLES = {"name", "type", "duration", "data"}  # which tell only together
_SALEAE_HEADER = re.compile(r"Time ?\[s\]\W.*(Error|Packet ID)|name\Wtype\Wstart_time")
_HEADER_WITHIN = 20  # lines
# A cell with one character that reading by lines would lose, and the rest of its row.
_FRAGILE_CELL = re.compile(
    r'(?<![^,;\t\r\n])"(\r\n|[\r\n\x85\xa0])"((?:[,;\t][^\r\n]*)?)(?![^\r\n])'
)
_ONE_CHARACTER = re.compile('"(?:.|"")"')

_ANNOTATION = re.compile(
    r"(?:[\d.]+(?:-\d+)? +)?(uart-\d+|(?<= )UART(?:[- ]\d+)?): (?:([RT]X[\w/ ]*): )?(.*)"
)
_FRAMING = re.compile(r"(start|stop|parity) bit|start|stop|parity", re.IGNORECASE)
_FAULT = re.compile(r"(frame|parity) err(or)?|break( condition)?", re.IGNORECASE)

_FAULT_AFTER = re.compile(r" \((?:framing|parity)[a-z &]* error\)$")
_NUMBER = re.compile(rf"(?:.+ \()?(0[xX]{HEX}{{1,16}}|0b[01 ]{{1,99}})\)?")
_NAMED = {"COMMA": ",", "' '": " "} | {
    "\\" + letter: meaning
    for letter, meaning in zip("0abtnvfr\\", "\0\a\b\t\n\v\f\r\\", strict=True)
}


class _Cells(NamedTuple):
    """One channel's values as they are written, with the line of each."""

    numbers: list[int]
    texts: list[str]
    faults: list[int]  # the lines that are marked with a framing or a parity error


class Header(NamedTuple):
    line: int  # from 1
    mark: str
    titles: list[str]
    value: int  # the column

    @property
    def is_saleae(self) -> bool:
        return bool(_SALEAE_TITLES & {*self.titles}) or {*self.titles} >= _LOGIC_2_TITLES

    @property
    def is_known(self) -> bool:
        """Whether an analyser wrote it. Another table may be what was sent over the link."""
        return self.is_saleae or "uart" in self.titles[self.value]


def refuse_other_exports(lines: list[str]) -> None:
    """For a file in which `header_of` has found no values."""
    if any(map(_SALEAE_HEADER.match, lines[:_HEADER_WITHIN])):
        raise InputError(
            "this export has no column of bytes: name that column Value. If the file is the "
            'captured bytes themselves, say `format="raw"`'
        )


def header_of(lines: list[str]) -> Header | None:
    """The first row of titles with a column of values."""
    for number, line in enumerate(lines[:_HEADER_WITHIN], 1):
        mark = max(",;\t", key=line.count)
        titles = [title.strip(' "').lower() for title in line.split(mark)]
        values = [n for n, title in enumerate(titles) if _VALUE_TITLE.fullmatch(title)]
        if len(values) == 1 and (any(titles[1:]) or len(titles[0]) <= len("value")):
            return Header(number, mark, titles, values[0])
    return None


def is_annotation(line: str) -> bool:
    return bool(_ANNOTATION.fullmatch(line))


def escaped(text: str) -> str:
    r"""A table with \x0a for a line break in quotes, as Logic 2 writes that byte in ASCII.

    A cell is one byte, so CR LF is an LF that Windows has saved. The lines keep their numbers.
    """

    def escape(cell: re.Match[str]) -> str:
        if "\n" not in text and cell[1] == "\r":
            raise InputError("its lines end in CR, which hides the bytes CR and LF: export in hex")
        return f'"\\x{ord(cell[1][-1]):02x}"{cell[2]}' + ("\r\n" if cell[1].isascii() else "")

    return _FRAGILE_CELL.sub(escape, text)


def read_table(lines: list[str], header: Header, side: str | None, form_given: bool) -> Recording:
    titles = header.titles
    channel_at = next((n for n, title in enumerate(titles) if _CHANNEL_TITLE.fullmatch(title)), -1)
    faults_at = [n for n, title in enumerate(titles) if "error" in title]
    channels: dict[str, _Cells] = {}
    for number, cells in _rows(lines, header):
        name = cells[channel_at].strip() if channel_at >= 0 else ""
        found = channels.get(name) or channels.setdefault(name, _Cells([], [], []))
        value, is_faulty = cells[header.value], False
        if value.endswith("error)"):
            value, is_faulty = _FAULT_AFTER.sub("", value), True
        if is_faulty or any(cells[n].strip().lower() not in ("", "false", "0") for n in faults_at):
            found.faults.append(number)
            if not value:
                continue
        if _FAULT.fullmatch(value):
            found.faults.append(number)
        elif not _FRAMING.fullmatch(value):
            found.numbers.append(number)
            found.texts.append(value.strip() or value)
    is_saleae = header.is_saleae
    form = "Saleae CSV" if is_saleae else f"CSV with the column {quote(titles[header.value])}"
    assumed = "decimal" if is_saleae else "hex" if form_given else None
    above = counted(sum(map(bool, lines[: header.line - 1])), "line", "above the header left out")
    return _recording(form, channels, side, assumed).noting(above)


def _rows(lines: list[str], header: Header) -> Iterator[tuple[int, list[str]]]:
    """Saleae writes a comma or a quote that it has decoded as it is, unlike a spreadsheet."""
    mark, width, at = header.mark, len(header.titles), header.value
    for number, line in enumerate(lines[header.line :], header.line + 1):
        if not line.strip(mark + ' "') and not (width == 1 and _ONE_CHARACTER.fullmatch(line)):
            continue
        cells = _quoted(line, mark) if '"' in line else line.split(mark)
        if len(cells) == width + 1 and cells[at : at + 2] == ["", ""]:
            cells[at : at + 2] = [mark]
        if len(cells) <= at or any(cells[width:]):
            raise bad_line(number, line, f"does not have the header's {width} cells")
        yield number, cells + [""] * (width - len(cells))


def _quoted(line: str, mark: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=mark, strict=True))
    except csv.Error:
        return [re.sub('^"(.+)"$', r"\1", cell) for cell in line.split(mark)]


def read_annotations(lines: list[str], side: str | None, form_given: bool) -> Recording:
    channels: dict[str, _Cells] = {}
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        if not (annotation := _ANNOTATION.fullmatch(line)):
            raise bad_line(number, line, "is no annotation of sigrok's UART decoder")
        decoder, row, value = annotation.groups("")
        if row.lower().endswith(("bits", "packets")):  # the same data again
            continue
        name = f"{decoder} {row.partition(' ')[0]}".strip()
        found = channels.get(name) or channels.setdefault(name, _Cells([], [], []))
        if _FAULT.fullmatch(value):
            found.faults.append(number)
        else:
            found.numbers.append(number)
            found.texts.append(value.strip() or " ")
    channels = {name: _without_bits(cells) for name, cells in channels.items()}
    return _recording("sigrok UART annotations", channels, side, "hex" if form_given else None)


def _without_bits(cells: _Cells) -> _Cells:
    """Without -A, sigrok-cli prints the start bit, the data bits, the byte and the stop bit."""
    runs = [
        list(run)
        for is_framing, run in groupby(
            zip(cells.numbers, cells.texts, strict=True),
            lambda cell: bool(_FRAMING.fullmatch(cell[1])),
        )
        if not is_framing
    ]
    if sum(map(len, runs)) == len(cells.texts):
        return cells
    if len(runs) > 1 and len(runs[-1]) < len(runs[0]):  # the recording ends within a byte
        runs.pop()
    for run in runs:
        if len(run) != len(runs[0]) or any(text not in "01" for _, text in run[:-1]):
            raise InputError(
                f"by line {run[-1][0]:,}, the annotations of several bytes are mixed. "
                "Run sigrok-cli with `-A uart=rx-data` for one direction alone"
            )
    return _Cells([run[-1][0] for run in runs], [run[-1][1] for run in runs], cells.faults)


def _recording(
    form: str, channels: dict[str, _Cells], side: str | None, assumed: str | None
) -> Recording:
    """`assumed` is the radix of numbers that could be hex or decimal, or None to refuse them."""
    name, choice = directions.chosen(channels, side)
    cells = channels.get(name, _Cells([], [], []))
    distinct = set(cells.texts)
    radix, parse = _radix(distinct, assumed)
    values = {text: parse(text) for text in distinct}
    if wrong := {text for text, value in values.items() if not 0 <= value <= 0xFF}:
        at = next(n for n, text in enumerate(cells.texts) if text in wrong)
        raise bad_line(cells.numbers[at], cells.texts[at], f"is no byte in {radix}")
    faults = counted(len(cells.faults), "framing or parity error", "marked")
    data = bytes(map(values.__getitem__, cells.texts))
    return Recording(data, f"{form} in {radix}").noting(choice, faults)


def _radix(texts: Collection[str], assumed: str | None) -> tuple[str, Callable[[str], int]]:
    """The one way of writing that most values share. Its parser gives -1 for any other."""

    def most(pattern: str | re.Pattern[str]) -> bool:
        return 4 * sum(bool(re.fullmatch(pattern, text)) for text in texts) >= 3 * len(texts)

    def some(pattern: str) -> bool:
        return any(re.fullmatch(pattern, text) for text in texts)

    def number(pattern: str, radix: int) -> Callable[[str], int]:
        return lambda text: int(text, radix) if re.fullmatch(pattern, text) else -1

    if most(_NUMBER):
        return "binary" if some("0b.*") else "hex", _marked_number
    if most("[01]{7,8}"):
        return "binary", number("[01]{7,8}", 2)
    if most("[0-3][0-7]{2}") and some(r"0\d\d|3\d\d|2[67]\d") and not some(r"\d\d?"):
        return "octal", number("[0-3][0-7]{2}", 8)
    if assumed != "decimal" and most(f"{HEX}{{2}}") and not some(r"\d|\d{3}"):
        if not (assumed or some(r"0\d|\d?[A-Fa-f]+\d?")):
            raise ambiguous("these values could be hex or decimal")
        return "hex", number(f"{HEX}{{2}}", 16)
    if all(re.fullmatch(r"\d", text) for text in texts):
        raise InputError("these values could be numbers or characters: export them in hex")
    if most(r"\d{1,5}") and some(r"\d\d+"):
        return "decimal", number("[0-9]{1,3}", 10)
    if most(f"{HEX}{{2}}"):
        return "hex", number(f"{HEX}{{2}}", 16)
    return "ASCII", _character


def _marked_number(text: str) -> int:
    marked = _NUMBER.fullmatch(text)
    return int(marked[1].replace(" ", ""), 0) if marked and marked[1][2:].strip() else -1


def _character(text: str) -> int:
    """Each analyser has its own way with what cannot be printed."""
    text = _NAMED.get(text, text)
    if len(text) == 1 and text.isascii():
        return ord(text)
    if escaped := re.fullmatch(rf"(?:\\x|0x)({HEX}{{2}})|\[({HEX}{{2}})\]", text):
        return int(escaped[1] or escaped[2], 16)
    return int(text[1:-1]) if re.fullmatch("'[0-9]{1,3}'", text) else -1
