"""Text files as people save them, and the specs that refer to them with @FILE."""

import codecs
import os
import re

from picofec import files
from picofec.errors import InputError, quote

MAX_TEXT = 4 * 1024 * 1024  # bytes
MAX_TRACE = 1024 * 1024  # bytes of mask

_MARKS = (  # the longer first: that of UTF-32 starts with that of UTF-16
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
# A path ends where the next argument or the next stage begins.
_REFERENCE = re.compile(
    r"(?P<lead>\b[gh]\s*=|\bcodebook\s*:|\btrace\s*:)\s*@(?P<path>.+?)"
    r"(?=\s*,\s*(?:order|length)\s*=|\s*\+\s*(?:[a-z][a-z0-9]+:|none\b)|$)",
    re.IGNORECASE,
)
# Comments, and what a programming language puts around a matrix.
_DECORATION = re.compile(
    r"(#(?!N/A|[A-Z/0]+[!?])|//|%).*|^\s*\w[^({#%/=]*=|"
    r"\b[a-z_][\w.]*(?=\()|dtype\s*=\s*[\w.'\"]+|\.\.\."
)
_CELL = re.compile(r"[^\s,;:|&\\/\[\](){}\"'\u2018-\u201e]+")
_BITS = re.compile(r"([01])(?:\.0*(?:e[-+]?0+)?|e[-+]?0+)|(?:0b)?([01][01_]*)", re.IGNORECASE)


def decode(data: bytes) -> str:
    """Text in whichever encoding its byte-order mark or its zero bytes tell, else in UTF-8.

    What is no UTF-8 is taken for a Windows code page, which can only matter in comments and titles.
    """
    encoding = next((name for marks, name in _MARKS if data.startswith(marks)), None)
    for name, high, low in (
        ("utf-16-le", data[1::2], data[::2]),
        ("utf-16-be", data[::2], data[1::2]),
    ):
        if not encoding and 2 * high.count(0) > len(high) and 0 not in low:
            encoding = name
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    return re.sub(r"[\ufeff\u200b\x1a]", "", text)


def read_lines(path: str, limit: int = MAX_TEXT) -> list[str]:
    return decode(files.read_bytes(path, limit)).splitlines()


def bit_rows(lines: list[str], name: str) -> list[list[str]]:
    """The cells in each row of a table of bits, typed or saved by a spreadsheet, MATLAB or numpy.

    >>> bit_rows(["G = [1 0 1; 0 1 1];  % a comment"], "g.m")
    [['1', '0', '1'], ['0', '1', '1']]
    >>> bit_rows(["c1;c2;c3", "1;0;1", "0;1;1"], "g.csv")
    [['1', '0', '1'], ['0', '1', '1']]
    """
    lines = [_DECORATION.sub(" ", line) for line in lines]
    nested = re.search(r"[\[({]\s*[\[({]\s*[01]", "".join(lines))  # then only brackets end a row
    rows: list[list[str]] = [[]]
    for number, line in enumerate(lines, 1):
        cells = _CELL.findall(line)
        if not any(rows) and _is_heading(cells):
            continue
        for cell in cells:
            if not _BITS.fullmatch(cell):
                raise InputError(f"{name}, line {number}: {quote(cell)} is not made of 0 and 1")
        # A semicolon parts cells if there is no more than a bit between two, and else rows.
        if any(len("".join(_cells(part))) > 1 for part in line.split(";")):
            line = line.replace(";", "/")
        first, *others = map(_cells, re.split(r"[\])}/]", line))
        rows[-1] += first
        rows += others if nested else [*others, []]
    rows = [row for row in rows if row]
    if all(len(cell) > 1 for row in rows for cell in row) and (
        len(rows) == 1 or "," in "".join(lines)
    ):
        return [[cell] for row in rows for cell in row]  # a list of whole rows
    return rows


def _is_heading(cells: list[str]) -> bool:
    words = [cell for cell in cells if not _BITS.fullmatch(cell)]
    return any(re.search(r"[^\W\d]", word) for word in words) and len(cells) - len(words) < 2


def _cells(text: str) -> list[str]:
    return [real or digits.replace("_", "") for real, digits in _BITS.findall(text)]


def expand(spec: str) -> str:
    """A spec with the content of each @FILE in its place. Only clients do this, never a service."""

    def content(match: re.Match[str]) -> str:
        path = os.path.expanduser(match["path"].strip())
        if match["lead"].lower().startswith("trace"):
            return match["lead"] + _trace(path)
        rows = bit_rows(read_lines(path), path)
        if not rows:
            raise InputError(f"{path} holds no rows of 0 and 1")
        return match["lead"] + "/".join(map("".join, rows))

    return _REFERENCE.sub(content, spec)


def _trace(path: str) -> str:
    """A mask is raw bytes, unless the file is text: then it is a list of 0 and 1."""
    data = files.read_bytes(path, 16 * MAX_TRACE)
    text = decode(data)
    if text.strip() and re.sub(r"\s", "", text).isprintable() and re.search("[01]", text):
        bits = "".join(map("".join, bit_rows(text.splitlines(), path)))
        data = (int(bits or "0", 2) << (-len(bits) % 8)).to_bytes((len(bits) + 7) // 8)
        length = len(bits)
    else:
        length = 8 * len(data)
    if not 1 <= len(data) <= MAX_TRACE:
        raise InputError(f"the mask in {path} must have from 1 bit to {MAX_TRACE:,} bytes")
    return f"0x{data.hex()},length={length}"
