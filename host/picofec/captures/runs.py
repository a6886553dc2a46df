"""The data in lines that have anything else around it: tags, arrows, a text column, remarks.

There is no reader for each tool. Of the ways to write bytes, the one that takes up most of the
paste is the data, and in each line its longest run is the frame. All around that is set aside.
"""

import re
from collections import Counter
from typing import NamedTuple

from picofec.captures import dumps, logs
from picofec.captures.entries import CHECK_TITLE, STRING, Entry, warn_of_left_out
from picofec.captures.recording import HEX, Lines
from picofec.errors import InputError, quote


class DumpError(InputError):
    """No other reading of such lines is worth trying."""


class _Form(NamedTuple):
    run: re.Pattern[str]
    weight: float  # of each of its characters. The looser a form, the less


def _spaced(item: str) -> re.Pattern[str]:
    """Three or more items with one separator, which do not start inside a time or a number."""
    item = rf"(?:{item})(?!\w|\.\w)"
    parted = [rf"(?:{mark}{item}){{2,}}+" for mark in (r"(?:[ \t]{1,2}| [-|] )", ", ?", ":", "-")]
    return re.compile(rf"(?<![\w.])(?<!\d\d[:/-]){item}(?:{'|'.join(parted)})")


_PAIRS = _Form(_spaced(rf"(?:0[xX])?{HEX}{{2}}h?"), 1)
_STRINGS = _Form(re.compile(rf"""(?:\bb(?=['"])|(?<!\w)(?=['"][^'"]*\\))(?:{STRING})"""), 2)
_GROUPS = _Form(
    re.compile(rf"(?<![\w.])(?:0[xXb])?{HEX}{{4,}}+(?: {HEX}{{2,}}\b)*+(?!\w|\.\d)"), 0.9
)
_FORMS = (
    _PAIRS,
    _STRINGS,
    _GROUPS,
    _Form(_spaced(rf"(?:0[xX])?{HEX}{{1,2}}|\d{{3}}"), 0.75),
    _Form(re.compile(rf"(?:\\x{HEX}{{2}}){{3,}}+|(?:[\[<]{HEX}{{2}}[\]>] ?){{3,}}+"), 1),
)
_SHORTEST_GROUP = 6  # digits, in all

_COUNTED = re.compile(rf"\{{ ?(\d{{1,5}})\}} ?((?:{HEX}+ ?)++)")  # the bits, as rtl_433 gives them
_FEWEST_COUNTED = 16
_NUMBERED = re.compile(r"[\[(] ?(\d+)[\])]:? +[^\[(]*")
_FACT = re.compile(r"\b(?:len(?:gth)?|size|dlc|rssi) ?[=:] ?-?\d+|\b\d+ bytes\b", re.IGNORECASE)
_TITLED = re.compile(
    rf"\W*(?:{CHECK_TITLE.pattern})[\w-]*? ?[=: ] ?(?:0x)?((?:{HEX}{{2}} ?)+)\b", re.IGNORECASE
)
_SLIP = r"(?=\w?\w?\d)\w{1,3}"  # a byte with a slip of the pen in it
_CUT_BEFORE = re.compile(rf"(?<![\w:.\-]){HEX}{{2}} {_SLIP} $")
_CUT_AFTER = re.compile(rf" {_SLIP}(?:$| {HEX}{{2}}\b)")


def is_tagged(lines: list[str]) -> bool:
    """Whether numbers in brackets, which could pass for data, count the lines or their bits."""
    numbers = [_NUMBERED.fullmatch(line.strip()) for line in lines if line.strip()]
    is_numbered = all(numbers) and len({each[1] for each in numbers if each}) > 1
    return is_numbered or any(map(_COUNTED.search, lines))


def are_bytes(lines: list[str]) -> bool:
    """Whether most lines have bytes that are written one by one, and so are no text frames."""
    filled = [line for line in lines if line.strip()]
    return 2 * sum(bool(_PAIRS.run.search(logs.payload(line))) for line in filled) >= len(filled)


