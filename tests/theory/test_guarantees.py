"""Every guarantee, closed form and interval, against enumeration on random small chains.

PICOFEC_ROUNDS=100 tries a hundred times as many.
"""

import os

import numpy as np
import pytest

from picofec import channel, code
from picofec.algebra.bits import low_bit_first
from picofec.codes import FAMILIES
from picofec.sweeps import measure
from picofec.theory.analysis import analyse_length
from picofec.theory.rates import closed_form, sure_to_correct
from small_chains import STAGES, chains, every_word, fates, of_weight, true_rates
from support import random_bits

# Many random chains are of the kind that a user is warned of.
pytestmark = pytest.mark.filterwarnings("ignore::picofec.errors.InputWarning")
rounds = pytest.mark.parametrize("seed", range(int(os.environ.get("PICOFEC_ROUNDS", "1"))))
PATTERNS = 1000  # of one weight
FIGURES = "fer", "ber", "undetected"


def up_to(errors, subject, length):
    """The fates of two messages under each number of errors from 1 to that."""
    size = subject.encoded_length(length)
    for weight in range(1, min(errors, size) + 1):
        yield fates(subject, random_bits(weight, 2, length), of_weight(size, weight, PATTERNS))


def enumerable(seed, count, **options):
    """Chains whose every message can be tried with every pattern."""
    return chains(seed, count, 11, range(1, 6), **options)


def test_every_family_is_drawn():
    assert set(STAGES) == set(FAMILIES)


@rounds
def test_the_guaranteed_errors_are_corrected(seed):
    under_rs = chains(seed, 25, 100, stages=(2, 2, 3), first=["rs"])
    for spec, length in chains(seed, 35, 70) + under_rs:
        for found in up_to(sure_to_correct(code(spec), length), code(spec), length):
            assert not found.lost.any(), (spec, length)


@rounds
def test_what_info_states_holds(seed):
    for spec, length in chains(seed, 50, 26, range(1, 11), stages=(1, 1, 2, 3)):
        subject, case = code(spec), (spec, length)
        stated = analyse_length(subject, length)
        assert stated.corrects == sure_to_correct(subject, length), case
        assert not any(found.clean.any() for found in up_to(stated.detects, subject, length)), case
        for found in up_to(stated.detects_while_correcting or 0, subject, length):
            assert not found.undetected.any(), case

        words = subject.encode_frames(every_word(length))
        values = np.packbits(np.pad(words, ((0, 0), (0, 32 - words.shape[1]))), 1).view("u4")
        apart = np.bitwise_count(values ^ values.T)
        assert apart[apart > 0].min() >= stated.distance, case
        whole = stated.symbol_bits == 1 and (stated.n, stated.k) == (words.shape[1], length)
        if whole and stated.distance_exact:
            assert apart[apart > 0].min() == stated.distance, case
        if whole and stated.weights:
            assert np.bincount(apart[0], minlength=stated.n + 1).tolist() == stated.weights, case
        if whole and stated.linear:
            assert np.isin(values ^ values.T, values).all(), case
        if stated.systematic:
            columns = {column.tobytes() for column in words.T}
            assert all(bit.tobytes() in columns for bit in every_word(length).T), case


@rounds
def test_a_crc_detects_the_bursts_and_odd_errors_that_info_states(seed):
    for spec, length in chains(seed, 40, 30, stages=(1,), first=["crc"]):
        subject, stated = code(spec), analyse_length(code(spec), length)
        model, size = subject.model, stated.n
        covered = length if "the data alone" in " ".join(stated.notes) else size
        span = min(stated.crc.burst, covered)
        bursts = np.vstack(
            [
                np.pad(every_word(span)[1:], ((0, 0), (start, covered - span - start)))
                for start in range(covered - span + 1)
            ]
        )
        bursts = bursts[:, low_bit_first(covered)] if model.refin else bursts
        patterns = np.pad(bursts, ((0, 0), (0, size - covered)))
        if stated.crc.odd_errors:
            patterns = np.vstack([patterns, of_weight(size, min(3, size - 1) | 1, PATTERNS)])
        found = fates(subject, random_bits(seed, 1, length), patterns)
        assert not found.clean.any(), (spec, length)
        if "miscorrected" not in " ".join(stated.notes):
            assert not found.undetected.any(), (spec, length)


@rounds
@pytest.mark.parametrize("family", ["bsc", "erasure"])
def test_closed_forms_are_exact(seed, family):
    compared = 0
    under_crc = enumerable(seed, 6, stages=(2,), first=["crc"])
    for spec, length in enumerable(seed, 25, stages=(1, 1, 2)) + under_crc:
        if not (rates := closed_form(code(spec), channel(f"{family}:0.07"), length)):
            continue
        truths = true_rates(code(spec), length, 0.07, family == "erasure")
        for name, truth in zip(FIGURES, truths, strict=True):
            if (figure := getattr(rates, name)) is not None:
                assert figure == pytest.approx(truth, rel=1e-9), (spec, length, name)
                compared += 1
    assert compared > 25


@rounds
def test_intervals_hold_the_true_rates(seed):
    """Where all was tried an interval must hold the truth. Else nineteen in twenty should."""
    in_blocks = enumerable(seed, 8, stages=(1,), first=["parity", "secded", "linear", "codebook"])
    held = []
    for number, (spec, length) in enumerate(enumerable(seed, 16) + in_blocks):
        p, method = [(1e-6, "stratified"), (0.2, "stratified"), (0.1, "monte-carlo")][number % 3]
        noise = channel(f"bsc:{p}")
        point = measure(code(spec), noise, length, seed=number, method=method, frames=3000)
        for name, truth in zip(FIGURES, true_rates(code(spec), length, p), strict=True):
            low, high = getattr(point, f"{name}_low"), getattr(point, f"{name}_high")
            held.append(low <= truth <= high)
            slack = 1.5 * (high - low)
            assert low - slack <= truth <= high + slack, (spec, length, p, name)
    assert np.mean(held) > 0.85


def test_a_partial_byte_shifts_the_symbols_of_reed_solomon():
    chain = code("crc:CRC-5/USB+rs:8,4+hsiao:22,16")
    triples = of_weight(chain.encoded_length(8), 3, most=10**5)
    failing = int(fates(chain, random_bits(1, 1, 8), triples).lost.sum())
    assert (sure_to_correct(chain, 8), failing) == (2, 424)
    point = measure(chain, channel("bsc:1e-6"), 8, seed=1, errors=10)
    assert point.fer_low < failing * 1e-18 < point.fer_high < 2 * point.fer_low


def test_a_chain_is_said_to_detect_twice_what_it_corrects():
    # Words that each take 33 errors without being confused are at least 67 bits apart.
    stated = analyse_length(code("rs:255,223+hamming:7,4"), 512)
    assert (stated.corrects, stated.distance, stated.detects) == (33, 67, 66)
