"""Frames as people paste them, and where a paste can be read in two ways, both."""

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple, TypeAlias

from picofec import files
from picofec.captures import entries, logs, numerals, plain_text, runs
from picofec.captures.entries import Entry, Found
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
_SPACED = re.compile(rb"[\s:]\w\w[\s:]\w\w\b|0x")  # as bytes are, and text frames seldom
_LONGEST_TEXT = 256  # characters, for digits to be tried as text too
_WRAPPED_AT = 16  # bytes, as logs and dumps break a longer frame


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
    """The likeliest first."""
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
    with_bytes = [] if form else [runs.has_bytes(line) for line in lines if line.strip()]
    may_be_text = form in (None, "text")
    if may_be_text and not any(with_bytes) and (telegrams := plain_text.telegrams(lines)):
        return [_reading(paste, telegrams, "text")]
    texts, words = plain_text.of_lines(paste.lines, exactly) if may_be_text else ([], [])

    def as_text() -> Reading:
        return _reading(paste, texts, "text", entries.left_out(words))

    if form == "text" or plain_text.are_sentences(texts):
        return [as_text()]
    try:
        found = _as_data(paste, form)
    except (LimitError, runs.DumpError):
        raise
    except InputError:
        are_digits = all(map(_ONLY_DIGITS.fullmatch, filter(None, lines)))
        if form or are_digits or 2 * sum(with_bytes) >= len(with_bytes):
            raise
        return [as_text()]
    is_like_text = all(len(text) <= _LONGEST_TEXT and not _SPACED.search(text) for _, text in texts)
    if texts and is_like_text and found[0].form in ("hex", "decimal"):
        found.append(as_text())
    return found + _unwrapped(found[0])


def _as_data(paste: _Paste, form: str | None) -> list[Reading]:
    """The reader for clean lists and tables goes first, since it knows their faults best.

    The reader for logs has its turn if that one fails or is in doubt.
    """
    if runs.is_tagged(paste.lines):
        return _as_numbers(paste, runs.of(paste.lines), form)
    try:
        clean = _entries(paste)
        found = _as_numbers(paste, [clean], form)
    except LimitError:
        raise
    except InputError as fault:
        try:
            return _as_numbers(paste, runs.of(paste.lines), form)
        except (LimitError, runs.DumpError):
            raise
        except InputError:
            raise fault from None
    if clean.warnings:
        with suppress(InputError):
            others = _as_numbers(paste, runs.of(paste.lines), form)
            found += [other for other in others if other.frames != found[0].frames]
    return found


def _entries(paste: _Paste) -> Found:
    if not paste.is_list:
        return entries.of(paste.lines)
    numbered = enumerate(paste.lines, 1)
    return Found([Entry(n, entries.bare(line)) for n, line in numbered if n not in paste.given])


def _as_numbers(paste: _Paste, ways: list[Found], form: str | None) -> list[Reading]:
    """A reading of each, in each base that the numbers may have. The first must be readable."""
    made: list[Reading] = []
    for found in ways:
        _require_room(len(found.entries))
        for base in [form] if form else numerals.forms(found.entries):
            try:
                parsed = numerals.parsed(found.entries, base, "frame" if paste.is_list else "line")
            except InputError:
                if not made:
                    raise
                continue
            told = (*found.warnings, *([] if form else numerals.doubts(found.entries, base)))
            reading = _reading(paste, parsed.frames, parsed.form, told, parsed.had_colons)
            made.append(reading._replace(padding=found.padding or parsed.padding))
    return made


def _unwrapped(reading: Reading) -> list[Reading]:
    """The reading in which each full line goes on in the next, if the lines look like that."""
    sizes = [len(frame.data) for frame in reading.frames]
    if reading.form != "hex" or not min(sizes) < max(sizes) == _WRAPPED_AT:
        return []
    frames: list[Frame] = []
    for frame, size_above in zip(reading.frames, [0, *sizes], strict=False):
        if size_above == _WRAPPED_AT:
            frames[-1] = frames[-1]._replace(data=frames[-1].data + frame.data)
        else:
            frames.append(frame._replace(number=len(frames) + 1))
    return (
        [reading._replace(frames=frames)] if max(len(f.data) for f in frames) <= MAX_FRAME else []
    )


def _reading(
    paste: _Paste,
    found: list[tuple[int, bytes]],
    form: str,
    told: tuple[str, ...] = (),
    decoded: bool = False,
) -> Reading:
    pairs = sorted([*paste.given.items(), *found], key=lambda pair: pair[0])
    _require_room(len(pairs))
    frames = [
        Frame(data, number, None if paste.is_list else line)
        for number, (line, data) in enumerate(pairs, 1)
    ]
    _require_frames(frames)
    reading = Reading(frames, form if found else "bytes", decoded=decoded, warnings=told)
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
    told = "the frames are a colon and hex digits, as in Modbus ASCII, so the digits are decoded"
    frames = [
        frame._replace(data=bytes.fromhex(record[1].decode())) if record else frame
        for frame, record in zip(reading.frames, records, strict=True)
    ]
    return reading._replace(frames=frames, decoded=True, warnings=(*reading.warnings, told))