def of(lines: list[str]) -> tuple[list[Entry], int]:
    """The text of each frame, and how many bits of its last byte are padding.

    >>> of(["[I][uart:12]: <<< 01:02:0A  ok", "[I][uart:12]: >>> 01:03:0B"])
    ([Entry(line=1, text='01:02:0A'), Entry(line=2, text='01:03:0B')], 0)
    """
    filled = [Entry(n, line.strip()) for n, line in enumerate(lines, 1) if line.strip()]
    if any(map(_COUNTED.search, lines)):
        return _counted(filled)
    if in_dumps := _of_dumps(filled):
        return in_dumps, 0
    texts = [_FACT.sub("#", logs.payload(entry.text)) for entry in filled]
    form = max(_FORMS, key=lambda it: it.weight * sum(_size(_longest(it, each)) for each in texts))
    found, left_out = [], []
    for entry, text in zip(filled, texts, strict=True):
        if run := _longest(form, text):
            found.append(Entry(entry.line, _frame(run, form, entry)))
        elif re.search(rf"\b{HEX}{{2}} \w{{1,3}} {HEX}{{2}}\b", text) and not logs.is_remark(text):
            raise _unreadable(entry)
        elif re.search(r"\w", text):
            left_out.append(entry)
    warn_of_left_out(left_out)
    return found, 0


def _longest(form: _Form, text: str) -> re.Match[str] | None:
    run = max(form.run.finditer(text), key=_size, default=None)
    return None if form is _GROUPS and _size(run) < _SHORTEST_GROUP else run


def _size(run: re.Match[str] | None) -> int:
    return len(run[0]) if run else 0


def _frame(run: re.Match[str], form: _Form, entry: Entry) -> str:
    """The run, and the check if that follows it under a title."""
    before, after = run.string[: run.start()], run.string[run.end() :]
    if form is _STRINGS:
        return "b" + run[0].removeprefix("b")
    if form is _PAIRS and (_CUT_BEFORE.search(before) or _CUT_AFTER.match(after)):
        raise _unreadable(entry)
    if titled := _TITLED.match(after):
        check = bytes.fromhex(titled[1])
        digits = re.sub(r"0x|[^0-9a-f]", "", run[0].lower())
        if not digits.endswith((check.hex(), check[::-1].hex())):  # else it is said twice
            return f"{run[0]} {check.hex(' ')}"
    return run[0]


def _unreadable(entry: Entry) -> InputError:
    return InputError(
        f"line {entry.line:,}: {quote(entry.text)} has something that is no byte among its bytes. "
        "Mend it, or say with `pattern=` which part of each line is the frame"
    )


def _counted(lines: list[Entry]) -> tuple[list[Entry], int]:
    found, paddings = [], Counter[int]()
    for line, text in lines:
        for count, written in _COUNTED.findall(text):
            bits, digits = int(count), written.replace(" ", "")
            if 4 * len(digits) < bits:
                raise InputError(f"line {line:,} has {len(digits)} hex digits for {bits} bits")
            if bits >= _FEWEST_COUNTED:  # what is shorter is noise between the frames
                size = -(-bits // 8)
                found.append(Entry(line, "0x" + digits[: -(-bits // 4)].ljust(2 * size, "0")))
                paddings[-bits % 8] += 1
    return found, max(paddings, key=paddings.__getitem__, default=0)


def _of_dumps(lines: list[Entry]) -> list[Entry]:
    """A frame for each dump whose offsets start at 0, if there are several."""
    blocks: list[Lines] = []
    is_open = False
    for line, text in lines:
        if re.match(r"(?:0x)?0{4,}\b", text) and dumps.is_dump([text]):
            blocks.append(Lines([], []))
            is_open = True
        if is_open := is_open and bool(re.match(rf"(?:0x)?{HEX}{{4,}}\b", text)):
            blocks[-1].numbers.append(line)
            blocks[-1].texts.append(text)
    if len(blocks) == 1:
        raise DumpError(
            "this is a dump with offsets, whose lines need not be frames. Put each frame on a line "
            "or in a dump of its own"
        )
    return [Entry(block.numbers[0], f"0x{dumps.read(block).data.hex()}") for block in blocks]
