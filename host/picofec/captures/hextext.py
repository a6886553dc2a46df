"""Bytes as text with no offsets: hex digits, a program's array, or printed Python bytes."""

import ast
import re
from contextlib import suppress

from picofec.captures.recording import HEX, Lines, Recording, ambiguous, bad_line, counted
from picofec.errors import InputError, LimitError
from picofec.parsing import MAX_TEXT, literals

_SEPARATOR = r"[\s,;:_\"'-]"
_MARK = r"0[xX]|\\x|\$"
_MARKED = re.compile(rf"[\"']?(?:(?:{_MARK}){HEX}{{1,2}}(?:{_SEPARATOR}++|(?={_MARK})|$))++")
_LONG_MARKED = re.compile(rf"0[xX]((?:{HEX}{{2}}){{9,}}+)")  # too long to be a word
_BARE = re.compile(rf"[\"']?(?:{HEX}++(?:(?<=\b{HEX}{{2}})h)?(?:{_SEPARATOR}++|$))++")
_BRACKETED = re.compile(rf"(?:[\[<{{]{HEX}{{2}}[\]>}}] ?)++")
_TO_SPACES = str.maketrans(dict.fromkeys(",;:_\"'-h[]<>{}", " "))
_SINGLE_DIGIT = re.compile(rf"\b(?={HEX}\b)")
_STANDS_OUT = re.compile(r"\w{3,} +\w\w +\w\w\b")
_NUMBERED = re.compile(r" *(\d{1,19})\s+(\w+)")
_NUMBERED_WITHIN = 1000  # lines
_FEWEST_NUMBERS = 3  # that differ, for a column to be seen to rise

_IN_QUOTES = r"(?:[ !#-&(-\[\]-~]|\\[\\'\"nrt]|\\x[0-9A-Fa-f]{2}|%s)*+"
_BYTES = f"b'{_IN_QUOTES % chr(34)}'|b\"{_IN_QUOTES % chr(39)}\""
_PRINTED = re.compile(rf"({_BYTES})|bytearray\(({_BYTES})\)|None")
_ARRAY_START = re.compile(
    r"\s*(?:[A-Za-z_][^=\n{]{0,200}=\s*)?(?:[\w.]{1,40}\(){0,2}"
    r"(?:[\[{(]\s*(?:0x\w+|\d+)\s*[,\]})]|(?<=hex\()['\"])|\s*\w+ ?= ?\(?\s*b['\"]"
)
_XXD_ARRAY = re.compile(
    rf"unsigned char \w+\[\] = \{{((?:\s*+0[xX]{HEX}{{2}},?)*+)\s*\}};"
    rf"\s*unsigned int \w+ = (\d{{1,9}});"
)
_PLAIN_XXD_LINE = 60  # digits
_COUNT_LINE = 100  # characters. With 0123456789 in each so many, it is a typed test pattern
_FEWEST_DIGITS = 16  # in one piece, to be taken for hex unasked


def is_digits(text: str) -> bool:
    return any(form.fullmatch(text) for form in (_BARE, _BRACKETED, _MARKED, _LONG_MARKED))


def is_printed(text: str) -> bool:
    return text.startswith(("b'", 'b"', "bytearray(b"))


def is_array(text: str) -> bool:
    """Whether this starts as a list of numbers, and is little else."""
    code = re.sub(r"(?m)^#include.*", "", literals.without_comments(text)).strip()
    if not _ARRAY_START.match(code) or _BRACKETED.fullmatch(code.partition("\n")[0]):
        return False
    values = re.sub(r"^[^=\n]*=|unsigned int \w+ = ", "", code)
    return bool(re.match(r"\W*b['\"]", values)) or len(re.findall(r"\b[g-z_]\w+", values)) < 4


def read_array(text: str) -> Recording:
    if array := _XXD_ARRAY.fullmatch(text.strip()):
        data = bytes.fromhex(array[1].lower().replace("0x", "").replace(",", ""))
        if len(data) != int(array[2]):
            raise InputError(f"the array is declared with {array[2]} items, and lists {len(data)}")
        return Recording(data, "a C array as from xxd -i")
    if len(text) > MAX_TEXT:
        raise LimitError(f"an array has at most {MAX_TEXT:,} characters: save it raw or as hex")
    try:
        data = literals.hex_bytes(re.sub(r"(?m)^#include.*", "", text))
    except InputError as error:
        way_out = 'If the file is the captured bytes themselves, say `format="raw"`'
        raise InputError(f"{error}. {way_out}") from None
    return Recording(data, "an array in a program")


