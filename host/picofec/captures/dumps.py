"""Dumps with offsets, as xxd, hexdump and od print them. The offsets check every line."""

import re
from itertools import islice
from typing import NamedTuple

from picofec.captures.recording import HEX, Lines, Recording, bad_line, require_room
from picofec.errors import InputError

_OFFSET = re.compile(rf"(?:0x)?({HEX}{{4,16}})(?:h?(:)|(?=\s|$))")
_START = re.compile(rf"(?:0x)?(?:{HEX}{{4,16}}h?:\s+\w|0000{HEX}{{0,12}}\s)\s*")
_GROUP = re.compile(rf"[\s-]+((?:{HEX}{{2}})++)(?![^\s-])")
_SHOWN = bytes(byte if 0x20 <= byte < 0x7F else ord(".") for byte in range(256))
_OD_OFFSET = 7  # digits, octal in od and hex in hexdump. With `od -A x` there are 6
_MOST_GROUPS = 256  # on a line, as in xxd
_ORDER_LINES = 200  # whose text column is checked for the byte order
_USE_ANOTHER = "Dump the file with `xxd` or `hexdump -Cv`, or give the file itself"


class _Row(NamedTuple):
    """The groups of digits on a line, and the column in which they end."""

    groups: list[bytes]
    end: int
    is_swapped: bool | None = None  # whether the text shows each group backwards, if it tells


def is_dump(texts: list[str]) -> bool:
    """Whether the first line starts with an offset, which a colon or its width sets apart."""
    first, second, *_ = [*texts[0].split(None, 2), "", ""] if texts else ("", "")
    if not (_START.match(texts[0] if texts else "") and re.fullmatch(f"{HEX}{{2,}}", second)):
        return False
    return first.endswith(":") or len(first) != len(second)


def read(lines: Lines) -> Recording:
    offset = _OFFSET.match(lines.texts[0])
    assert offset, "is_dump() has found one"
    first = _row(lines.texts[0], offset.end(), _MOST_GROUPS)
    width = len(first.groups[0]) if first.groups else 0
    is_od = not offset[2] and len(offset[1]) in (_OD_OFFSET - 1, _OD_OFFSET)
    is_binary = width == 4 and not b"".join(first.groups).hex().strip("01") and not is_od
    if not width or (is_od and width & (width - 1)) or (is_binary and len(first.groups) == 6):
        raise InputError(f"this dump is octal, decimal or binary, and not hex. {_USE_ANOTHER}")
    is_swapped = width > 1 and _is_swapped(lines, len(first.groups), width, is_od)
    rows = _rows(lines, first, is_swapped)
    readings, faults = [], []
    for radix in (16, 8, 10):
        try:
            readings.append(_joined(lines, rows, radix, spare=width - 1 if is_swapped else 0))
        except InputError as fault:
            faults.append(fault)
        if readings and len(offset[1]) != _OD_OFFSET:
            break
    if not readings:
        raise faults[0]
    if len(set(readings)) > 1:
        raise InputError(
            f"the offsets could be hex or octal, which changes the length. {_USE_ANOTHER}"
        )
    tool = "xxd" if offset[2] else "hexdump or od"
    order = f"in little-endian words of {width} bytes" if is_swapped else ""
    return Recording(readings[0], f"a dump as from {tool}").noting(order)


def _row(text: str, start: int, most: int) -> _Row:
    """The text column may look like digits, so the groups end where the rest shows their bytes."""
    groups: list[bytes] = []
    plain = None  # the reading if no text column matches
    end, first_gap = start, 0
    while len(groups) < most and (group := _GROUP.match(text, end)):
        gap = group.start(1) - end
        first_gap = first_gap or gap
        if groups and (gap > max(2, first_gap) or len(group[1]) > 2 * len(groups[0])):
            plain = plain or _Row(groups.copy(), end)
        groups.append(bytes.fromhex(group[1]))
        end = group.end()
        if 0 < len(rest := text[end:].strip()) <= len(groups) * len(groups[0]) + len("||"):
            forwards, backwards = (_shows(rest, groups, way) for way in (1, -1))
            if forwards or backwards:
                return _Row(groups, end, None if forwards == backwards else backwards)
    return plain or _Row(groups, end)


