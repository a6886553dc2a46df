"""Parity, Hamming and SECDED against table-driven loops in plain MicroPython."""

from array import array

from fec.hamming import Hamming, Secded
from fec.parity import Parity

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from bench.timing import DATA, SIZE, cost, tell
    from fec.tabled import TabledCode

PART = 256  # bytes that a plain loop is timed on: it has no cost for each call to spread


def plain_encode(out: bytearray, data: bytes, table: list[int], width: int) -> None:
    held = count = at = 0
    for byte in data:
        held = (held & 127) << width | table[byte]
        count += width
        while count >= 8:
            count -= 8
            out[at] = held >> count & 255
            at += 1


def plain_decode(out: bytearray, word: bytes, table: list[int], n: int, k: int) -> int:
    held = count = at = value = filled = status = 0
    mask = (1 << n) - 1
    for byte in word:
        held = (held & 511) << 8 | byte
        count += 8
        while count >= n:
            count -= n
            entry = table[held >> count & mask]
            status |= entry
            value = (value & 15) << k | entry & 255
            filled += k
            if filled == 8:
                out[at] = value
                at += 1
                filled = 0
    return status >> 8


def plain_wide(out: bytearray, data: bytes, tables: "list[array[int]]", checking: bool) -> int:
    """72 bits out for each block, as three small integers. In decoding, 8 are the syndrome."""
    high, middle, low = tables
    size = 9 if checking else 8
    at = syndromes = 0
    for start in range(0, len(data), size):
        a = b = c = index = 0
        for i in range(start, start + size):
            entry = index + data[i]
            a ^= high[entry]
            b ^= middle[entry]
            c ^= low[entry]
            index += 256
        out[at], out[at + 1], out[at + 2] = a >> 16, a >> 8 & 255, a & 255
        out[at + 3], out[at + 4], out[at + 5] = b >> 16, b >> 8 & 255, b & 255
        out[at + 6], out[at + 7] = c >> 16, c >> 8 & 255
        if checking:
            syndromes |= c & 255
        else:
            out[at + 8] = c & 255
        at += 17 - size
    return syndromes


def spanned(units: list[int], zero: int = 0) -> list[int]:
    """The table of a linear map, from its values for 1, 2, 4, and so on."""
    table = [zero]
    for unit in units:
        table += [entry ^ unit for entry in table]
    return table


def wide_tables(rows: list[int]) -> "list[array[int]]":
    tables = [array("I") for _ in range(3)]
    for lane, table in enumerate(tables):
        for at in range(0, len(rows), 8):
            units = [row >> (48 - 24 * lane) & 0xFFFFFF for row in reversed(rows[at : at + 8])]
            table.extend(array("I", spanned(units)))
    return tables


def codeword(code: "TabledCode", message: int, length: int) -> int:
    word = code.encode(message.to_bytes(length // 8, "big"))
    return int.from_bytes(word, "big") >> (-code.encoded_length(length) & 7)


def compare(
    name: str,
    code: "TabledCode",
    encoder: "Callable[[bytearray, bytes], object]",
    decoder: "Callable[[bytearray, bytes], int]",
) -> None:
    word, out, part = code.encode(DATA), bytearray(SIZE), DATA[:PART]
    coded = bytes(code.encode(part))
    plain, back = bytearray(len(coded)), bytearray(PART)
    peers = cost(lambda: encoder(plain, part)), cost(lambda: decoder(back, coded))
    ours = cost(lambda: code.encode_into(word, DATA)), cost(lambda: code.decode_into(out, word))
    assert (bytes(plain), bytes(back), bytes(out)) == (coded, part, DATA)
    for direction, mine, peer in zip(("encoding", "decoding"), ours, peers):
        tell("%s %s" % (name, direction), cost=mine / SIZE, peer=peer / PART)


def small(name: str, code: "TabledCode") -> None:
    n, k, width = code.n, code.k, code.encoded_length(8)
    encoding = spanned([codeword(code, 1 << bit, 8) for bit in range(8)])
    decoding = [2 << 8] * (1 << n)
    for message in range(1 << k):
        word = encoding[message] & ((1 << n) - 1)
        for wrong in range(n if code.distance > 2 else 0):
            decoding[word ^ 1 << wrong] = 1 << 8 | message
        decoding[word] = message
    compare(
        name,
        code,
        lambda out, data: plain_encode(out, data, encoding, width),
        lambda out, word: plain_decode(out, word, decoding, n, k),
    )


def wide(name: str, code: "TabledCode") -> None:
    encoding = wide_tables([codeword(code, 1 << (63 - bit), 64) for bit in range(64)])
    rows, bit = [], 72
    for position in range(1, 72):
        is_data = position & (position - 1) != 0
        bit -= is_data
        rows.append(is_data << bit | position << 1 | 1)
    decoding = wide_tables(rows + [1])
    compare(
        name,
        code,
        lambda out, data: plain_wide(out, data, encoding, False),
        lambda out, word: plain_wide(out, word, decoding, True),
    )


def main() -> None:
    small("parity:8", Parity(8))
    small("hamming:7,4", Hamming(7, 4))
    wide("secded:72,64", Secded(72, 64))
