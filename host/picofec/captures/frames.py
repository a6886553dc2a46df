"""Frames as people paste them, one on each line."""

import os
import re
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from picofec import files
from picofec.captures import entries, logs
from picofec.captures.entries import Entry
from picofec.captures.recording import HEX
from picofec.errors import InputError, LimitError, quote, warn
from picofec.parsing import decode, literals

MAX_FRAMES = 1000
MAX_FRAME = 4096  # bytes
_MAX_FILE = 64 * 1024 * 1024  # bytes: room for all those as 0x00, even in UTF-16
_EPOCH_DIGITS = 10  # in the seconds since 1970

Source: TypeAlias = str | os.PathLike[str] | Iterable[bytes | bytearray | memoryview | str]

_BETWEEN = r"""\s,;:|"'\[\](){}<>"""
_BARE = re.compile(rf"(?:[{_BETWEEN}]|(?<={HEX})-|{HEX})++")
_NUMBER = re.compile(f"{HEX}+")
_BINARY_FILE = re.compile(r"[\x00-\x08\x0e-\x19]")
_IN_ASCII = re.compile(rf":((?:{HEX}{{2}})+)\r?\n?".encode())  # Modbus ASCII, or Intel HEX


class Frame(NamedTuple):
    data: bytes
    number: int  # from 1
    line: int | None = None  # in its file

    @property
    def place(self) -> str:
        return f"line {self.line:,}" if self.line else f"frame {self.number:,}"


def read(source: Source) -> list[Frame]:
    r"""The frames of a file, of a text with several lines, or of a list.

    >>> [(frame.data, frame.place) for frame in read("# two\nTX: 41 4A\nRX: {0x42, 0x4B}")]
    [(b'AJ', 'line 2'), (b'BK', 'line 3')]
    """
    if isinstance(source, str) and "\n" in source:
        frames = _of_text(source)
    elif isinstance(source, str | os.PathLike):
        frames = _of_file(os.fspath(source))
    elif isinstance(source, Iterable) and not isinstance(source, bytes | bytearray | memoryview):
        frames = _of_list(source)
    else:
        raise TypeError(f"`frames=` takes a list of frames, or a file's path, not {source!r:.60}")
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
    return _out_of_ascii(frames)


def _of_file(path: str) -> list[Frame]:
    name = "standard input" if path == files.STANDARD_STREAM else path
    text = decode(files.read_bytes(path, _MAX_FILE))
    if _BINARY_FILE.search(text):
        raise InputError(
            f"{name} is binary, so nothing shows where its frames end. Write each in hex on a line "
            "of its own: `xxd -p -c N` does that for frames of N bytes"
        )
    try:
        return _of_text(text)
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None


def _of_text(text: str) -> list[Frame]:
    found = []
    for entry in entries.of(logs.plain(text)):
        found.append(entry)
        _require_room(len(found))
    data = _parsed(found, "line")
    return [Frame(data[n], n + 1, entry.line) for n, entry in enumerate(found)]


def _of_list(items: Iterable[object]) -> list[Frame]:
    data: dict[int, bytes] = {}
    texts = []
    for number, item in enumerate(items, 1):
        _require_room(number)
        if isinstance(item, str):
            texts.append(Entry(number, entries.bare(item)))
        elif isinstance(item, bytes | bytearray | memoryview):
            data[number] = bytes(item)
        else:
            raise TypeError(f"a frame is bytes, or a str of their digits, not {item!r:.60}")
    data |= zip((entry.line for entry in texts), _parsed(texts, "frame"), strict=True)
    return [Frame(data[number], number) for number in sorted(data)]


def _require_room(frames: int) -> None:
    if frames > MAX_FRAMES:
        raise LimitError(f"there are more than {MAX_FRAMES:,} frames. A few dozen are plenty")


def _parsed(found: list[Entry], unit: str) -> list[bytes]:
    """The bytes of each entry. Numbers with no 0x have one base throughout."""
    bare = {entry: _NUMBER.findall(entry.text) for entry in found if _BARE.fullmatch(entry.text)}
    base = _base([number for numbers in bare.values() for number in numbers])
    _warn_of_first_column(list(bare.values()))
    data = []
    for entry in found:
        try:
            if entries.SENTENCE.fullmatch(entry.text):
                data.append(entry.text.encode())
            elif entry not in bare:
                data.append(literals.hex_bytes(entry.text))
            elif base:
                data.append(bytes(int(number, base) for number in bare[entry]))
            else:
                data.append(literals.hex_bytes(" ".join(bare[entry])))
        except InputError as error:
            fault = str(error).replace("For text, use `str.encode()`", "Write text as b'...'")
            raise InputError(
                f"{unit} {entry.line:,}: {fault.rstrip('.')}. If that is no part of the frame, "
                "delete it"
            ) from None
    return data


def _base(numbers: list[str]) -> int | None:
    """The base, if each number is one byte. Otherwise they are hex digits in pairs."""
    sizes = set(map(len, numbers))
    is_padded = any(len(number) > 1 and number[0] == "0" for number in numbers)
    if sizes == {8} and not "".join(numbers).strip("01"):
        warn("the digits are read as bits, eight to a byte. If they are hex, write 0x before them")
        return 2
    if is_padded or not numbers:
        return None
    if all(map(str.isdecimal, numbers)) and max(sizes) <= 3 and max(map(int, numbers)) <= 0xFF:
        if 3 in sizes:
            return 10
        warn("the numbers are read as hex. If they are decimal, write each frame as bytes([...])")
    return 16 if max(sizes) <= 2 else None  # as Arduino prints them, without a first 0


def _warn_of_first_column(rows: list[list[str]]) -> None:
    def stands_out(row: list[str]) -> bool:
        if len(row) < 2 or not row[0].isdecimal():
            return False
        return len(row[0]) >= _EPOCH_DIGITS or (len(row) > 2 and len(row[0]) > 3 > len(row[1]))

    if rows and all(map(stands_out, rows)):
        warn(f"{quote(rows[0][0])} is read as data. If that column is a time or a count, delete it")


def _out_of_ascii(frames: list[Frame]) -> list[Frame]:
    """Modbus ASCII that was captured as bytes has its check over the decoded digits."""
    records = [_IN_ASCII.fullmatch(frame.data) for frame in frames]
    if 2 * sum(map(bool, records)) <= len(frames):
        return frames
    warn("the frames are a colon and hex digits, as in Modbus ASCII, so the digits are decoded")
    return [
        frame._replace(data=bytes.fromhex(record[1].decode())) if record else frame
        for frame, record in zip(frames, records, strict=True)
    ]
