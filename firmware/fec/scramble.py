"""Whitening."""

from array import array

from fec import DETECTED, const, kernels
from fec.code import Code, degree, flag, reflect, unsigned

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec.types import Buffer, Readable

_kernels = kernels.load("whitening")
_MAX_DEGREE = const(31)
_MAX_MASK = const(8192)  # bits
# The polynomial, the order of the bits in a byte, and whether it is multiplicative.
_NAMED = {
    "pn9": (0x221, "lsb", False),
    "ccsds": (0x1A9, "msb", False),
    "g3ruh": (0x21001, "msb", True),
}


class Scramble(Code):
    """XORs a frame with a `mask` of binary digits that repeats, or with a register's sequence.

    That of `g` starts with the bits of `seed`, by default all ones. With `multiplicative`, the
    frame is divided by g instead. `order` is "lsb" if each byte takes the bits low bit first.
    """

    def __init__(
        self,
        name: str | None = None,
        g: int | None = None,
        seed: int | None = None,
        order: str | None = None,
        multiplicative: bool = False,
        mask: str | None = None,
        engine: str = "cpu",
    ) -> None:
        self._on_pio(engine)
        multiplicative, default_order = flag("multiplicative", multiplicative), "msb"
        if [name, g, mask].count(None) != 2:
            raise ValueError("give just one of name, g and mask")
        if name is not None:
            name = str(name).lower()
            if name not in _NAMED or multiplicative:
                raise ValueError("name is pn9, ccsds or g3ruh, and takes no multiplicative")
            g, default_order, multiplicative = _NAMED[name]
        if order not in (None, "msb", "lsb"):
            raise ValueError("order must be msb or lsb")
        low_first = int((order or default_order) == "lsb")
        if g is not None:
            taps, state = _register(g, seed, multiplicative)
            ways = (_kernels.DIVIDE, _kernels.MULTIPLY) if multiplicative else (_kernels.ADD,) * 2
            there, back = (array("i", (low_first, taps, state, way)) for way in ways)
            self._whiten = _kernels.by_register
        else:
            if seed is not None or multiplicative:
                raise ValueError("a mask takes no seed, and no multiplicative")
            taps, there = 0, _mask_plan(mask, low_first)
            back, self._whiten = there, _kernels.by_mask
        self._back = back
        self._doubts = array("i", (low_first, taps if multiplicative else 0, 0, _kernels.SPREAD))
        self._use(self._whiten, there, self._whiten, back, 0)
        self._measure(0)

    def encoded_length(self, length: int) -> int:
        return unsigned(length)

    def _decode(
        self,
        out: "Buffer",
        word: "Readable",
        length: int,
        erased: "Readable | None",
        lost: "Buffer | None",
    ) -> int:
        """Only a frame with erasures gets here."""
        self._whiten(out, word, self._back, length)
        if lost is not None:
            _kernels.by_register(lost, erased, self._doubts, length)
        return DETECTED


def _register(g: int, seed: int | None, multiplicative: bool) -> tuple[int, int]:
    """The taps and the first state of a register in Galois form."""
    if g < 3 or g & 1 == 0 or g >> _MAX_DEGREE > 1:
        raise ValueError("g must end in +1, and have a degree of 1 to 31")
    size = degree(g)
    ones = (1 << size) - 1
    if seed is None:
        seed = 0 if multiplicative else ones
    if not (0 if multiplicative else 1) <= seed <= ones:
        raise ValueError("seed must fit the register, and be 0 only if it is multiplicative")
    delays, state = g if multiplicative else reflect(g, size + 1), 0
    for i in range(size):
        if seed >> i & 1:  # it was sent i + 1 steps ago, or is to be sent after i
            state ^= delays >> (i + 1) if multiplicative else delays << i
    return delays >> 1, state & ones


def _mask_plan(mask: object, low_first: int) -> "array[int]":
    if not (isinstance(mask, str) and 0 < len(mask) <= _MAX_MASK) or mask.strip("01"):
        raise ValueError("mask must be a string of 1 to 8192 binary digits")
    plan = array("i", (low_first, len(mask)))
    for at in range(0, len(mask), _kernels.MASK_WORD):
        digits = mask[at : at + _kernels.MASK_WORD]
        plan.append(reflect(int(digits, 2), len(digits)))
    return plan
