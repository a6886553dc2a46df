"""Which form a capture has. Its start decides that, and then every line must fit."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from picofec import files
from picofec.captures import _exports, analysers, directions, dumps, hextext, line_log, logs
from picofec.captures.recording import HEX, Direction, Recording, ambiguous, require_room
from picofec.errors import InputError, LimitError, quote, suggestion
from picofec.parsing import decode

FORMS = ("raw", "hex", "csv")
MAX_FILE = 128 * 1024 * 1024  # bytes: room for a dump of the longest capture

_SAMPLE = 32 * 1024  # bytes
_MOST_CHANNELS = 16  # since the file is parsed again for each
_FEW_LINES = 3  # of words, which the shortest dump may have around it
_HEX_RUN = re.compile(
    rf"(?:(?<![\w:.-]){HEX}{{2}}(?:[ ,\t]++{HEX}{{2}}\b){{3,}}+|(?:0x|\\x){HEX}{{2}}|{HEX}{{16,}}+)"
)
_SWAPPED_WORDS = re.compile(rf"(?: {HEX}{{4}}){{8}}|(?: {HEX}{{8}}){{4}}")  # from `od -An`
_NUMBERS = re.compile(r"[\d\s,;.:+-]+")
_SESSIONS = (".sal", ".logicdata", ".sr", ".dsl")


def read(
    source: bytes | os.PathLike[str], form: str | None = None, side: str | None = None
) -> Recording:
    r"""The bytes of a capture, as a tool has saved it. What is ambiguous is refused.

    Args:
        source: The file's path, or its content.
        form: "raw", "hex" or "csv", in place of the form that would be recognised.
        side: "sent" or "received". From a file with both directions, this takes TX or RX.

    >>> read(b"00000000: 4869 0a  Hi.\n")
    Recording(data=b'Hi\n', form='a dump as from xxd')
    >>> read(b"[12:00:01] TX: 4A 4B\n[12:00:02] RX: 4A 4F\n", side="received").data
    b'JO'
    """
    with _opened(source, form, side) as content:
        recording = _read(content, form, side)
        require_room(len(recording.data))
    return recording


def read_directions(source: bytes | os.PathLike[str], form: str | None = None) -> list[Direction]:
    r"""Like `read`, but every direction or channel that the capture has.

    >>> [(each.sender, each.data) for each in read_directions(b"TX: 4A 4B\nRX: 4A 4F\n")]
    [('TX', b'JK'), ('RX', b'JO')]
    """
    with _opened(source, form, None) as content:
        is_log = form is None and line_log.is_log(content)
        found = line_log.read_directions(content) if is_log else _read_channels(content, form)
        require_room(sum(len(each.data) for each in found))
    return found


@contextmanager
def _opened(
    source: bytes | os.PathLike[str], form: str | None, side: str | None
) -> Iterator[bytes]:
    """The content. An error in reading it gets the capture's name."""
    for name, value, choices in (("format", form, FORMS), ("side", side, tuple(directions.WORDS))):
        if value is not None and value not in choices:
            wrong = str(value)
            raise InputError(f"`{name}=` cannot be {quote(wrong)}. {suggestion(wrong, choices)}")
    if isinstance(source, os.PathLike):
        path = os.fspath(source)
        if form != "raw" and path.lower().endswith(_SESSIONS):
            raise InputError(f"{path} is an analyser's own file: export its decoded bytes as CSV")
        content, name = files.read_bytes(path, MAX_FILE), path
    elif isinstance(source, bytes | bytearray | memoryview):
        content, name = bytes(source), f"the {side} capture" if side else "the capture"
    else:
        raise TypeError(f"captures take bytes or a pathlib.Path, not {source!r:.60}")
    try:
        if len(content) > MAX_FILE:
            raise LimitError(f"a capture's text has at most {MAX_FILE:,} bytes: cut both sides")
        yield content
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None


def _read_channels(content: bytes, form: str | None) -> list[Direction]:
    try:
        found = {"": _read(content, form, None)}
    except directions.SeveralChannelsError as several:
        if len(several.names) > _MOST_CHANNELS:
            raise LimitError(
                f"there are {len(several.names):,} channels: export at most {_MOST_CHANNELS}"
            ) from None
        found = {name: _read(content, form, directions.Named(name)) for name in several.names}
    return [Direction(name, each.data, each.form) for name, each in found.items()]


