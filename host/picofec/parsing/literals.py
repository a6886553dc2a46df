"""Bytes and bits in text: plain digits, or a list or a string from a program.

What could be read in two ways is refused.
"""

import re
from typing import NamedTuple

from picofec.errors import InputError, quote, warn
from picofec.parsing import notation

_SEPARATORS = re.compile(r"[\s:_,;|-]+")
_NEGATIVE = re.compile(r"(?<![^\s,])-[0-9]{1,3}(?![^\s,])")

STRING = r"""'(?:[^'\\\n]|\\.)*+'|"(?:[^"\\\n]|\\.)*+\""""
_STRING_OR_COMMENT = re.compile(rf"(?<!\\)({STRING})|/\*(?s:.*?)(?:\*/|\Z)|(?://|[#%](?!\S)).*")
_STRINGS = re.compile(rf"(?:b?(?:{STRING})\s*)++")
_ESCAPE = re.compile(rb"\\(?:x([0-9a-fA-F]{1,2})|([0-3][0-7]{2}|[0-7]{1,2})|(.))")
_ESCAPED = dict(zip(b"abfnrtv\\'\"", b"\a\b\f\n\r\t\v\\'\"", strict=True))

_LITERAL_NEXT = r"(?=[\[({'\"]|[\w.]+[('\"])"
_DECLARATION = re.compile(rf"([A-Za-z_][^='\"{{,]{{0,200}})=\s*(?:new \w+ ?\[\] ?)?{_LITERAL_NEXT}")
_LENGTH_AFTER = re.compile(r";\s*unsigned int \w+_len = \d+$")  # as `xxd -i` ends
_CONVERSIONS = "bytes|bytearray|fromhex|unhexlify|(?:as)?array|list|uint8|logical|tensor|GF2?|Bits"
_CALL = re.compile(
    rf"((?:\w+\.)?(?:{_CONVERSIONS}))\(\s*{_LITERAL_NEXT}(.*?)(?:, ?(dtype ?= ?[\w.'\"=]+))?\)",
    re.DOTALL,
)
_HEX_MARK = re.compile(r"(\b0|\\)x[0-9a-f]|\b[0-9a-f]{2,3}h\b|\bb['\"]", re.IGNORECASE)
_BYTE_CAST = re.compile(r"\((?:byte|u?int8_t|(?:unsigned )?char)\)")
_BYTE_TYPE = re.compile(r"char|byte|int8|\bu8\b", re.IGNORECASE)
_WIDE_TYPE = re.compile(r"(u?int|\b[uif])(16|32|64)|\b(short|int|long|d?word|float|double)\b", re.I)
_BIT_ITEM = re.compile(r"(1(?:\.0*)?|true)|0(?:\.0*)?|false", re.IGNORECASE)


class _Source(NamedTuple):
    """A value from a program, and the words around it, which tell its type."""

    value: str
    context: str


def binary_digits(text: str) -> str:
    """
    >>> binary_digits("0b10_1"), binary_digits("np.array([1, 0, 1])")
    ('101', '101')
    """
    if not text.strip("01"):
        return text
    value, context = _source(text)
    if (items := _items(value, context)) is not None:
        return _listed_bits(items)
    if sized := re.fullmatch(r"([0-9]{1,9})'b([01_]+)", value):
        value = sized[2].replace("_", "")
        if len(value) != int(sized[1]):
            raise InputError(f"{quote(text)} states {sized[1]} bits, and has {len(value)} digits")
    groups = _SEPARATORS.split(_unsigned(notation.unquoted(value)).lower())
    digits = "".join(group if len(group) < 3 else _unmarked(group) for group in groups)
    _require_digits(digits, "01", "binary", text)
    return digits


def _unmarked(group: str) -> str:
    return group[2:] if group.startswith("0b") else group.removesuffix("b")


def hex_bytes(text: str) -> bytes:
    r"""
    >>> hex_bytes("41 42"), hex_bytes("uint8_t a[] = {0x41, 66};"), hex_bytes(r"b'A\x42'")
    (b'AB', b'AB', b'AB')
    """
    _refuse_dump(text)
    value, context = _source(text)
    if (items := _items(value, context)) is not None:
        return _listed_bytes(items, context)
    if re.fullmatch(r"(?:\\?x[0-9a-fA-F]{2}\s*)++", value):  # a shell takes the backslashes away
        return bytes.fromhex(re.sub(r"[\\x]", "", value))
    is_data = value.startswith("b") or "\\" in value or _BYTE_TYPE.search(context)
    if _STRINGS.fullmatch(value) and is_data and not re.search("hex", context):
        literals = re.findall(rf"(b?)({STRING})", value)
        return b"".join(_string(body[1:-1], python=bool(prefix)) for prefix, body in literals)
    return _plain_hex(_unsigned(notation.unquoted(value)).lower(), text)


