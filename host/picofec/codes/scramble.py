"""Whitening: a mask, the sequence of a shift register, or a self-synchronising scrambler."""

import re
from collections.abc import Callable
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from picofec.algebra import poly
from picofec.algebra.bits import BitArray, Bits, binary, low_bit_first
from picofec.codes.base import DecodedFrames, Frames, Stage
from picofec.errors import InputError, quote, suggestion
from picofec.parsing import notation
from picofec.parsing.spec import Spec, spell

MAX_DEGREE = 31
MAX_MASK = 8192  # bits
ORDERS = "msb", "lsb"

# The polynomial, the order of the bits in a byte, and whether it is multiplicative.
NAMED = {
    "pn9": (0b10_0010_0001, "lsb", False),
    "ccsds": (0b1_1010_1001, "msb", False),
    "g3ruh": (0b10_0001_0000_0000_0001, "msb", True),
}


class Scramble(Stage):
    """Whitens a frame: XORs it with a mask, or with what a shift register makes.

    The sequence of `g` starts with the bits of `seed`, bit 0 first, and goes on by the recurrence
    whose characteristic polynomial is g. With `multiplicative`, the frame is divided by g, in
    which x^i is a delay of i bits, and bit i of `seed` is the one sent i + 1 steps before it.

    >>> Scramble("pn9").encode(bytes(4)).hex(), str(Scramble(mask="110").encode("0000000"))
    ('ffe11d9a', '1101101')
    """

    family, example, since = "scramble", "scramble:pn9", "0.2.0"
    messages_fare_alike = True
    selftest_specs = (
        "scramble:pn9",
        "scramble:g=x^31+x^28+1,seed=0x6b1d2c35,order=lsb,multiplicative",
        "scramble:mask=101010000010010",
        "repeat:3+scramble:g=x^7+x^4+1,multiplicative",  # it spreads what is lost
    )

    def __init__(
        self,
        name: str | None = None,
        g: int | None = None,
        seed: int | None = None,
        order: str | None = None,
        multiplicative: bool = False,
        mask: str | None = None,
    ) -> None:
        _require_one(name, g, mask)
        if mask is not None and (seed is not None or multiplicative):
            raise InputError(
                "a mask is XORed as it stands: it takes no seed, and no multiplicative"
            )
        if name is not None and multiplicative:
            raise InputError(f"{name} says what kind it is. With multiplicative, give g instead")
        self.g, usual_order, self.multiplicative = (
            NAMED[name] if name else (g or 1, "msb", multiplicative)
        )
        self.mask, self.order, self.degree = mask, order or usual_order, poly.degree(self.g)
        usual_seed = 0 if self.multiplicative else (1 << self.degree) - 1
        self.seed = usual_seed if seed is None else seed
        if mask is None:
            self._require_register()
        self.only_reorders = not self.multiplicative

        given = {
            "seed": self.seed != usual_seed and self.seed,
            "order": self.order != usual_order and self.order,
            "multiplicative": multiplicative,
        }
        source = {"name": name, "g": g, "mask": mask}
        self._parameters = {key: value for key, value in (source | given).items() if value}
        start = name or (f"mask={mask}" if mask else f"g={poly.show(self.g)}")
        self.spec = spell(f"scramble:{start}", **given | {"seed": given["seed"] and hex(self.seed)})

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        multiplicative = spec.flag("multiplicative")
        spec.rename(["poly"], "g")
        spec.rename(["init"], "seed")
        order = spec.choice("order", ORDERS) if spec.has("order") else None
        g, seed, mask = (spec.take(key) for key in ("g", "seed", "mask"))
        return cls(
            spec.take("name", positional=True),
            None if g is None else poly.parse(g, MAX_DEGREE),
            None if seed is None else _seed(spec, seed),
            order,
            multiplicative,
            None if mask is None else _mask(spec, mask),
        )

    def parameters(self) -> dict[str, Any]:
        return self._parameters

    def encoded_length(self, length: int) -> int:
        return length

    @property
    def delays(self) -> list[int]:
        """Each bit that enters the register has those XORed in that entered so many steps ago."""
        taps = self.g if self.multiplicative else poly.reflect(self.g, self.degree + 1)
        return [delay for delay in range(1, self.degree + 1) if taps >> delay & 1]

    def sequence(self, length: int) -> BitArray:
        """What a frame of zeros is sent as, in the order in which the bits are made."""
        if self.mask is not None:
            return np.resize(Bits(self.mask).array(), length)
        seed = binary([self.seed], self.degree)
        if self.multiplicative:  # the seed stands just before the frame
            start = self._times(np.hstack([seed, np.zeros_like(seed)]))[:, self.degree :]
        else:
            start = self._times(seed[:, ::-1])
        return self._divided(np.pad(start, ((0, 0), (0, length)))[:, :length]).ravel()

    def encode_frames(self, messages: BitArray) -> BitArray:
        sequence = self.sequence(messages.shape[1])
        if not self.multiplicative:
            return np.asarray(messages ^ self._in_turn(sequence))
        return self._in_turn(self._divided(self._in_turn(messages)) ^ sequence)

    def decode_frames(self, received: Frames, length: int) -> DecodedFrames:
        bits, erased, confidence = received.bits, received.erased, received.confidence
        bits = bits ^ self._in_turn(self.sequence(length))
        if self.multiplicative:  # a bit of the message is as unreliable as the worst that it sums
            bits = self._spread(bits, np.bitwise_xor)
            erased = None if erased is None else self._spread(erased, np.logical_or)
            confidence = None if confidence is None else self._spread(confidence, np.minimum)
        return DecodedFrames.of(Frames(bits, erased, confidence), False, received.has_erasures())

    def _in_turn(self, rows: NDArray[Any]) -> NDArray[Any]:
        """From the order of a frame to that of the register, or back."""
        return rows.take(low_bit_first(rows.shape[-1]), axis=-1) if self.order == "lsb" else rows

    def _spread(self, rows: NDArray[Any], join: Callable[..., Any]) -> NDArray[Any]:
        return self._in_turn(self._times(self._in_turn(rows), join=join))

    def _times(
        self, rows: NDArray[Any], scale: int = 1, join: Callable[..., Any] = np.bitwise_xor
    ) -> NDArray[Any]:
        """Each row times D(x^scale), where D is 1 plus x to each of the `delays`."""
        product = rows.copy()
        for delay in self.delays:
            later = product[:, scale * delay :]
            join(later, rows[:, : later.shape[1]], out=later)
        return product

    def _divided(self, rows: BitArray) -> BitArray:
        """Over GF(2), D(x)^2 is D(x^2), and so 1 / D(x) is D(x) D(x^2) D(x^4) and so on."""
        for doubling in range(rows.shape[1].bit_length()):
            rows = self._times(rows, 1 << doubling)
        return rows

    def _require_register(self) -> None:
        if not (1 <= self.degree <= MAX_DEGREE and self.g & 1):
            raise InputError(
                f"a scrambler's g ends in +1 and has a degree of 1 to {MAX_DEGREE}, unlike "
                f"{poly.show(self.g)}. Write all its terms, as in g=x^9+x^5+1"
            )
        if self.seed >> self.degree:
            raise InputError(
                f"the seed {self.seed:#x} has more bits than the {self.degree} of the register of "
                f"{poly.show(self.g)}"
            )
        if not (self.seed or self.multiplicative):
            raise InputError("from seed=0 the sequence is all zeros, and whitens nothing")
        all_ones = self.seed == (1 << self.degree) - 1
        if all_ones and self.g.bit_count() % 2 == 0 and not self.multiplicative:
            raise InputError(
                f"{poly.show(self.g)} has an even number of terms, so from a seed of ones it gives "
                "only ones, and whitens nothing. See that g has its top term, or give another seed"
            )


def _require_one(name: str | None, g: int | None, mask: str | None) -> None:
    if name is not None and name not in NAMED:
        raise InputError(
            f"no scrambler is called {quote(name)}. {suggestion(name, NAMED)} "
            "For one of your own, give g= or mask="
        )
    if [name, g, mask].count(None) != 2:
        raise InputError(f"a scrambler takes just one of a name ({', '.join(NAMED)}), g= and mask=")


def _seed(spec: Spec, text: str) -> int:
    if len(text) > 1 and re.fullmatch("[01]+", text):
        spec.refuse(f"seed={text} could be binary or decimal. Write 0b{text}, or write it in hex")
    return spec.whole_number("seed", text)


def _mask(spec: Spec, text: str) -> str:
    """As binary digits. Leading zeros count, in hex too."""
    text = re.sub(r"[\s_]", "", text)
    if digits := notation.hex_digits(text):
        text = f"{int(digits, 16):0{4 * len(digits)}b}"
    if not re.fullmatch("[01]+", text := text.removeprefix("0b")):
        spec.refuse("mask is binary digits, or hex after 0x")
    if len(text) > MAX_MASK:
        spec.refuse(f"a mask has up to {MAX_MASK:,} bits, not {len(text):,}")
    return text
