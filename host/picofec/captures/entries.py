"""The text of each frame in a paste, without what a log, a table or a program puts around it."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from picofec.captures import dumps, logs
from picofec.captures.recording import HEX, counted
from picofec.errors import InputError, LimitError, quote
from picofec.parsing import literals, notation, rows

MAX_LINES = 20_000
MAX_LINE = 65_536  # characters

SENTENCE = re.compile(rf"[$!][A-Z](?:(?![$!])[ -~])*\*{HEX}{{2}}")  # of NMEA 0183

_TOKEN = re.compile(rf"(?<!\\)(?:{literals.STRING})|[][(){{}},]")
_LABEL = re.compile(
    r"(?:(?=[\w #.-]{0,30}[g-wyz])[a-z][\w #.-]{0,30}(?:[\[(][\w ]{1,12}[\])])? ?:\s*"
    r"|#?\d{1,4}[.):]\s+(?!.*:\s)|[-*•]\s+)(?=\S)",
    re.IGNORECASE,
)
_END_COMMENT = re.compile(r"\s(?:#|;\s*(?=[^;]*[g-wyzG-WYZ]))[^'\"]*$")
_NOTHING = re.compile(r"""[\s,;"|=+:-]*|"?sep=."?|#.*""")
_SETTING = re.compile(r"(?:baud(?: ?rate)?|speed|port|date|time) ?: ?[\w/.:-]+", re.IGNORECASE)
_MILLISECONDS = re.compile(r"(?<=\d\d:\d\d:\d\d),(?=\d{3}[\s\]])")  # as `logging` writes them
# ESP-IDF's prefix, a table's time and direction, and a count of the bytes.
_AROUND = re.compile(
    r"^[EWIDV] \(\d+\) |^\d\d?:\d\d:\d\d(?:\.\d+)?[,;](?:[RT]X[,;])?| [\[(]\d+ bytes[\])]$"
)
_OPENING = re.compile(r"[^'\"]*=\s*[\w.(]*[\[{(]")
_COLLECTION = re.compile(r"(?:[^='\"]*=)?\s*[\[{(](.*)[\]})][\s;]*", re.DOTALL)
_WHOLE_FRAME = re.compile(r"""[\[{(](?!\w+\)).*|b['"].*|bytes.*|bytearray.*|['"].{5,}""", re.S)
_BYTES_IN_CELL = re.compile(rf"(?:(?:0x|\\x)?{HEX}{{2}}[ ,:-]?){{3,}}+|b['\"].*")
_HEADER = re.compile(r'(?=.*[g-wyz])"?(?:[a-z][\w ]*+[\s,;|"]*+)++', re.IGNORECASE)
CHECK_TITLE = re.compile(r"crc|check|sum|fcs|lrc", re.IGNORECASE)


class Entry(NamedTuple):
    line: int  # from 1
    text: str


class Found(NamedTuple):
    """One way to find the frames in a paste."""

    entries: list[Entry]
    warnings: tuple[str, ...] = ()
    padding: int = 0  # bits at the end of each frame that were not in the paste


def require_room(lines: list[str]) -> None:
    if len(lines) > MAX_LINES or max(map(len, lines), default=0) > MAX_LINE:
        raise LimitError(
            f"the text may have {MAX_LINES:,} lines of {MAX_LINE:,} characters. A few dozen "
            "frames are plenty"
        )


def of(lines: list[str]) -> Found:
    """
    >>> [text for _, text in of(["Capture", "12:00:01 TX: 01 02", "f = [", "b'a', b'b']"]).entries]
    ['01 02', "b'a'", "b'b'"]
    """
    filled = [each for each in _uncommented(lines) if not _NOTHING.fullmatch(each.text)]
    if dumps.is_dump([entry.text for entry in filled]):
        raise InputError(
            "this is a dump with offsets, whose lines need not be frames. Put each frame on a line "
            "of its own, with no offset"
        )
    column, warnings = _of_table(filled)
    found: list[Entry] = []
    words = []
    for statement in _statements(column or filled):
        text, has_begun = statement.text, bool(found)
        if not SENTENCE.fullmatch(text) and not _OPENING.match(text) and _is_words(text, has_begun):
            if has_begun or re.search(r"\b\d[\dA-Fa-f]\b", text):  # else it is a mere title
                words.append(statement)
        elif not _NOTHING.fullmatch(text):
            found += _members(statement)
    return Found(found, warnings + left_out(words))


def left_out(words: list[Entry]) -> tuple[str, ...]:
    """A warning, if there are such lines."""
    lost = counted(len(words), "line", "of words left out")
    return (f"{lost}, from line {words[0].line:,}: {quote(words[0].text)}",) if words else ()


def bare(line: str) -> str:
    """A line without its time stamp, direction, label and comment.

    >>> bare("[12:00:01] Frame 3: 01 02  # a request")
    '01 02'
    """
    text = line.strip()
    if not SENTENCE.search(text):
        text = _END_COMMENT.sub("", notation.plain(text)).strip()
    text = _AROUND.sub("", _MILLISECONDS.sub(".", text))
    if not _OPENING.match(text):
        text = logs.payload(text)
    if label := _LABEL.match(text):
        text = logs.payload(text[label.end() :])
    return text.strip("`")


