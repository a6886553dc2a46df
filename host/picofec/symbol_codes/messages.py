"""Whole messages in a symbol code, from values or files and to files."""

from functools import cache
from typing import NamedTuple

from picofec import files, parsing
from picofec.algebra.bits import Bits
from picofec.codes import Status
from picofec.errors import InputError
from picofec.symbol_codes import catalogue
from picofec.symbol_codes.gray import Gray
from picofec.symbol_codes.table import MAX_BITS, Reading, SymbolCode
from picofec.symbol_codes.utf8 import Utf8


class Writing(NamedTuple):
    bits: Bits
    text: str  # the words as people write them
    needs_length: bool  # whether the padding of the last byte would read as a word


def encode(
    code: SymbolCode | str,
    text: str | bytes | Bits | None = None,
    *,
    file: str | None = None,
    out: str | None = None,
) -> Writing:
    """The words for a message.

    Args:
        code: A symbol code or its spec.
        text: A text, or the bytes or bits of its characters. For a Gray code, those are numbers.
        file: In place of `text`, a text file.
        out: A file for the bits. It may be `file` only if they give the whole text back.

    >>> encode("morse", "sos").text
    '... --- ...'
    """
    code = catalogue.code(code)
    if (text is None) == (file is None):
        raise InputError("give either a text or `file=`")
    if text is None:
        text = _characters(code, Bits(files.read_bytes(file or "", MAX_BITS // 8)))
    elif isinstance(text, bytes | Bits):
        given = Bits.of(text)
        text = code.from_binary(given) if isinstance(code, Gray) else _characters(code, given)
    words = code.words(text)
    bits = Bits(code.gap.join(words))
    if file and out:
        back = code.decode(Bits(bits.data), padded=True)
        if back.text != text or back.status is not Status.CLEAN:
            files.require_distinct(file, out)  # the code has no small letters, say
    if out:
        files.write_bytes(out, bits.data)
    return Writing(bits, " ".join(map(cache(code.write), words)), code.may_misread(-len(bits) % 8))


def decode(
    code: SymbolCode | str,
    received: str | bytes | Bits | None = None,
    *,
    file: str | None = None,
    out: str | None = None,
    length: int | None = None,
) -> Reading:
    """The text that some words stand for. Invalid words are listed in the result.

    Args:
        code: A symbol code or its spec.
        received: Words as people write them, bits, or bytes, of which the last may be padded.
        file: In place of `received`, written words or packed bits.
        out: A file for the text. It may be `file` only if all words are valid.
        length: Of the bits, only so many are words.

    >>> decode("morse", "... --- ...").text
    'SOS'
    """
    code = catalogue.code(code)
    if (received is None) == (file is None):
        raise InputError("give either the received words or `file=`")
    if received is None:
        data = files.read_bytes(file or "", MAX_BITS // 8)
        received = saved if code.is_written(saved := parsing.decode(data)) else data
    bits = code.read(received) if isinstance(received, str) else Bits.of(received)
    if length is not None and length > len(bits):
        raise InputError(f"the length is {length} bits, but the data has {len(bits)}")
    padded = isinstance(received, bytes) and length is None
    reading = code.decode(bits if length is None else Bits(bits.data, length), padded=padded)
    if reading.status is Status.DETECTED:
        files.require_distinct(file, out)
    if out:
        files.write_bytes(out, reading.text.encode(errors="surrogateescape"))
    return reading


def _characters(code: SymbolCode, message: Bits) -> str:
    if len(message) % 8:
        raise InputError(f"{code.name} encodes characters, and not bits: give them with `text=`")
    if isinstance(code, Utf8):  # where a guess at the encoding would change the text
        try:
            return message.data.decode()
        except UnicodeDecodeError as error:
            raise InputError(
                f"the input is no UTF-8 at byte {error.start}. Save it as UTF-8, or type the text"
            ) from None
    if message.data.isascii() and code.word("\0"):  # then zero bytes are no sign of UTF-16
        return message.data.decode()
    return parsing.decode(message.data)