def _shows(text: str, groups: list[bytes], way: int) -> bool:
    shown = b"".join(group[::way] for group in groups).translate(_SHOWN).decode()
    return text in (shown.strip(), f"|{shown}|", f">{shown}<")


def _is_swapped(lines: Lines, most: int, width: int, is_od: bool) -> bool:
    """Whether groups are words with the low byte first, as od, hexdump and `xxd -e` print them."""
    is_symmetric = True
    for text in islice(lines.texts, _ORDER_LINES):
        if offset := _OFFSET.match(text):
            row = _row(text, offset.end(), most)
            if row.is_swapped is not None:
                return row.is_swapped
            is_symmetric &= all(group == group[::-1] for group in row.groups)
    is_xxd = lines.texts[0].split()[0].endswith(":")
    if is_od or is_symmetric or (is_xxd and (width == 2 or most == 1)):
        return is_od
    raise InputError(f"nothing shows the order of the bytes in this dump's words. {_USE_ANOTHER}")


def _rows(lines: Lines, first: _Row, is_swapped: bool) -> list[tuple[str, bytes]]:
    """The offset and the bytes of each line. A line that is just * has itself for an offset."""
    rows = []
    full_length, size = len(lines.texts[0]), sum(map(len, first.groups))
    most = len(first.groups) if len(lines.texts) > 1 else _MOST_GROUPS
    for number, text in zip(*lines, strict=True):
        if text == "*":
            rows.append((text, b""))
            continue
        if not (offset := _OFFSET.match(text)):
            raise bad_line(number, text, "is no line of the dump")
        if offset[1].strip("0") == "" and rows:  # a new dump, whose lines may be longer
            most = _MOST_GROUPS
        groups = _full_row(text[offset.end() : first.end], size) if len(text) == full_length else []
        if not groups:
            groups, end, _ = _row(text, offset.end(), most)
            if len(text[end:].strip()) > sum(map(len, groups)) + len("||") * bool(groups):
                raise bad_line(number, text, "has more than hex digits and their text")
        rows.append(
            (offset[1], b"".join([group[::-1] for group in groups] if is_swapped else groups))
        )
    return rows


def _full_row(digits: str, size: int) -> list[bytes]:
    """The quick way with a line that is laid out as the first. Nothing, if it is not."""
    try:
        groups = list(map(bytes.fromhex, digits.split()))
    except ValueError:
        return []
    return groups if sum(map(len, groups)) == size else []


def _joined(lines: Lines, rows: list[tuple[str, bytes]], radix: int, spare: int) -> bytes:
    """A last offset alone gives the length, which up to `spare` bytes of a word may exceed."""
    data, last, is_repeating = bytearray(), b"", False
    origin = None  # the offset that `data` would start at
    for number, text, (digits, row) in zip(*lines, rows, strict=True):
        if digits == "*":
            is_repeating = True
            continue
        if int(max(digits), 16) >= radix:
            raise bad_line(number, text, "has an offset in another base")
        offset = int(digits, radix)
        if origin is None or not (offset or is_repeating):  # a log may hold a dump for each read
            origin = offset - len(data)
        missing = offset - origin - len(data)
        if is_repeating and last and missing > 0 and not missing % len(last):
            require_room(len(data) + missing)
            data += last * (missing // len(last))
        elif not row and -spare <= missing < 0:
            del data[missing:]
        elif missing:
            fault = f"should have the offset {len(data) + origin:#x}: a line above is lost or wrong"
            raise bad_line(number, text, fault)
        data += row
        last, is_repeating = row, False
    if is_repeating:
        raise bad_line(
            lines.numbers[-1], "*", "has no offset after it to say how many it stands for"
        )
    return bytes(data)
