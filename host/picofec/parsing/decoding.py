"""From the bytes of a file to its text."""

import codecs
import os
import re

from picofec import files
from picofec.errors import warn

MAX_TEXT = 4 * 1024 * 1024  # bytes
_SAMPLE_BYTES = 65536  # of a file, that are looked at for digits

_MARKS = (  # the longer first: that of UTF-32 starts with that of UTF-16
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
_KANA = re.compile("[\u3041-\u30ff]{2}")
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}|[\x81-\x83\x86-\x89\x8d\x8f\x90\x9d]")


def decode(data: bytes, name: str | None = None) -> str:
    """Text in whichever encoding its byte-order mark or its zero bytes tell, else in UTF-8.

    What is no UTF-8 is taken for a Windows code page: the Japanese if that shows kana, else the
    Western. Given the file's `name`, a warning says so if the latter looks wrong.
    """
    encoding = next((known for marks, known in _MARKS if data.startswith(marks)), None)
    for known, high, low in (
        ("utf-16-le", data[1::2], data[::2]),
        ("utf-16-be", data[::2], data[1::2]),
    ):
        if not encoding and 2 * high.count(0) > len(high) and 0 not in low:
            encoding = known
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = data.decode("cp932", errors="replace")
        if "\ufffd" in text or not _KANA.search(text):
            text = data.decode("cp1252", errors="replace")
            if name and _NOT_WESTERN.search(data):
                warn(f"{name} was read as Windows-1252, which may garble it. Save it as UTF-8")
    return re.sub(r"[\ufeff\u200b\x1a]", "", text)


def read_lines(path: str, limit: int = MAX_TEXT) -> list[str]:
    return decode(files.read_bytes(path, limit), path).splitlines()


def digits_in(path: str | None) -> str | None:
    """The base, "hex" or "binary", if a file holds nothing but data written in such digits."""
    if not path or path == files.STANDARD_STREAM or not os.path.isfile(path):
        return None
    with files.reading(path) as file:
        data = files.read(file, _SAMPLE_BYTES)
    in_pairs = re.fullmatch(rb"(?i)\s*(?:(?:0x)?[0-9a-f]{2}(?:[\s,]+|$)){2,}+", data)
    named_so = path.lower().endswith(".hex") and re.fullmatch(rb"(?i)[0-9a-fx:,\s]{2,}", data)
    if named_so or (in_pairs and re.search(rb"(?i)[a-f]|\b0", data)):
        return "hex"
    return "binary" if re.fullmatch(rb"\s*(?:[01][\s,]*+){4,}+", data) else None