def _uncommented(lines: list[str]) -> Iterator[Entry]:
    in_comment = False
    for number, line in enumerate(lines, 1):
        if in_comment:
            _, end, line = line.partition("*/")
            in_comment = not end
        line = "" if _SETTING.fullmatch(line.strip()) else _MILLISECONDS.sub(".", line)
        if not SENTENCE.search(line):
            in_comment |= "*/" not in literals.without_comments(line + "\n*/")
            line = literals.without_comments(line)
        if not logs.is_comment(line := line.strip()) or _LABEL.match(line):
            yield Entry(number, line.removeprefix("#") if _LABEL.match(line) else line)


def _is_words(text: str, has_begun: bool) -> bool:
    """Whether a line is a remark, or above the frames a header such as b0,b1,b2,crc."""
    if re.search(rf"""\bb['"]|\bbyte(?:s|array)[.(]|\\x|\b{HEX}{{2}}h[ ,]+{HEX}{{2}}h\b""", text):
        return False
    return logs.is_remark(text) or (not has_begun and bool(_HEADER.fullmatch(text)))


def _of_table(lines: list[Entry]) -> tuple[list[Entry], tuple[str, ...]]:
    """The column of frames if this is a table, and warnings. A column titled CRC is joined on."""
    texts = [entry.text for entry in lines]
    if any(SENTENCE.search(text) or _OPENING.match(text) or text in ("[", "{") for text in texts):
        return [], ()
    mark = rows.delimiter(texts) or ","
    table = rows.cut([rows.Row(f"line {line:,}", [text], line) for line, text in lines], mark)

    def cell(row: rows.Row, column: int) -> str:
        return "".join(row.cells[column : column + 1])

    def holds_frames(column: int) -> bool:
        cells = [bare(cell(row, column)) for row in table]
        found = [
            each for each in cells if _BYTES_IN_CELL.fullmatch(each) and not logs.is_time(each)
        ]
        return 2 * len(found) >= len(cells) and not all(map(str.isdecimal, found))

    widest = max((len(row.cells) for row in table), default=0)
    if widest < 2 or any(text.startswith(("b'", 'b"', "byte", "[", "{", "(")) for text in texts):
        return [], ()
    columns = list(filter(holds_frames, range(min(widest, 20))))
    if not columns:
        return [], ()
    start = next(
        n for n, row in enumerate(table) if _BYTES_IN_CELL.match(bare(cell(row, columns[0])))
    )
    titles = table[start - 1].cells if start else []
    after = columns[0] + 1
    taken = [columns[0], after] if CHECK_TITLE.search("".join(titles[after:][:1])) else columns[:1]
    if not {*columns} <= {*taken}:
        raise InputError(
            f"columns {columns[0] + 1} and {columns[-1] + 1} both hold bytes. Put each frame on a "
            "line of its own, with only spaces between its parts"
        )
    later = table[start].cells[taken[-1] + 1 :]
    has_more = any(re.match(rf"(?:0x)?(?:{HEX}{{2}})++(?!\S)", each) for each in later)
    doubt = f"the frames are read from column {after}. If a later one has the check, title it CRC"
    above = [Entry(row.line, " ".join(row.cells)) for row in table[: max(start - 1, 0)]]
    if titles and not logs.is_remark(mark.join(titles)):
        start -= 1  # it is no header, but a frame that is short or faulty
    body = [
        Entry(
            row.line, " ".join(cell(row, column) for column in taken).strip() or " ".join(row.cells)
        )
        for row in table[start:]
    ]
    return above + body, (doubt,) if has_more else ()


def _statements(lines: list[Entry]) -> Iterator[Entry]:
    """A line, or as many as it takes to close the brackets that it opens."""
    parts: list[str] = []
    start = depth = 0
    for number, line in lines:
        text = line if parts else bare(line)
        if not parts:
            start = number
        parts += [""] * (number - start - len(parts)) + [text]
        if not SENTENCE.fullmatch(text):
            depth += sum(map(_nesting, _TOKEN.findall(text)))
        if depth <= 0 and not text.endswith("="):
            yield Entry(start, "\n".join(parts).rstrip(","))
            parts, depth = [], 0
    if parts:
        raise InputError(f"line {start:,} opens a bracket that is never closed")


def _members(statement: Entry) -> Iterator[Entry]:
    """The frames in a list of frames, or else the statement itself."""
    members = []
    if collection := _COLLECTION.fullmatch(statement.text):
        inside, start, depth = collection[1] + ",", 0, 0
        line = statement.line + statement.text.count("\n", 0, collection.start(1))
        for token in _TOKEN.finditer(inside):
            depth += _nesting(token[0])
            if token[0] == "," and not depth:
                part, start = inside[start : token.start()], token.end()
                if text := part.strip():
                    members.append(Entry(line + part.count("\n", 0, part.index(text)), text))
                line += part.count("\n")
    if members and all(_WHOLE_FRAME.fullmatch(member.text) for member in members):
        yield from members
    else:
        yield statement


def _nesting(token: str) -> int:
    return (token in "[({") - (token in "])}")
