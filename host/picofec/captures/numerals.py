"""The bytes that the text of some frames spells. Numbers with no 0x have one base throughout."""

import re
from typing import NamedTuple

from picofec.captures import entries
from picofec.captures.entries import Entry
from picofec.captures.recording import HEX
from picofec.errors import InputError, quote
from picofec.parsing import literals

_EPOCH_DIGITS = 10  # in the seconds since 1970
_FEWEST_BITS = 16  # in a frame of binary digits

_BETWEEN = r"""\s,;:|"'\[\](){}<>"""
_BARE = re.compile(rf"(?:[{_BETWEEN}]|(?<={HEX})-|{HEX})++")
_NUMBER = re.compile(f"{HEX}+")
_BYTE_IN_BITS = re.compile("0b[01]{8}")  # alone, it could be five bytes in hex
_AFTER_COLON = re.compile(rf":(?:{HEX}{{2}})+")
# What `literals` advises, and what is simpler here.
_ADVICE = {
    "For text, use `str.encode()`": 'For text, add `read_as="text"`',
    "Decimal numbers go as bytes([1, 3, 16])": 'For decimal numbers, add `read_as="decimal"`',
}


class Parsed(NamedTuple):
    frames: list[tuple[int, bytes]]  # each with its line
    form: str
    padding: int  # the zeros that fill the last byte of the first frame
    had_colons: bool  # as Modbus ASCII does


def forms(found: list[Entry]) -> list[str]:
    """The bases that the numbers may have, the likeliest first.

    >>> [forms([Entry(1, text)]) for text in ("01 0A", "10 200", "10 20", "0110 1001 0000 1111")]
    [['hex'], ['decimal'], ['hex', 'decimal'], ['binary']]
    """
    rows = [row for row in map(_numbers, found) if row]
    numbers = [number for row in rows for number in row]
    sizes = set(map(len, numbers))
    is_long = all(len("".join(row)) >= _FEWEST_BITS for row in rows)
    if numbers and is_long and sizes != {2} and not "".join(numbers).strip("01"):
        return ["binary"]
    if len(numbers) == len(rows) or not all(
        n.isdecimal() and len(n) <= 3 and int(n) <= 0xFF for n in numbers
    ):
        return ["hex"]
    if 3 in sizes:
        return ["decimal"]
    is_padded = any(len(number) > 1 and number[0] == "0" for number in numbers)
    return ["hex"] if is_padded else ["hex", "decimal"]


def parsed(found: list[Entry], form: str, unit: str) -> Parsed:
    rows = list(map(_numbers, found))
    numbers = [number for row in rows for number in row]
    is_padded = any(len(number) > 1 and number[0] == "0" for number in numbers)
    are_single = not is_padded and all(len(number) <= 2 for number in numbers)  # as Arduino prints
    frames = []
    for entry, row in zip(found, rows, strict=True):
        try:
            frames.append((entry.line, _bytes(entry.text, row, form, are_single)))
        except InputError as error:
            fault = str(error)
            for advice, ours in _ADVICE.items():
                fault = fault.replace(advice, ours)
            raise InputError(
                f"{unit} {entry.line:,}: {fault.rstrip('.')}. If that is no part of the frame, "
                "delete it"
            ) from None
    padding = -len("".join(rows[0])) % 8 if form == "binary" and rows else 0
    is_text = all(entries.SENTENCE.fullmatch(entry.text) for entry in found)
    had_colons = bool(found) and all(_AFTER_COLON.fullmatch(entry.text) for entry in found)
    is_literal = not numbers and any("'" in entry.text or '"' in entry.text for entry in found)
    return Parsed(
        frames, "text" if is_text else "bytes" if is_literal else form, padding, had_colons
    )


def _numbers(entry: Entry) -> list[str]:
    numbers = _NUMBER.findall(entry.text) if _BARE.fullmatch(entry.text) else []
    are_bits = len(numbers) > 1 and all(map(_BYTE_IN_BITS.fullmatch, numbers))
    return [number.removeprefix("0b") for number in numbers] if are_bits else numbers


def _bytes(text: str, numbers: list[str], form: str, are_single: bool) -> bytes:
    if entries.SENTENCE.fullmatch(text):
        return text.encode()
    if form == "binary":
        bits = literals.binary_digits(" ".join(numbers) or text)
        return bytes(int(bits[at : at + 8].ljust(8, "0"), 2) for at in range(0, len(bits), 8))
    if not numbers:
        return literals.hex_bytes(text)
    if form == "decimal":
        if stray := next((number for number in numbers if not number.isdecimal()), None):
            raise InputError(f"{quote(stray)} is no decimal number")
        return literals.hex_bytes(f"bytes([{', '.join(n.lstrip('0') or '0' for n in numbers)}])")
    if are_single:
        return bytes(int(number, 16) for number in numbers)
    return literals.hex_bytes(" ".join(numbers))


def doubts(found: list[Entry], form: str) -> list[str]:
    """A warning, if the `form` is a guess that may be wrong."""

    def stands_out(row: list[str]) -> bool:
        if len(row) < 2 or not row[0].isdecimal():
            return False
        return len(row[0]) >= _EPOCH_DIGITS or (len(row) > 2 and len(row[0]) > 3 > len(row[1]))

    rows = [row for row in map(_numbers, found) if row]
    if form == "binary":
        return ['the digits are read as bits. If they are hex, add `read_as="hex"`']
    if form == "hex" and "decimal" in forms(found):
        return ['the numbers are read as hex. If they are decimal, add `read_as="decimal"`']
    if rows and all(map(stands_out, rows)):
        first = quote(rows[0][0])
        return [f"{first} is read as data. If that column is a time or a count, delete it"]
    return []
