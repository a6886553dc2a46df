"""The specs that refer to a file with @FILE."""

import ast
import os
import re
from contextlib import suppress

from picofec import files
from picofec.errors import InputError, warn
from picofec.textfiles.bits import bit_rows, undecorated
from picofec.textfiles.decoding import decode, read_lines
from picofec.textfiles.rows import parts

MAX_TRACE = 1024 * 1024  # bytes of mask

# A path ends where the next argument or the next stage begins.
_REFERENCE = re.compile(
    r"(?P<lead>\b[gh]\s*=|\bcodebook\s*:|\btrace\s*:)\s*@(?P<path>.+?)"
    r"(?=\s*,\s*(?:order|length)\s*=|\s*\+\s*(?:[a-z][a-z0-9]+:|none\b)|$)",
    re.IGNORECASE,
)
_PUNCTUATION = re.compile(r"[\s,;\[\](){}\"']+")
_HEX_PREFIX = re.compile(r"(\b0|\\)x[0-9a-f]", re.IGNORECASE)
_HEX_LINE = re.compile(rf"{_HEX_PREFIX.pattern}|^[\W0-9a-f]+$", re.IGNORECASE)
_BARE_HEX = re.compile(r"([0-9a-f]{2}[ :_-]?)+", re.IGNORECASE)


def expand(spec: str) -> str:
    """A spec with the content of each @FILE in its place. Only clients do this, never a service."""

    def content(match: re.Match[str]) -> str:
        path, lead = os.path.expanduser(match["path"].strip()), match["lead"].lower()
        if lead.startswith("trace"):
            return match["lead"] + _trace(path, is_cut=bool(re.search(r",\s*length", spec)))
        rows = bit_rows(read_lines(path), path, codebook=lead.startswith("codebook"))
        if not rows:
            raise InputError(f"{path} holds no rows of 0 and 1")
        return match["lead"] + "/".join(map("".join, rows))

    return _REFERENCE.sub(content, spec)


def _trace(path: str, is_cut: bool) -> str:
    """A mask is raw bytes, unless the file is text: then it is hex, or a list of 0 and 1."""
    data = files.read_bytes(path, 16 * MAX_TRACE)
    text, length = decode(data).strip(), None
    if re.fullmatch(r"b(['\"]).*\1", text):
        with suppress(SyntaxError, ValueError, TypeError):
            data = bytes(ast.literal_eval(text))
    elif re.sub(r"\s", "", text).isprintable():
        if typed := _hex(text, path):
            return typed
        if re.search("[01]", text):
            bits = "".join(map("".join, bit_rows(text.splitlines(), path)))
            data = (int(bits or "0", 2) << (-len(bits) % 8)).to_bytes((len(bits) + 7) // 8)
            length = len(bits)
    if not 1 <= len(data) <= MAX_TRACE:
        raise InputError(f"the mask in {path} must have from 1 bit to {MAX_TRACE:,} bytes")
    return f"0x{data.hex()}" + ("" if is_cut else f",length={length or 8 * len(data)}")


def _hex(text: str, path: str) -> str | None:
    """A mask in hex, as it would be typed. The channel's own parser reads and judges it."""
    lines = undecorated(text.splitlines(), path)
    if is_marked := any(_HEX_PREFIX.search(line.cells[0]) for line in lines):
        lines = parts(lines, lambda cells: bool(_HEX_LINE.search(cells[0]))).body
    typed = " ".join(line.cells[0] for line in lines).lower().replace("\\x", " 0x")
    typed = _PUNCTUATION.sub(" ", typed).strip()
    if not is_marked:
        if not _BARE_HEX.fullmatch(typed) or not re.search("[2-9a-f]", typed.replace("0b", "")):
            return None
        warn(f"{path} was read as bytes in hex. Start it with 0x to say so")
    return "0x" + typed.removeprefix("0x")