def is_marked_as_bytes(text: str) -> bool:
    """Whether more than the digits says that these are bytes.

    >>> [is_marked_as_bytes(text) for text in ("0x01", "bytes([1])", "uint8_t a[] = {1}", "01")]
    [True, True, False, False]
    """
    return bool(_HEX_MARK.search(text) or re.search(r"(bytes|bytearray|hex|hexlify)\(", text))


def without_comments(text: str) -> str:
    return _STRING_OR_COMMENT.sub(lambda match: match[1] or " ", text)


def _source(text: str) -> _Source:
    """Without comments, a declaration, and calls such as bytes(...)."""
    code = without_comments(notation.plain(text)).strip()
    if text.strip() and not code:
        raise InputError(f"{quote(text)} holds nothing but a comment")
    code, context = _LENGTH_AFTER.sub("", code.rstrip("; ")), ""
    if declared := _DECLARATION.match(code):
        code, context = code[declared.end() :].strip(), declared[1]
    for _ in range(3):
        if call := _CALL.fullmatch(code):
            code, context = call[2].strip(), f"{context} {call[1]} {call[3] or ''}"
    return _Source(code, context)


def _items(value: str, context: str) -> list[str] | None:
    """Those of a list in brackets."""
    if value[:1] + value[-1:] not in ("[]", "{}", "()"):
        return None
    inside = _BYTE_CAST.sub("", value[1:-1])
    items = re.findall(rf"(?<!\\)(?:{STRING})|[^\s,;]+", inside)
    bare = re.sub(rf"(?<!\\)(?:{STRING})", "0", inside)
    if re.search(r"[\[\](){}]", bare) or 1 < len(bare.strip("; \n").split(";")) < len(items):
        raise InputError(f"{quote(value)} has several rows: give one list")
    size = re.search(r"[\[;] ?([0-9]{1,9})\]", context)
    if size and int(size[1]) != len(items):
        raise InputError(f"the array is declared with {size[1]} items, and lists {len(items)}")
    return items


def _listed_bits(items: list[str]) -> str:
    words = [notation.unquoted(item).removeprefix("0b") for item in items]
    digits = "".join(words)
    if not digits.strip("01") and (len(words) == 1 or {*map(len, words)} == {8}):
        return digits
    bits = []
    for word in words:
        if not (match := _BIT_ITEM.fullmatch(word)):
            raise InputError(f"{quote(word)} in the list is no bit: each item must be 0 or 1")
        bits.append("1" if match[1] else "0")
    return "".join(bits)


def _listed_bytes(items: list[str], context: str) -> bytes:
    if not _BYTE_TYPE.search(context) and (wide := _WIDE_TYPE.search(context)):
        raise InputError(f"items of {wide[0]} are no bytes: list the bytes in the order wanted")
    bare = [item for item in items if re.fullmatch("[0-9a-fA-F]+", item)]
    if not context and bare == items:
        pairs = all(len(item) == 2 for item in items)
        if pairs and any(item[0] == "0" or not item.isdecimal() for item in items):
            return bytes.fromhex("".join(items))
        if max(map(len, items), default=0) == 2:
            raise InputError(
                f"the numbers in {quote(', '.join(items))} could be decimal or hex. For decimal "
                "write bytes([...]) around them, and for hex 0x before each"
            )
    return bytes(map(_byte, items))


def _byte(item: str) -> int:
    if re.fullmatch(STRING, item):
        text = item[1:-1]
        if len(data := _string(text, python=False)) == 1 and not text.isdecimal():
            return data[0]
        if len(notation.hex_digits(text) or "") in (1, 2):  # as map(hex, data) prints them
            return _byte(text)
    if len(notation.hex_digits(item) or "") > 2:
        raise InputError(f"{quote(item)} is wider than a byte: list the bytes in the order wanted")
    if re.fullmatch("0([89]|[0-9]{2,})[uU]?", item):
        raise InputError(f"{quote(item)} could be octal, decimal or hex: write it with 0x")
    if (value := notation.whole_number(item)) is None or value > 0xFF:
        raise InputError(f"{quote(item)} in the list is no byte: each item must be from 0 to 0xff")
    return value


