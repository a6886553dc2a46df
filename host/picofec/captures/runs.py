"""The data in lines that have anything else around it: tags, arrows, a text column, remarks.

There is no reader for each tool. Of the ways to write bytes, the one that takes up most of the
paste is the data, and in each line its longest run is the frame. All around that is set aside.
A number just beside the run may be a remark or one more byte, so such lines are read both ways.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from typing import NamedTuple

from picofec.captures import dumps, logs
from picofec.captures.entries import CHECK_TITLE, Entry, Found, left_out
from picofec.captures.recording import HEX, Lines
from picofec.errors import InputError, quote
from picofec.parsing.literals import STRING


class DumpError(InputError):
    """No other reading of such lines is worth trying."""


def _unmarked(run: str) -> str:
    """Without a $ for hex, quotes, a byte's second notation, or dots between the bytes."""
    return re.sub(f"[$']|{_AGAIN}", "", run).replace(".", " ")


def _unsigned(run: str) -> str:
    """Java prints the bytes above 127 as negative numbers."""
    return re.sub(r"-\d+", lambda number: str(int(number[0]) + 256), run)


class _Form(NamedTuple):
    run: re.Pattern[str]
    weight: float  # of each of its characters. The looser a form, the less
    plain: Callable[[str], str] = _unmarked  # gives the run as `numerals` reads it


_START = r"(?<![\w.])(?<!\d\d[:/-])"  # not inside a word, a number or a time
_END = r"(?![\w°%])"
_HEX_NUMBER = rf"(?:0[xX])?(?:{HEX}{{2}})++{_END}(?!\.\w)"


def _spaced(item: str) -> re.Pattern[str]:
    """Three or more items with one separator. Between groups of them, a space may be wider."""
    dotted = rf"(?:\.(?:{item}){_END}){{4,}}+"  # more than in a date or an IP address
    whole = rf"(?:{item}){_END}(?!\.\w)"
    marks = (r"  ", r"\t", r" [-|] ", ", ?", "', '", ":", "-")
    parted = "|".join(rf"(?:{mark}{whole}){{2,}}+" for mark in marks)
    grouped = rf"(?: {whole})(?: {whole}|(?: [-|] |[ \t]++){whole} {whole})++"
    return re.compile(rf"{_START}(?:{item})(?:{grouped}|{parted}|{dotted})")


_PAIRS = _Form(_spaced(rf"(?:0[xX]|\$)?{HEX}{{2}}h?"), 1)
_GROUPS = _Form(
    re.compile(
        rf"(?<![\w.])(?!0b[01]{{8}}\b)(?:0[xX])?(?=(?:{HEX} ?){{6}})"  # six digits, and no bits
        rf"{HEX}{{4,}}+(?: (?:{HEX}{{2}}){{2,}}\b)*+"
        r"(?![\w#]|\.\d)"  # a CAN identifier has # after it
    ),
    0.9,
)
_STRING = re.compile(rf"""(?:\bb(?=['"])|(?<![\w\\])(?=['"][^'"]*\\))(?:{STRING})""")
_AGAIN = rf" \(0x{HEX}{{2}}\)"  # a byte in hex, after its bits
_BITS = rf"(?:0b)?(?:[01]{{8}}{_AGAIN}|[01]{{4,}}+{_END})"
_SIXTEEN_BITS = rf"(?:[01](?:{_AGAIN}|[ ,b])*+){{16}}"
_FORMS = (
    _PAIRS,
    _GROUPS,
    _Form(_STRING, 2, lambda run: "b" + run.removeprefix("b")),
    _Form(re.compile(rf"{_START}(?={_SIXTEEN_BITS}){_BITS}(?:,?\s*+{_BITS})*+"), 1.1),
    _Form(re.compile(r"\[(?=[\d, ]*+-)-?\d{1,3}(?:, ?-?\d{1,3}){2,}+\]"), 1, _unsigned),
    _Form(_spaced(rf"(?:0[xX])?{HEX}{{1,2}}|\d{{3}}"), 0.75),
    _Form(re.compile(rf"(?:\\x{HEX}{{2}}){{3,}}+|(?:[\[<]{HEX}{{2}}[\]>] ?){{3,}}+"), 1),
)
_ANY_RUN = re.compile("|".join(form.run.pattern for form in _FORMS))

