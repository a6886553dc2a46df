"""Searches for the nearest codeword."""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import ptr8, ptr16


@micropython.viper
def leaders(table: ptr16, levels: ptr8, columns: ptr16, n: int, size: int) -> int:
    """For each syndrome, one bit (plus 1) of the lightest error that causes it, or 0 for a tie.

    The search goes by weight; `levels` starts as zeros and gets each weight plus 1. Meanwhile
    the top byte of an entry counts the ways to its syndrome, of which a single error has one for
    each of its bits. Two errors that meet give the distance, which is returned. n is at most 255.
    """
    for syndrome in range(size):
        table[syndrome] = 0
    levels[0] = 1
    level = 1
    distance = 0
    reached = 1
    while reached:
        for syndrome in range(size):
            if levels[syndrome] == level:
                for bit in range(n):
                    further = syndrome ^ columns[bit]
                    known = levels[further]
                    if known == 0 or known > level:
                        levels[further] = level + 1
                        table[further] = ((table[further] & 0xFF00) + 0x100) | (bit + 1)
                    elif known == level and distance == 0:
                        distance = 2 * level - 1
        reached = 0
        for syndrome in range(size):
            if levels[syndrome] == level + 1:
                reached = 1
                entry = table[syndrome]
                table[syndrome] = entry & 255 if entry >> 8 == level else 0
                if entry >> 8 != level and distance == 0:
                    distance = 2 * level
        level += 1
    return distance


@micropython.viper
def nearest(book: ptr8, word: ptr8, size: int, count: int) -> int:
    """Of `count` words of `size` bytes, the first nearest to `word`.

    The result is its distance << 11, plus 1024 if another is as near, plus its number.
    """
    best = 4096 << 11
    for number in range(count):
        distance = 0
        for i in range(size):
            rest = book[number * size + i] ^ word[i]
            while rest:
                rest &= rest - 1
                distance += 1
        if distance < best >> 11:
            best = (distance << 11) | number
        elif distance == best >> 11:
            best |= 1024
    return best


def passes() -> bool:
    table = array("H", range(4))
    distance = leaders(table, bytearray(4), array("H", (3, 2, 1)), 3, 4)
    return (distance, list(table)) == (3, [0, 3, 2, 1]) and nearest(b"\0\7", b"\5", 1, 2) == 2049
