"""Frames as people paste them, and where a paste can be read in two ways, both."""

import os
import re
import warnings
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeAlias

from picofec import files
from picofec.captures import entries, logs, numerals, plain_text, runs
from picofec.captures.entries import Entry
from picofec.captures.recording import HEX
from picofec.errors import InputError, LimitError, quote, suggestion, warn
from picofec.parsing import decode

MAX_FRAMES = 1000
MAX_FRAME = 4096  # bytes
FORMS = ("hex", "decimal", "binary", "text")
_MAX_FILE = 64 * 1024 * 1024  # bytes: room for all those as 0x00, even in UTF-16

Source: TypeAlias = str | os.PathLike[str] | Iterable[bytes | bytearray | memoryview | str]

_BINARY_FILE = re.compile(r"[\x00\x01\x04-\x08\x0e-\x19]")  # STX and ETX may be in a text frame
_IN_ASCII = re.compile(rf":((?:{HEX}{{2}})+)\r?\n?".encode())  # Modbus ASCII, or Intel HEX
_ONLY_DIGITS = re.compile(rf"(?:0x|{HEX}|[\s,{{}}\[\]])+")
_SPACED = re.compile(rb"[\s,:]\w\w[\s,:]\w\w\b|0x")  # as bytes are, and text frames seldom
_LONGEST_TEXT = 256  # characters, for digits to be tried as text too


class Frame(NamedTuple):
    data: bytes
    number: int  # from 1
    line: int | None = None  # in its file

    @property
    def place(self) -> str:
        return f"line {self.line:,}" if self.line else f"frame {self.number:,}"


class Reading(NamedTuple):
    frames: list[Frame]
    form: str  # one of FORMS, or "bytes"
    padding: int = 0  # bits at the end of each frame that were not in the paste
    decoded: bool = False  # on the line, the frames are hex digits
    warnings: tuple[str, ...] = ()  # for whoever chooses this reading


class _Paste(NamedTuple):
    lines: list[str]
    given: dict[int, bytes]  # the items of a list that are bytes, whose lines are empty
    is_list: bool = False


def read(source: Source) -> list[Frame]:
    r"""The frames of a file, of a text with several lines, or of a list, in the likeliest reading.

    >>> [(frame.data, frame.place) for frame in read("# two\nTX: 41 4A\nRX: {0x42, 0x4B}")]
    [(b'AJ', 'line 2'), (b'BK', 'line 3')]
    """
    first = readings(source)[0]
    for warning in first.warnings:
        warn(warning)
    return first.frames


def readings(source: Source, form: str | None = None, pattern: str | None = None) -> list[Reading]:
    """The likeliest first. There is only one if the `form` is given."""
    if form not in (None, *FORMS):
        raise InputError(f"`read_as=` cannot be {quote(str(form))}. {suggestion(str(form), FORMS)}")
    name, paste = _paste(source)
    try:
        entries.require_room(paste.lines)
        if pattern is not None:
            paste = _picked(paste, pattern)
        return _readings(paste, form, exactly=pattern is not None)
    except InputError as error:
        raise type(error)(f"{name}{error}") from None


def _paste(source: Source) -> tuple[str, _Paste]:
    """With what its errors start."""
    if isinstance(source, str) and "\n" in source:
        return "", _Paste(logs.plain(source), {})
    if isinstance(source, str | os.PathLike):
        path = os.fspath(source)
        name = "standard input" if path == files.STANDARD_STREAM else path
        text = decode(files.read_bytes(path, _MAX_FILE))
        if _BINARY_FILE.search(text):
            raise InputError(
                f"{name} is binary, so nothing shows where its frames end. Write each in hex on a "
                "line of its own: `xxd -p -c N` does that for frames of N bytes"
            )
        return f"{name}: ", _Paste(logs.plain(text), {})
    if not isinstance(source, Iterable) or isinstance(source, bytes | bytearray | memoryview):
        raise TypeError(f"`frames=` takes a list of frames, or a file's path, not {source!r:.60}")
    paste = _Paste([], {}, is_list=True)
    for number, item in enumerate(source, 1):
        if isinstance(item, bytes | bytearray | memoryview):
            paste.given[number] = bytes(item)
        elif not isinstance(item, str):
            raise TypeError(f"a frame is bytes, or a str of their digits, not {item!r:.60}")
        paste.lines.append(item if isinstance(item, str) else "")
        _require_room(number)
    return "", paste


def _picked(paste: _Paste, pattern: str) -> _Paste:
    try:
        matches = list(map(re.compile(pattern).search, paste.lines))
    except re.error as error:
        raise InputError(f"`pattern=` is no regular expression: {error}") from None
    if not any(matches):
        raise InputError(f"no line has what `pattern=` asks for, {quote(pattern)}")
    lines = ["".join(each.groups("") or each[0]) if each else "" for each in matches]
    return paste._replace(lines=lines)


