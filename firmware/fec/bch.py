"""Binary narrow-sense BCH codes."""

from fec import const, kernels
from fec._parts.bch_design import binary_product, design
from fec.block import flip
from fec.code import Code, degree
from fec.division import FrameDivider, binary_table
from fec.field import Field
from fec.polynomial import LONGEST_BY_MATRIX, PRIMITIVE, PolynomialCode

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fec.types import Readable

# The bits of a length from 4,096 on. Matrices are slower to start than the kernels, and then
# quicker for each short block.
_LONG_FRAMES = const((1 << 28) - 4096)
_binary = kernels.load("binary")
_at_roots = _binary.at_roots


class Bch(PolynomialCode):
    """The message and then its remainder. Corrects `t` errors. n is at most 8191.

    A length other than 2^m - 1 is shortened: from the field of `prim`, or else from the least that
    has so many check bits. `extend` adds an even parity bit, which the argument n does not count.
    `nand` adds to the check bits the mask by which all ones, as in erased flash, is a codeword.

    With neither of those two, a field up to GF(256) and up to 32 check bits, PIO can divide.
    """

    pads_front = True

    def __new__(cls, *arguments: "Any", **options: "Any") -> "Any":
        """The codes that need more than bytes and one division are a class in another module."""
        if cls is Bch and _is_general(*arguments, **options):
            from fec.bch_general import GeneralBch

            return GeneralBch(*arguments, **options)
        return Code.__new__(cls)

    def __init__(
        self,
        n: int = 15,
        k: int = 7,
        engine: str = "cpu",
        *,
        prim: int | None = None,
        extend: bool = False,
        nand: bool = False,
    ) -> None:
        if _is_general(n, k, engine, prim, extend, nand):
            raise ValueError("for this code, extend fec.bch_general.GeneralBch and not Bch")
        fields = sorted(PRIMITIVE.values()) if prim is None else [prim]
        prim, self.t, classes = design(n, k, fields)
        field = self._field = Field(prim, 2, max(degree(prim), 2 * self.t))
        generator = 1
        for conjugates in classes:
            field.powers[: len(conjugates)] = bytes(conjugates)
            minimal = field.with_roots(len(conjugates))[: len(conjugates) + 1]
            generator = binary_product(generator, minimal)
        field.count = 2 * self.t
        super().__init__(generator, list(range(n - 1, -1, -1)), False, 2 * self.t + 1, engine)
        if self.engine == "cpu":
            unwanted = _LONG_FRAMES if n <= LONGEST_BY_MATRIX else 0
            frames = FrameDivider(binary_table(generator), k, n - k, unwanted)
            self._use(*frames.kernels(_binary.correct, (field, n - k)))

    def is_blank(self, word: "Readable", length: int | None = None) -> bool:
        """Whether a word is erased flash: all ones, but for at most t bits in each block.

        Without `nand`, ask this before decoding, which may take such a word for other data.
        """
        from fec._parts.blank import is_blank

        return is_blank(self, word, length)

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


def _is_general(
    n: int = 15,
    k: int = 7,
    engine: str = "cpu",
    prim: int | None = None,
    extend: bool = False,
    nand: bool = False,
) -> bool:
    return bool(n > 255 or (prim or 0) >> 9 or extend or nand)
