"""The specs that refer to a file with @FILE."""

import os
import re
from itertools import takewhile

from picofec import files
from picofec.errors import InputError, warn
from picofec.parsing import literals
from picofec.parsing.bits import bit_rows
from picofec.parsing.decoding import decode, read_lines

MAX_TRACE = 1024 * 1024  # bytes of mask

# A path ends where the next argument or the next stage begins.
_REFERENCE = re.compile(
    r"(?P<lead>\b[gh]\s*=|\bcodebook\s*:|\btrace\s*:)\s*@(?P<path>.+?)"
    r"(?=\s*,\s*(?:order|length)\s*=|\s*\+\s*(?:[a-z][a-z0-9]+:|none\b)|$)",
    re.IGNORECASE,
)
_WORD = re.compile(r"\b(?!x?[a-f]+h?\b)[^\W\d]{2,}\b", re.IGNORECASE)  # that is no hex
_BARE_HEX = re.compile(r"([0-9a-f]{2}[\s,;:_-]*)++", re.IGNORECASE)
_BINARY = re.compile(r"(0b|[01\W_])++", re.IGNORECASE)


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
    data = files.read_bytes(path, 16 * MAX_TRACE)
    mask, length = _written_mask(decode(data), path) or (data, 8 * len(data))
    if not 1 <= len(mask) <= MAX_TRACE:
        raise InputError(f"the mask in {path} must have from 1 bit to {MAX_TRACE:,} bytes")
    return f"0x{mask.hex()}" + ("" if is_cut else f",length={length}")


def _written_mask(text: str, path: str) -> tuple[bytes, int] | None:
    """A mask in hex or in 0 and 1, and its length in bits. None if the file is raw bytes."""
    if not re.sub(r"\s", "", text).isprintable():
        return None
    if written := _hex_in(text):
        try:
            mask = literals.hex_bytes(written)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        if not literals.is_marked_as_bytes(written):
            warn(f"{path} was read as bytes in hex. Start it with 0x to say so")
        return mask, 8 * len(mask)
    if not re.search("[01]", text):
        return None
    bits = "".join(map("".join, bit_rows(text.splitlines(), path)))
    return (int(bits or "0", 2) << (-len(bits) % 8)).to_bytes((len(bits) + 7) // 8), len(bits)


def _hex_in(text: str) -> str | None:
    """What stands below the titles, if that is bytes as `--hex` takes them."""
    lines = literals.without_comments(text).strip().splitlines()
    lines = [line for line in lines if not line.lstrip().startswith(("#", "%"))]
    titles = list(takewhile(_is_title, lines[:-1]))
    body = "\n".join(lines[len(titles) :]).strip()
    if literals.is_marked_as_bytes(body):
        # Bytes among the words of a title are not to be passed over in silence.
        return "\n".join([*filter(literals.is_marked_as_bytes, titles), body])
    return body if _BARE_HEX.fullmatch(body) and not _BINARY.fullmatch(body) else None


def _is_title(line: str) -> bool:
    """Words that neither declare nor open a value."""
    return not line.strip() or bool(_WORD.search(line) and not re.search(r"=|[({\[]\s*$", line))