def _read(content: bytes, form: str | None, side: str | None) -> Recording:
    if form == "raw":
        return Recording(content, "raw bytes")
    if form is None and line_log.is_log(content):
        return line_log.read(content, side)
    if content.startswith(b"<SALEAE>"):
        raise InputError("this is Saleae's export of levels: export the decoded bytes as CSV")
    start = logs.plain(decode(content[:_SAMPLE]))
    if len(content) > _SAMPLE and len(start) > 1:
        start.pop()  # which is truncated
    _exports.refuse_undecoded(start)
    form_given = form is not None
    if _mostly(analysers.is_annotation, start):
        return analysers.read_annotations(logs.plain(decode(content)), side, form_given)
    header = analysers.header_of(start)
    if header and (form == "csv" or header.is_known or _has_bytes(start, header, form_given)):
        lines = logs.plain(analysers.escaped(decode(content)))
        return analysers.read_table(lines, header, side, form_given)
    analysers.refuse_other_exports(start)
    if form == "csv":
        raise InputError("no row of titles has one column of bytes: name that column Value or Data")
    if hextext.is_array("\n".join(start)):
        return hextext.read_array("\n".join(logs.plain(decode(content))))
    if form_given or _is_written(start):
        return _read_lines(logs.plain(decode(content)), side, form_given)
    if _mostly(logs.has_stamp, start):
        raise InputError(
            "this is text with time stamps, which a terminal may have added. Log in hex or without "
            'stamps. If they were sent over the link, say `format="raw"`'
        )
    return _read_raw(content)


def _read_raw(content: bytes) -> Recording:
    if not (header := logs.PUTTY_HEADER.match(content)):
        return Recording(content, "raw bytes")
    if logs.PUTTY_HEADER.search(content, header.end()):
        raise InputError("this log has several PuTTY sessions: keep one of them")
    return Recording(content[header.end() :], "raw bytes, PuTTY's header left out")


def _read_lines(texts: list[str], side: str | None, is_hex: bool) -> Recording:
    lines, notes = logs.data_lines(texts, side)
    if dumps.is_dump(lines.texts):
        return dumps.read(lines).noting(*notes)
    if any(map(hextext.is_printed, lines.texts)):
        return hextext.read_printed(lines, is_hex).noting(*notes)
    if not is_hex and _SWAPPED_WORDS.fullmatch(texts[0]):
        raise InputError(
            "these may be words from `od`, with their bytes swapped. Dump with `od -An -v -tx1`, "
            'or say `format="hex"` to read the digits in the order written'
        )
    return hextext.read_digits(lines, is_hex).noting(*notes)


def _has_bytes(start: list[str], header: analysers.Header, is_hex: bool) -> bool:
    """Whether a table of unknown make holds a capture. It might also have been sent as text."""
    rows = [line.split(header.mark) for line in start[header.line :]]
    values = ["".join(row[header.value :][:1]).strip(' "') for row in rows]
    if _mostly(re.compile(f"0x{HEX}{{1,2}}").fullmatch, values):
        return True
    if not _mostly(re.compile(rf"{HEX}{{1,2}}|[12]\d\d").fullmatch, values):
        return False
    if not is_hex:
        raise ambiguous("this table could list the bytes, or be text that was sent", "csv")
    return True


def _is_written(start: list[str]) -> bool:
    """Whether this is bytes written out, perhaps with faults, and not plain text or binary."""
    texts = [text for text in map(logs.payload, start) if text and not logs.is_comment(text)]
    data = [text for text in texts if not logs.is_remark(text)]
    if dumps.is_dump(data) or _mostly(hextext.is_printed, data):
        remarks = [text for text in texts if logs.is_remark(text) and text != "None"]
        return len(remarks) <= len(data) + _FEW_LINES
    if _mostly(_NUMBERS.fullmatch, data) and _are_readings(data):
        return False
    written = sum(
        len(text) if hextext.is_digits(text) else sum(map(len, _HEX_RUN.findall(text)))
        for text in data
    )
    if _mostly(re.compile(rf"(?:^|.*[,;\t]) ?\"?0x{HEX}{{2}}\b").match, texts):
        return True  # a table without a header
    words = " ".join(data)  # such as "a bad face"
    are_words = not re.search(r"\b\d", words) and any(
        len(w) % 2 for w in re.findall(r"\b[a-fA-F]+\b", words)
    )
    return 5 * written > 2 * sum(map(len, texts)) and not are_words


def _are_readings(texts: list[str]) -> bool:
    """Whether these numbers cannot be bytes, in hex or in decimal, and so are plain text."""
    numbers = re.findall(r"[\w.]+", " ".join(texts))
    widths = {len(number) for number in numbers[:-1]}
    if len(widths) < 2 and all(number.isalnum() and len(number) % 2 == 0 for number in numbers):
        return False
    bytes_ = sum(bool(re.fullmatch(rf"{HEX}{{1,2}}|1\d\d|2[0-5]\d|\w{{16,}}", n)) for n in numbers)
    return 10 * bytes_ < 9 * len(numbers)


def _mostly(test: Callable[[str], object], lines: list[str]) -> bool:
    filled = [line for line in lines if line.strip()]
    return 2 * sum(bool(test(line)) for line in filled) > len(filled)
