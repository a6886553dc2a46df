"""Tables of coset leaders, for decoding any linear code with few enough check bits."""

from array import array

from fec import kernels

MAX_CHECK_BITS = 14  # the table takes two bytes for each syndrome, and one more while it is made


def require_room(r: int) -> None:
    if r > MAX_CHECK_BITS:
        raise ValueError(
            "%d check bits need a syndrome table of %d KiB, and a board has room for %d check bits"
            % (r, 2 << r >> 10, MAX_CHECK_BITS)
        )


def leaders(columns: list[int], r: int) -> "tuple[array[int], int]":
    """A table for `SyndromeCode` that decodes to the nearest codeword, and the code's distance."""
    table = array("H", range(1 << r))
    search = kernels.load("search")
    distance = search.leaders(table, bytearray(1 << r), array("H", columns), len(columns), 1 << r)
    return table, distance