_COUNTED = re.compile(rf"\{{ ?(\d{{1,5}})\}} ?(?:0x)?((?:{HEX}+ ?)++)")  # bits, as from rtl_433
_FEWEST_COUNTED = 16
_NUMBERED = re.compile(r"[\[(] ?(\d+)[\])]:? ++[^\[(]*")
_MAC = rf"(?<!\b{HEX}{{2}}:)\b{HEX}{{2}}(?::{HEX}{{2}}){{5}}\b(?!:\w)"
_SENDER = re.compile(rf"{_MAC}(?=\]?:? (?:{HEX}{{2}} ){{2}}{HEX}{{2}}\b)")  # before spaced bytes
_FACT = re.compile(
    r"\b(?:len(?:gth)?|size|dlc|rssi) ?[=:] ?-?\d+|\b\d+ bytes\b"
    rf"|\b(?:mac|bssid)(?: addr(?:ess)?)?[=: ]++{_MAC}|{_SENDER.pattern}",
    re.IGNORECASE,
)
_FRAME_NAMES = (
    "data|frame|payload|packet|pkt|message|msg|bytes|hex|raw|buf|value|(?<!f)req|resp|reply|[rt]x"
)
_SETTING = re.compile(rf"\b(?!\w*(?:{_FRAME_NAMES}))\w+=$", re.IGNORECASE)

_GAP = r"(?:\[/?[biu]\]|[\s*|()\[\]<>=,-])++"  # marks that set some of the bytes off
_TITLE = rf"\W++(?i:{CHECK_TITLE.pattern})[\w-]{{0,20}}+ ?[=: ] ?"
_BEFORE = re.compile(rf"(?<![\w.:])(?:{_HEX_NUMBER}{_GAP})++$")
_AFTER = re.compile(rf"(?:(?:{_TITLE}|{_GAP}){_HEX_NUMBER})++")
_REACH = 80  # characters before a run, in which more of the frame is looked for
_SLIP = r"(?=\w?\w?\d)\w{1,3}"  # a byte with a slip of the pen in it
_CUT_BEFORE = re.compile(rf"(?<![\w:.\-]){HEX}{{2}} {_SLIP} $")
_CUT_AFTER = re.compile(rf" {_SLIP}(?:$| {HEX}{{2}}\b)")


def is_tagged(lines: list[str]) -> bool:
    """Whether numbers that could pass for data count lines or bits, or are percents or senders."""
    texts = [entry.text for entry in _filled(lines)]
    numbers = [match[1] for match in map(_NUMBERED.fullmatch, texts) if match]
    is_numbered = len(numbers) == len(texts) and len({*numbers}) > 1
    tags = _COUNTED, _SENDER, r"\d%"
    return is_numbered or any(re.search(tag, text) for tag in tags for text in texts)


def has_bytes(line: str) -> bool:
    """Whether it has bytes that are written one by one, and so is no text frame."""
    return bool(_PAIRS.run.search(logs.payload(line)))


def of(lines: list[str]) -> list[Found]:
    """The runs alone, and then with the numbers beside them, if there are any.

    >>> [found.entries[0].text for found in of(["[I][uart:12]: <<< 01 02 0A (0D) ok"])]
    ['01 02 0A', '01 02 0A 0D']
    """
    filled = _filled(lines)
    if any(_COUNTED.search(entry.text) for entry in filled):
        return [_counted(filled)]
    if in_dumps := _of_dumps(filled):
        return [Found(in_dumps)]
    texts = [_FACT.sub("#", logs.payload(entry.text)) for entry in filled]
    form, in_each = _likeliest(texts)
    narrow, wide, words, doubts, guesses = [], [], [], [], []
    for entry, text, runs in zip(filled, texts, in_each, strict=True):
        if runs:
            run, *shorter = runs
            if form is _PAIRS and _is_cut(run):
                raise _unreadable(entry)
            frame = form.plain(run[0])
            before, after = _beside(run) if form in (_PAIRS, _GROUPS) else ([], [])
            narrow.append(Entry(entry.line, frame))
            wide.append(Entry(entry.line, " ".join([*before, frame, *after])))
            if before or after:
                doubts.append(f"line {entry.line:,}: {quote(' '.join(after or before))}")
            elif guess := _guess(form, run, shorter):
                guesses.append(f"line {entry.line:,}: {guess}")
        elif re.search(rf"\b{HEX}{{2}} \w{{1,3}} {HEX}{{2}}\b", text) and not logs.is_remark(text):
            raise _unreadable(entry)
        elif re.search(r"\w", text):
            words.append(entry)
    told = (*left_out(words), *guesses[:1])
    if not doubts:
        return [Found(narrow, told)]
    doubt = f"{doubts[0]} is left out. If it is part of the frame, say so with `pattern=`"
    return [Found(narrow, (*told, doubt)), Found(wide, told)]