def _readings(paste: _Paste, form: str | None, exactly: bool) -> list[Reading]:
    lines = [part for line in paste.lines for part in line.splitlines() or [""]]
    if form in (None, "text") and (telegrams := plain_text.telegrams(lines)):
        return [_reading(paste, telegrams, "text")]
    texts = plain_text.of_lines(paste.lines, exactly)
    try:
        found = [] if form == "text" else _as_data(paste, form)
    except InputError as fault:
        are_digits = all(map(_ONLY_DIGITS.fullmatch, filter(None, lines)))
        if (
            form
            or are_digits
            or runs.are_bytes(lines)
            or isinstance(fault, LimitError | runs.DumpError)
        ):
            raise
        found = []
    may_be_text = not form and all(
        len(text) <= _LONGEST_TEXT and not _SPACED.search(text) for _, text in texts
    )
    if not found or (may_be_text and texts and found[0].form in ("hex", "decimal")):
        found.append(_reading(paste, texts, "text"))
    return found


def _as_data(paste: _Paste, form: str | None) -> list[Reading]:
    """The reader for clean lists and tables goes first, since it knows their faults best."""
    if runs.is_tagged(paste.lines):
        return _as_numbers(paste, _in_runs, form)
    try:
        return _as_numbers(paste, _in_entries, form)
    except LimitError:
        raise
    except InputError as fault:
        try:
            return _as_numbers(paste, _in_runs, form)
        except runs.DumpError:
            raise
        except InputError:
            raise fault from None


def _in_entries(paste: _Paste) -> tuple[list[Entry], int]:
    if not paste.is_list:
        return list(entries.of(paste.lines)), 0
    numbered = enumerate(paste.lines, 1)
    return [Entry(n, entries.bare(line)) for n, line in numbered if n not in paste.given], 0


def _in_runs(paste: _Paste) -> tuple[list[Entry], int]:
    return runs.of(paste.lines)


def _as_numbers(
    paste: _Paste, find: Callable[[_Paste], tuple[list[Entry], int]], form: str | None
) -> list[Reading]:
    """A reading in each base that the numbers may have."""
    with warnings.catch_warnings(record=True, action="always") as shared:
        found, padding = find(paste)
    _require_room(len(found))
    made = []
    for base in [form] if form else numerals.forms(found):
        with warnings.catch_warnings(record=True, action="always") as own:
            parsed = numerals.parsed(found, base, "frame" if paste.is_list else "line", not form)
            reading = _reading(paste, parsed.frames, parsed.form, decoded=parsed.had_colons)
        told = tuple(str(each.message) for each in shared + own)
        made.append(reading._replace(padding=padding or parsed.padding, warnings=told))
    return made


def _reading(
    paste: _Paste, found: list[tuple[int, bytes]], form: str, decoded: bool = False
) -> Reading:
    pairs = sorted([*paste.given.items(), *found], key=lambda pair: pair[0])
    _require_room(len(pairs))
    frames = [
        Frame(data, number, None if paste.is_list else line)
        for number, (line, data) in enumerate(pairs, 1)
    ]
    _require_frames(frames)
    reading = Reading(frames, form if found else "bytes", decoded=decoded)
    return reading if form == "text" else _out_of_ascii(reading)


def _require_room(frames: int) -> None:
    if frames > MAX_FRAMES:
        raise LimitError(f"there are more than {MAX_FRAMES:,} frames. A few dozen are plenty")


def _require_frames(frames: list[Frame]) -> None:
    if not frames:
        raise InputError("there are no frames. Give each in hex, on a line of its own")
    for frame in frames:
        if not frame.data:
            raise InputError(f"{frame.place} is empty: a frame has data, and then its check")
        if len(frame.data) > MAX_FRAME:
            raise LimitError(
                f"{frame.place} has {len(frame.data):,} bytes, and a frame at most {MAX_FRAME:,}. "
                "Give shorter frames, each on a line of its own"
            )
    if all(len(frame.data) == 1 for frame in frames):
        raise InputError("each frame has one byte. Put all the bytes of a frame on one line")


def _out_of_ascii(reading: Reading) -> Reading:
    """Modbus ASCII that was captured as bytes has its check over the decoded digits."""
    records = [_IN_ASCII.fullmatch(frame.data) for frame in reading.frames]
    if 2 * sum(map(bool, records)) <= len(records):
        return reading
    warn("the frames are a colon and hex digits, as in Modbus ASCII, so the digits are decoded")
    frames = [
        frame._replace(data=bytes.fromhex(record[1].decode())) if record else frame
        for frame, record in zip(reading.frames, records, strict=True)
    ]
    return reading._replace(frames=frames, decoded=True)
