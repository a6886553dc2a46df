"""A Reed-Solomon word fares alike alone, in plain Python, and among many, in numpy."""

import numpy as np
import pytest

from picofec import code
from picofec.algebra import locator
from picofec.algebra.field import field

WORDS = 8 * locator.FEW


@pytest.mark.parametrize("erasing", [False, True])
@pytest.mark.parametrize(
    "spec",
    ["rs:255,223", "rs:255,251", "rs:9,8", "rs:40,33", "rs:11,6,fcr=112,prim=0x187,generator=173"],
)
def test_a_word_fares_alike_alone_and_among_many_beyond_the_limit_too(spec, erasing):
    rs, rng = code(spec), np.random.default_rng(1)
    n, r = rs.n // 8, rs.distance - 1
    sent = np.packbits(rs.encode_blocks(rng.integers(0, 2, (WORDS, rs.k), np.uint8)), axis=1)
    erasures = rng.integers(0, r + 2, (WORDS, 1)) * erasing
    errors = rng.integers(0, np.maximum(0, r - erasures) // 2 + 3)
    ranks = rng.random(sent.shape).argsort()
    erased, wrong = ranks < erasures, ranks >= n - errors
    words = sent ^ rng.integers(1, 256, sent.shape, np.uint8) * wrong
    words ^= rng.integers(0, 256, sent.shape, np.uint8) * erased

    repaired, failed = rs.correct_symbols(words, erased)
    within = (2 * errors + erasures <= r).ravel()
    assert (repaired[within] == sent[within]).all() and not failed[within].any()
    assert within.any() and failed.any()
    for step in (1, 7):
        for at in range(0, WORDS, step):
            rows = slice(at, at + step)
            alone, gave_up = rs.correct_symbols(words[rows], erased[rows])
            assert (alone == repaired[rows]).all() and (gave_up == failed[rows]).all()


def test_the_key_equation_has_one_solution_in_a_small_field_too():
    gf, r = field(0b10011), 6
    syndromes = np.random.default_rng(1).integers(0, 16, (WORDS, r), np.uint8)
    many = locator.solve(gf, syndromes, syndromes[:, :0])
    solvable = np.flatnonzero(2 * many.lengths <= r)
    assert solvable.size > locator.FEW
    for row in solvable:
        one = locator.solve(gf, syndromes[[row]], syndromes[[row], :0])
        assert all((alone == among[row]).all() for alone, among in zip(one, many, strict=True))
