"""The search for an LFSR digest.

Take the bits of a message as a polynomial M, with the first as its lowest term. With the generator
g, the digest is key * M + xorout (mod g). That is the equation of a CRC's init and xorout, with M
in place of x^L. So `constants` solves it, once `generators` has found g.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice, pairwise

from picofec.algebra import poly
from picofec.identification import constants, generators
from picofec.identification.cuts import Cut
from picofec.identification.fit import REFLECTED, SHARES, Fit, passing
from picofec.identification.lfsr import Digest

WIDTHS = (8, 16)
LONGEST = 64  # bytes

# reflect and backwards. At one length, each of the last two is one of the first two in disguise.
_FORMS = (False, False), (False, True), (True, True), (True, False)
_MOST_WORDS = 32


def search(cut: Cut) -> Iterator[Fit]:
    width = cut.layout.field.width
    if width not in WIDTHS or any(len(sample.covered) > LONGEST for sample in cut.first):
        return
    samples = list(islice(cut.sampled(), _MOST_WORDS))
    for reflect, backwards in _FORMS:
        turned = partial(_turned, width, reflect)
        words = [
            (_polynomial(sample.covered, reflect, backwards), turned(sample.value))
            for sample in samples
        ]
        for generator in sorted(generators.candidates(words, width, cut.may_fail > 0, _multiples)):
            equations = [constants.Equation(poly.remainder(m, generator), c) for m, c in words]
            if solution := constants.solve(generator, equations, cut.may_fail):
                key, xorout = constants.simplest(solution.space, width)
                taps = generator ^ 1 << width
                code = Digest(width, turned(taps), turned(key), turned(xorout), reflect, backwards)
                if passed := passing(code, cut):
                    fitted = 2 * width - 1 + (width if xorout else 0)
                    yield Fit(code, cut.layout, passed, SHARES["digest"] / len(_FORMS) / 2, fitted)


def _turned(width: int, reflect: bool, value: int) -> int:
    """From a register to a polynomial, or back. If it shifts right, its top bit is x^0."""
    return value if reflect else poly.reflect(value, width)


def _polynomial(data: bytes, reflect: bool, backwards: bool) -> int:
    low_bit_first = data if reflect else data.translate(REFLECTED)
    return int.from_bytes(low_bit_first, "big" if backwards else "little")


def _multiples(words: Sequence[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    """Differences of words lack xorout, and the cross product of two of those lacks the key."""
    differences = ((a[0] ^ b[0], a[1] ^ b[1]) for a, b in pairwise(words))
    for used, ((m1, c1), (m2, c2)) in enumerate(pairwise(differences), 3):
        yield poly.multiply(m1, c2) ^ poly.multiply(m2, c1), used
