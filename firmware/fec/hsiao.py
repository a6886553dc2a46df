"""Hsiao's odd-weight-column codes."""

from fec.tabled import TabledCode


class Hsiao(TabledCode):
    """The message and then its check bits. Corrects one error and detects two. k is at most 247."""

    def __init__(self, n: int = 72, k: int = 64, engine: str = "cpu") -> None:
        r = 3
        while r < 9 and (1 << (r - 1)) - r < k:
            r += 1
        if not 1 <= k <= 247 or n != k + r:
            raise ValueError("k must be 1 to 247, and n must be %d for k=%d" % (k + r, k))
        self._on_pio(engine)
        super().__init__(n, k, 4)
        units = [1 << bit for bit in range(r - 1, -1, -1)]
        self._tabulate(_columns(k, r) + units, list(range(n - 1, k - 1, -1)))


def _columns(k: int, r: int) -> list[int]:
    """The lightest odd columns. Of the last weight, those that keep the rows most even."""
    weights = bytearray(1 << r)
    for value in range(1, 1 << r):
        weights[value] = weights[value >> 1] + (value & 1)
    columns: list[int] = []
    for weight in range(3, r + 1, 2):
        left = [value for value in range(1 << r) if weights[value] == weight]
        if len(columns) + len(left) <= k:
            columns += left
            continue
        overlaps = [0] * len(left)  # of each with those of this weight that are taken
        while len(columns) < k:
            best = overlaps.index(min(overlaps))
            overlaps.pop(best)
            columns.append(left.pop(best))
            for i, value in enumerate(left):
                overlaps[i] += weights[value & columns[-1]]
    return columns
