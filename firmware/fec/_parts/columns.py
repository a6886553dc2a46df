"""The columns of a polynomial code's check matrix: the syndrome of an error at each position."""

from fec.code import degree, parity

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

# A primitive polynomial for each degree from 2 to 8.
PRIMITIVE = {2: 0x7, 3: 0xB, 4: 0x13, 5: 0x25, 6: 0x43, 7: 0x89, 8: 0x11D}


def remainders(poly: int, count: int) -> list[int]:
    """x^0, x^1, ... modulo `poly`."""
    top = 1 << degree(poly)
    found, value = [], 1
    for _ in range(count):
        found.append(value)
        value <<= 1
        if value & top:
            value ^= poly
    return found


def falling(poly: int, n: int) -> list[int]:
    """Those of a block that starts with its highest power."""
    return remainders(poly, n)[::-1]


def systematic(columns: "Iterable[int]", r: int, extra: int) -> tuple[list[int], list[int]]:
    """The columns with `extra` overall parity bits, 0 or 1; and the position of each check bit."""
    found = list(columns)
    if extra:  # its row is added to all others, so that each check bit is in one row alone
        found = [column << 1 | parity(column) ^ 1 for column in found] + [1]
    last = len(found) - 1  # from the end: where x has a short period, a message bit has it too
    backwards = found[::-1]
    return found, [last - backwards.index(1 << bit) for bit in range(r + extra)]
