"""Binary narrow-sense BCH codes."""

from fec import const, kernels
from fec.block import flip
from fec.division import FrameDivider, binary_table
from fec.field import Field
from fec.polynomial import LONGEST_BY_MATRIX, PRIMITIVE, PolynomialCode

# The bits of a length from 4,096 on. Matrices are slower to start than the kernels, and then
# quicker for each short block.
_LONG_FRAMES = const((1 << 28) - 4096)
_binary = kernels.load("binary")
_at_roots = _binary.at_roots


class Bch(PolynomialCode):
    """The message and then its remainder. Corrects `t` errors. n is at most 255.

    A length other than 2^m - 1 is shortened from the least m that has so many check bits. With up
    to 32 of them, PIO can do the division.
    """

    pads_front = True

    def __init__(self, n: int = 15, k: int = 7, engine: str = "cpu") -> None:
        m, self.t, classes = _design(n, k)
        field = self._field = Field(PRIMITIVE[m], 2, max(m, 2 * self.t))
        generator = 1
        for conjugates in classes:
            field.powers[: len(conjugates)] = bytes(conjugates)
            product = 0
            for coefficient in field.with_roots(len(conjugates))[: len(conjugates) + 1]:
                product = product << 1 ^ (generator if coefficient else 0)
            generator = product
        field.count = 2 * self.t
        super().__init__(generator, list(range(n - 1, -1, -1)), False, 2 * self.t + 1, engine)
        if self.engine == "cpu":
            unwanted = _LONG_FRAMES if n <= LONGEST_BY_MATRIX else 0
            frames = FrameDivider(binary_table(generator), k, n - k, unwanted)
            self._use(*frames.kernels(_binary.mend, (field, n - k)))

    def _repair(self, at: int) -> bool:
        field, n = self._field, self.n
        r, end, order = n - self.k, 8 * (at + self._stride), field.order
        # At each root, the word has the value of its syndrome over x^r.
        _at_roots(
            field.syndromes, field.exp, self._syndromes, end - r, end, order - r, field.count, order
        )
        found = field.locate(n, 0)
        for i in range(found):
            flip(self._block, n - 1 - field.powers[i])
        return found >= 0


def _design(n: int, k: int) -> tuple[int, int, list[list[int]]]:
    """m, t, and the powers of alpha that are the generator's roots, in classes of conjugates."""
    for m in range(2, 9):
        order = (1 << m) - 1
        if order < n or not 0 < k < n:
            continue
        roots: list[int] = []
        classes = []
        power = 1
        while power < order and (len(roots) < n - k or power in roots):
            if power not in roots:
                classes.append(list({(power << i) % order for i in range(m)}))
                roots += classes[-1]
            power += 2
        if len(roots) == n - k:
            return m, power // 2, classes
        if order == n:
            break
    raise ValueError("there is no BCH code of %d bits with %d message bits" % (n, k))
