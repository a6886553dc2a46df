"""Hsiao's odd-weight-column codes."""

import numpy as np

from picofec.algebra.bits import BitArray, binary
from picofec.codes.hamming import require_size
from picofec.codes.syndrome import SyndromeCode, systematic


class Hsiao(SyndromeCode):
    """Corrects one error and detects two, like SECDED, with the fewest and most even parity sums.

    >>> Hsiao(72, 64).check.sum(axis=1).tolist()
    [27, 27, 27, 27, 27, 27, 27, 27]
    """

    family, example = "hsiao", "hsiao:72,64"
    selftest_specs = "hsiao:22,16", "hsiao:72,64"

    def __init__(self, n: int, k: int) -> None:
        require_size(self.family, n, k, 1)
        super().__init__(*systematic(_columns(k, n - k)), 4, list(range(k)))
        self.spec = f"hsiao:{n},{k}"


def _columns(k: int, r: int) -> BitArray:
    """All columns of weight 3 in rising order, then of weight 5, and so on.

    Of a weight that is only partly needed, each next one is the first of those that fall on the
    least loaded rows.
    """
    chosen: list[BitArray] = []
    for weight in range(3, r + 1, 2):
        left = list(binary([value for value in range(2**r) if value.bit_count() == weight], r))
        if len(chosen) + len(left) <= k:
            chosen += left
            continue
        load = np.zeros(r, int)
        while len(chosen) < k:
            chosen.append(left.pop(int(np.argmin(np.array(left) @ load))))
            load += chosen[-1]
    return np.array(chosen)