def _string(body: str, *, python: bool) -> bytes:
    if re.fullmatch("(?:[0-9a-fA-F]{2})+", body):
        raise InputError(
            f"the string {quote(body)} could be hex digits or characters. For hex give the digits "
            "alone; for characters use `str.encode()`"
        )
    if not body.isascii():
        raise InputError(f"{quote(body)} is not ASCII: write its other bytes as \\x escapes")

    def unescaped(escape: re.Match[bytes]) -> bytes:
        if escape[1] and not python and re.match("[0-9a-fA-F]", body[escape.end() :][:1]):
            raise InputError(
                f"in {quote(body)}, the digit after {escape[0].decode()} could be part of it, as "
                "in C, or a character, as in Python. Write b before the quotes, or escape it too"
            )
        if escape[3] and escape[3][0] not in _ESCAPED:
            raise InputError(f"{escape[0].decode()} in {quote(body)} is no escape for a byte")
        if escape[3]:
            return bytes([_ESCAPED[escape[3][0]]])
        return bytes([int(escape[1], 16) if escape[1] else int(escape[2], 8)])

    return _ESCAPE.sub(unescaped, body.encode())


def _plain_hex(value: str, text: str) -> bytes:
    groups = [_hex_group(group) for group in _SEPARATORS.split(value)]
    _require_digits("".join(groups), "0123456789abcdef", "hex", text)
    for group in groups:
        if len(group) % 2:
            raise InputError(
                f"{quote(group)} has an odd number of hex digits, and a byte takes two. Add a 0, "
                "or give a part of a byte in bits. Decimal numbers go as bytes([1, 3, 16])"
            )
    _warn_of_hex(value)
    return bytes.fromhex("".join(groups))


def _warn_of_hex(value: str) -> None:
    items = [item.strip() for item in value.removesuffix(",").split(",")]
    bare = [item for item in items if not item.startswith("0x")]
    if len(items) > 1 and bare and all(re.fullmatch("[1-9][0-9]", item) for item in bare):
        warn(
            f"{quote(value)} is read as hex. If it has decimal numbers, write bytes([...]) around "
            "it; if it is hex, spaces in place of the commas say so"
        )
    if offset := re.match(r"(0{4,})\s{2,}[0-9a-f]{2} ", value):
        warn(f"{offset[1]} is read as data. If it is the offset of a dump, take it out")


def _hex_group(group: str) -> str:
    """The digits. A number that is marked as hex may lack a leading 0, or have one to spare."""
    if len(group) == 2 and group.isalnum() and group[1] != "h":
        return group
    digits = notation.hex_digits(group) or group.removeprefix("0x") or group
    if digits != group and len(digits) == 1:
        return "0" + digits
    return digits[1:] if re.fullmatch("0[a-f].h", group) else digits


def _refuse_dump(text: str) -> None:
    """Addresses and checksums are made of hex digits too, and would pass for data."""
    if text.lstrip().startswith(":") and text.upper().split()[1:][-1:] == [":00000001FF"]:
        raise InputError(
            "this is Intel HEX, which has addresses and checksums among its data. Convert it "
            "with `objcopy -I ihex -O binary`, and give that file"
        )
    first, second, *_ = (line.split() for line in [*text.lstrip()[:1000].splitlines(), "", ""])
    offsets = [line[0].rstrip(":").removeprefix("0x") for line in (first, second) if line]
    if len(first) < 2 or not all(re.fullmatch("[0-9a-fA-F]{4,16}", each) for each in offsets):
        return
    data = [group for group in first[1:] if re.fullmatch("[0-9a-fA-F]+", group)]
    steps = {int(offsets[-1], 16) - int(offsets[0], 16), 0} - {0}
    stands_out = first[0].endswith(":") or len(offsets[0]) > len(first[1])
    if re.fullmatch("0+:", first[0]) or (stands_out and len("".join(data)) / 2 in steps):
        raise InputError(
            "this is a dump with offsets, which are no data. Take that column out, or give the "
            "file itself; `xxd -p` prints the bytes alone"
        )


def _unsigned(value: str) -> str:
    """A dash may part digits, but not be their sign."""
    if negative := _NEGATIVE.search(value):
        raise InputError(f"{negative[0]} is negative, and so is neither a bit nor a byte")
    return value


def _require_digits(digits: str, alphabet: str, name: str, text: str) -> None:
    if stray := re.search(f"[^{alphabet}]", digits):
        raise InputError(
            f"{quote(stray[0])} in {quote(text)} is not a {name} digit. "
            "For text, use `str.encode()`"
        )