def _filled(lines: list[str]) -> list[Entry]:
    stripped = (Entry(number, line.strip()) for number, line in enumerate(lines, 1))
    return [entry for entry in stripped if entry.text and not logs.ASIDE.match(entry.text)]


def _likeliest(texts: list[str]) -> tuple[_Form, list[list[re.Match[str]]]]:
    """The form that takes up the most, and its runs in each text, the longest first."""
    addresses = _addresses(texts)

    def runs_in(form: _Form, text: str) -> list[re.Match[str]]:
        runs = (run for run in form.run.finditer(text) if run[0] not in addresses)
        return sorted((run for run in runs if not logs.is_time(run[0])), key=_size, reverse=True)

    def share(form: _Form) -> float:
        return form.weight * sum(_size(runs[0]) for runs in found[form] if runs)

    found = {form: [runs_in(form, text) for text in texts] for form in _FORMS}
    best = max(_FORMS, key=share)
    return best, found[best]


def _addresses(texts: list[str]) -> set[str]:
    """The runs that most lines have, beside others that differ: a MAC address, or a UUID's parts.

    Only runs with a letter count as others, since a time differs beside a repeated frame too.
    """
    rows = [row for row in map(_ANY_RUN.findall, texts) if row]
    beside = defaultdict[str, list[frozenset[str]]](list)
    for row in rows:
        lettered = frozenset(run for run in row if re.search("[a-fA-F]", run))
        for run in {*row}:
            if not lettered <= {run}:
                beside[run].append(lettered)
    return {run for run, rest in beside.items() if 2 * len(rest) > len(rows) and len({*rest}) > 1}


def _size(run: re.Match[str]) -> int:
    return len(re.sub(_AGAIN, "", run[0]))


def _guess(form: _Form, run: re.Match[str], shorter: list[re.Match[str]]) -> str:
    """A warning, if to take this run for the line's one frame is a guess."""
    if form is _GROUPS:  # a plain number passes for such a run, but is a time or a count
        shorter = [other for other in shorter if not other[0].isdigit()]
    if shorter:
        return f"{quote(shorter[0][0])} is left out. If it is a frame, give it a line of its own"
    key = _SETTING.search(run.string, max(0, run.start() - _REACH), run.start())
    if key and (value := re.match(r"\w+(?=\s)", run[0])):
        return (
            f"the number in {quote(key[0] + value[0])} is read as the start of the frame. If it is "
            "not, say so with `pattern=`"
        )
    return ""


def _beside(run: re.Match[str]) -> tuple[list[str], list[str]]:
    """The numbers before and after a run that only marks, or a check's title, part from it."""
    before = _BEFORE.search(run.string, max(0, run.start() - _REACH), run.start())
    after = _AFTER.match(run.string, run.end())
    numbers = re.compile(rf"\b(?:0[xX])?((?:{HEX}{{2}})++)\b").findall
    return numbers(before[0]) if before else [], numbers(after[0]) if after else []


def _is_cut(run: re.Match[str]) -> bool:
    before = _CUT_BEFORE.search(run.string, 0, run.start())
    return bool(before or _CUT_AFTER.match(run.string, run.end()))


def _unreadable(entry: Entry) -> InputError:
    return InputError(
        f"line {entry.line:,}: {quote(entry.text)} has something that is no byte among its bytes. "
        "Mend it, or say with `pattern=` which part of each line is the frame"
    )


def _counted(lines: list[Entry]) -> Found:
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
    return Found(found, padding=max(paddings, key=paddings.__getitem__, default=0))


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