def read_printed(lines: Lines, is_hex: bool) -> Recording:
    """A line for each read from a port. MicroPython prints None if nothing came."""
    pieces = []
    for number, text in zip(*lines, strict=True):
        if not (printed := _PRINTED.fullmatch(text)):
            raise bad_line(number, text, "is not bytes as Python prints them")
        if literal := printed[1] or printed[2]:
            pieces.append(ast.literal_eval(literal))
    data = b"".join(pieces)
    if re.fullmatch(f"(?:{HEX}{{2}} ?)++".encode(), data):
        if not is_hex:
            raise ambiguous("these Python bytes could be characters, or hex digits from hexlify()")
        return Recording(bytes.fromhex(data.decode()), "hex digits in Python bytes")
    empty = counted(len(lines.texts) - len(pieces), "line", "of None left out")
    return Recording(data, "Python bytes").noting(empty)


def read_digits(lines: Lines, is_hex: bool) -> Recording:
    """Unless `is_hex` says so, digits that may well be decimal or plain text are refused."""
    pieces, is_marked = [], False
    for number, text in zip(*lines, strict=True):
        if _BARE.fullmatch(text) or _BRACKETED.fullmatch(text):
            pieces.append(text.translate(_TO_SPACES))
        elif _MARKED.fullmatch(text) or _LONG_MARKED.fullmatch(text):
            digits = re.sub(_MARK, " ", text).translate(_TO_SPACES)
            pieces.append(_SINGLE_DIGIT.sub("0", digits))
            is_marked = True
        else:
            raise bad_line(number, text, "is not bytes in hex")
    whole = "\n".join(pieces)
    if not (is_hex or is_marked):
        _refuse_ambiguity(whole, pieces)
        if _are_numbered(pieces):
            raise InputError(
                "each line starts with what may be a time or a count: delete that column. "
                'If it is data too, say `format="hex"`, or `format="raw"` if this text was sent'
            )
    if not re.search(rf"{HEX}{{3}}|\b0{HEX}", whole):  # as Arduino prints them, without a first 0
        return Recording(bytes.fromhex(_SINGLE_DIGIT.sub("0", whole)), "hex text")
    rows = []
    for number, text, piece in zip(*lines, pieces, strict=True):
        row = b""
        with suppress(ValueError):
            row = bytes.fromhex(piece)
        if not row:
            raise bad_line(number, text, "has an odd number of hex digits in one place")
        if not is_hex and _STANDS_OUT.match(piece):
            raise ambiguous(f"line {number:,} starts with what may be an offset or a time")
        rows.append(row)
    return Recording(b"".join(rows), "hex text")


def _are_numbered(pieces: list[str]) -> bool:
    """Whether the lines start with rising decimal numbers, unlike in width to what follows."""
    starts = [_NUMBERED.match(piece) for piece in pieces[:_NUMBERED_WITHIN]]
    found = [start for start in starts if start]
    if len(found) < len(starts) or all(len(start[1]) == len(start[2]) for start in found):
        return False
    numbers = [int(start[1]) for start in found]
    return numbers == sorted(numbers) and len(set(numbers)) >= _FEWEST_NUMBERS


def _refuse_ambiguity(whole: str, pieces: list[str]) -> None:
    is_count = whole.count("0123456789") * _COUNT_LINE > len(whole)
    widths = {len(piece) for piece in pieces[:-1]}
    if widths == {_PLAIN_XXD_LINE} and " " not in whole and not is_count:
        return
    if not re.search("[A-Fa-f]", whole):
        raise ambiguous("these digits could be hex, decimal numbers or plain text")
    in_pairs = re.match(rf"\s*{HEX}{{1,2}}\s+{HEX}", whole)
    is_pattern = not re.search(r"\d", whole) or is_count
    if not in_pairs and (len(whole) < _FEWEST_DIGITS or is_pattern):
        raise ambiguous("these characters could be hex digits or plain text")
