"""Finding errors by algebra in GF(2^m), as BCH and Reed-Solomon codes do."""

import numpy as np

from picofec.algebra import locator
from picofec.algebra.field import Elements, Field
from picofec.algebra.wide_field import WideField
from picofec.explain.page import Page, listed


def locate(page: Page, gf: Field | WideField, word: Elements, exponents: list[int]) -> None:
    """From a word's values at the roots a^exponent of the generator to its wrong positions."""
    names = {0: "0"} | {a: f"a^{i}" for i, a in enumerate(gf.power(range(gf.order)).tolist())}
    powers = np.arange(len(word) - 1, -1, -1)  # of x, at each position
    syndromes = np.bitwise_xor.reduce(gf.multiply(word, gf.power(np.outer(exponents, powers))), 1)
    page.say("A codeword w(x) is 0 at each root of g. The received word gives these syndromes:")
    rows = zip(exponents, syndromes.tolist(), strict=True)
    page.table(["root", "w(root)", "in hex"], ((f"a^{i}", names[s], f"{s:02x}") for i, s in rows))
    if not syndromes.any():
        return
    one = locator.of_erasures(gf, syndromes[None, :0], len(exponents) + 1)
    (found,), (length,) = locator.berlekamp_massey(gf, syndromes[None], one, np.zeros(1, np.int64))
    terms = [f"{names[c]} x^{i}" for i, c in enumerate(found.tolist()) if c and i]
    at_positions = gf.multiply(found, gf.power(-np.outer(powers, np.arange(len(found)))))
    roots = np.flatnonzero(np.bitwise_xor.reduce(at_positions, 1) == 0)
    page.say(
        "Berlekamp and Massey's method finds the shortest shift register that makes this sequence. "
        "Its polynomial is the error locator L, which has a root a^-i for an error in the "
        f"coefficient of x^i, at position {len(word) - 1} - i. A repair needs as many roots as the "
        f"register is long, and at most {len(exponents) // 2}."
    )
    page.values(
        {
            "L(x)": " + ".join(["1", *terms]),
            "length": length,
            "roots": listed(f"a^-{powers[at]}" for at in roots),
            "positions": listed(roots),
        }
    )
