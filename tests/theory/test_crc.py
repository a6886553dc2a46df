import random
from fractions import Fraction
from functools import reduce

import numpy as np
import pytest

from picofec.algebra import factors, poly
from picofec.algebra.bits import binary
from picofec.codes import crc_named
from picofec.theory import crc, multiples
from picofec.theory.weights import least_weight, linear_weights
from support import EXAMPLES

CRC32, CCITT = 0x104C11DB7, 0x11021


def weights_of(g, bits):
    return linear_weights(binary([g << i for i in range(bits)], bits + poly.degree(g)))


def test_worked_factors_and_periods():
    for n, expected in EXAMPLES["polynomials"]["factors_of_xn_plus_1"].items():
        assert [f"{f:b}" for f in factors.factor(1 << int(n) | 1)] == expected
    for g, period in EXAMPLES["polynomials"]["period"].items():
        assert factors.period(int(g, 2)) == period


def test_every_small_polynomial_against_trial():
    for g in range(2, 512):
        found = factors.factor(g)
        assert reduce(poly.multiply, found) == g
        assert all(poly.remainder(f, d) for f in found for d in range(2, min(f, 32)))
        period = next(
            (n for n in range(1, 256) if g & 1 and not poly.remainder(1 << n | 1, g)), None
        )
        assert factors.period(g) == period


@pytest.mark.parametrize(("distance", "bits"), [(6, 268), (5, 2974), (4, 91607)])
def test_koopmans_edges_of_crc_32(distance, bits):
    assert crc.distance(CRC32, bits) == (distance, True)
    assert crc.distance(CRC32, bits + 1) == (distance - 1, True)


def test_koopmans_lengths_of_crc_32c():
    found = list(crc.reaches(0x11EDC6F41))
    assert found == [(4, 2147483615, True), (6, 5243, True), (8, 177, True), (10, 47, True)]


def test_the_searches_agree_with_the_weights():
    draw = random.Random(1)
    for _ in range(60):
        width, bits = draw.randint(1, 16), draw.randint(1, 90)
        g = 1 << width | draw.getrandbits(width)
        least = least_weight(weights_of(g, bits))
        assert crc.distance(g, bits) == (least, True)
        for reach in crc.reaches(g):
            assert (least >= reach.distance) == (bits <= reach.data_bits)


@pytest.mark.parametrize("pairs", [1, 15])
def test_the_search_for_four_terms_agrees_with_the_plain_one(pairs, monkeypatch):
    monkeypatch.setattr(multiples, "_PAIRS_PER_GAP", pairs)  # 1 leaves many gaps unlisted
    draw, spans = random.Random(2), []
    for _ in range(20):
        g = poly.multiply(0b11, 1 << 21 | draw.getrandbits(21) | 1)
        span = min(300, factors.period(g))
        spans.append(multiples._meet(g, 4, span))
        assert multiples._four_terms(g, span) == spans[-1]
    assert None in spans
    assert any(spans)


def test_a_search_that_is_too_large_gives_a_bound(monkeypatch):
    monkeypatch.setattr(multiples, "MAX_SUMS", 20_000)
    assert crc.distance(crc_named("CRC-64/XZ").model.generator, 300) == (6, False)


@pytest.mark.parametrize("p", [0, 1e-12, 1e-8, 1e-3, 0.5, 0.9, 1])
@pytest.mark.parametrize("g", [CCITT, 0b1011, 0b101100])
def test_the_undetected_probability_is_exact(g, p):
    weights, flip = weights_of(g, 40), Fraction(p)
    n = len(weights) - 1
    truth = sum(a * flip**w * (1 - flip) ** (n - w) for w, a in enumerate(weights) if w)
    assert crc.undetected_probability(g, 40, p) == (pytest.approx(truth, rel=1e-12, abs=0), True)
    assert crc.weights(g, 40) == weights


@pytest.mark.parametrize("g", [0x1864CF, CCITT])
def test_the_estimate_is_labelled_and_within_a_factor_of_4(g, monkeypatch):
    rates = 1e-6, 1e-3, 0.1
    exact = [crc.undetected_probability(g, 2000, p).value for p in rates]
    monkeypatch.setattr(crc, "MAX_DUAL_WIDTH", 0)
    values, labels = zip(*(crc.undetected_probability(g, 2000, p) for p in rates), strict=True)
    assert not any(labels)
    assert np.allclose(np.log2(values), np.log2(exact), atol=2)
