"""The specs that refer to a file with @FILE."""

import ast
import os
import re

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
_STRING = r"""(?:'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+")"""
_LITERAL = re.compile(rf"(?:[\w \[\]*]++= *)?(?:byte\w+\()?(?:b|(?=.\\x))({_STRING})\)?;?")
_PUNCTUATION = re.compile(r"[\s,;\[\](){}\"']+")
_HEX_MARK = re.compile(r"(\b0|\\)x[0-9a-f]|\b[0-9a-f]{2,3}h\b", re.IGNORECASE)
_HEX_LINE = re.compile(rf"{_HEX_MARK.pattern}|^[\W0-9a-f]+$", re.IGNORECASE)
_BARE_HEX = re.compile(r"([0-9a-f]{2}[ :_-]?)++")
_OFFSET = re.compile(r"\s*(0x)?0{4,}: ")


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
    if literal := _LITERAL.fullmatch(text):
        try:
            data = ast.literal_eval("b" + literal[1])
        except SyntaxError as error:
            raise InputError(f"{path} holds no valid string of bytes: {error.msg}") from None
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
    if _OFFSET.match(text):
        raise InputError(f"{path} is a dump with offsets, which are no data. Take that column out")
    lines = undecorated(re.sub(r"(?s)/\*.*?(\*/|$)", " ", text).splitlines(), path)
    if is_marked := any(_HEX_MARK.search(line.cells[0]) for line in lines):
        lines = parts(lines, lambda cells: bool(_HEX_LINE.search(cells[0]))).body
    written = " ".join(line.cells[0] for line in lines).lower().replace("\\x", " 0x")
    typed = re.sub(r"\b0?(\w\w)h\b", r"0x\1", _PUNCTUATION.sub(" ", written).strip())
    is_list = bool(re.search(r"[\[{]", written))  # whose bare numbers are decimal
    if is_marked and is_list and not re.fullmatch(r"((0x\w\w?|0)\b ?)++", typed):
        raise InputError(f"{path}: write each item of the list as one byte in hex, such as 0x20")
    if not is_marked and "fromhex(" not in text:
        is_bits = not re.search("[2-9a-f]", typed.replace("0b", ""))
        if is_list or is_bits or not _BARE_HEX.fullmatch(typed):
            return None
        warn(f"{path} was read as bytes in hex. Start it with 0x to say so")
    return "0x" + re.sub(r"\b0\b", "00", typed).removeprefix("0x")
