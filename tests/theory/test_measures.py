import itertools
import math
import subprocess
import sys
from collections import Counter

import komm
import numpy as np
import pytest
from scipy import stats

from picofec import InputError, theory
from picofec.theory import samples
from support import EXAMPLES


def random_rows(seed, rows, columns):
    return np.random.default_rng(seed).dirichlet(np.full(columns, 0.5), rows)


def test_a_plain_import_reaches_the_measures_without_scipy():
    script = "import picofec, sys; print(picofec.theory.entropy([.5, .5]), 'scipy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script]).split() == [b"1.0", b"False"]


@pytest.mark.parametrize(("unit", "base"), [("bits", 2), ("nats", math.e), ("decimal", 10)])
def test_entropy_agrees_with_scipy(unit, base):
    for p in random_rows(1, 5, 9):
        assert theory.entropy(p, unit) == pytest.approx(stats.entropy(p, base=base))
        cubed = theory.entropy(theory.extension(p, 3), unit)
        assert cubed == pytest.approx(3 * stats.entropy(p, base=base))
    counts = Counter("mississippi").values()
    assert theory.entropy_of_counts(counts, unit) == pytest.approx(
        stats.entropy([1, 4, 4, 2], base=base)
    )


@pytest.mark.parametrize("p", [[], [0.5, 0.4], [2, -1], [math.nan], [[1]], "ab", None])
def test_what_is_no_distribution_is_refused(p):
    with pytest.raises(InputError):
        theory.entropy(p)


def test_bsc_capacity():
    for p, bits in EXAMPLES["bsc_capacity"].items():
        assert theory.bsc_capacity(float(p)) == pytest.approx(bits, abs=5e-5)


@pytest.mark.parametrize("seed", range(4))
def test_channels_agree_with_komm(seed):
    matrix, inputs = random_rows(seed, 3, 4), random_rows(seed + 9, 1, 3)[0]
    oracle = komm.DiscreteMemorylessChannel(matrix)
    found = theory.channel_capacity(matrix)
    assert found.capacity == pytest.approx(oracle.capacity(), abs=1e-4)
    assert found.capacity == pytest.approx(oracle.mutual_information(found.inputs))
    assert found.at_most - found.capacity < 1e-7
    assert theory.joint_of_channel(matrix, inputs).mutual == pytest.approx(
        oracle.mutual_information(inputs)
    )


@pytest.mark.parametrize("p", [0.1, 0.5, 0.9999])
def test_the_z_channel_has_its_closed_form(p):
    expected = math.log2(1 + (1 - p) * p ** (p / (1 - p)))
    assert theory.channel_capacity([[1, 0], [p, 1 - p]]).capacity == pytest.approx(expected)


def test_the_stationary_distribution_stays():
    matrix = random_rows(2, 30, 30)
    stationary = np.array(theory.stationary_distribution(matrix))
    assert stationary @ matrix == pytest.approx(stationary)
    rare = theory.stationary_distribution([[1, 1e-20], [3e-20, 1]])
    assert rare == pytest.approx([0.75, 0.25])


def test_periodic_and_reducible_chains():
    source = theory.markov_source([[0.5, 0.5, 0], [0, 0, 1], [0, 1, 0]])
    assert (source.stationary, source.period, source.transient) == ((0, 0.5, 0.5), 2, (0,))
    with pytest.raises(InputError, match="rows 1 and 2 never lead"):
        theory.markov_source(np.eye(2))
    with pytest.raises(InputError, match="transpose"):
        theory.markov_source([[0.9, 0.5], [0.1, 0.5]])


@pytest.mark.parametrize("order", [1, 2, 7])
def test_an_estimate_counts_across_chunks(order, monkeypatch):
    monkeypatch.setattr(samples, "CHUNK", 5)
    data = bytes(np.random.default_rng(3).choice([0, 7, 255], 300).tolist())
    groups = [data[n : n + order + 1] for n in range(len(data) - order)]
    whole, before = Counter(groups), Counter(group[:-1] for group in groups)
    expected = np.mean([math.log2(before[group[:-1]] / whole[group]) for group in groups])
    assert theory.estimate_markov(data, order).entropy_rate == pytest.approx(expected)


def test_every_code_of_three_short_words_agrees_with_komm():
    words = ["".join(bits) for n in (1, 2, 3) for bits in itertools.product("01", repeat=n)]
    for code in itertools.combinations(words, 3):
        if "1" not in "".join(code):  # komm wants two letters
            continue
        oracle = komm.FixedToVariableCode.from_codewords([tuple(map(int, word)) for word in code])
        assert theory.is_prefix_free(code) == oracle.is_prefix_free()
        assert theory.is_uniquely_decodable(code) == oracle.is_uniquely_decodable()
        if found := theory.ambiguity(code):
            assert "".join(found.one) == "".join(found.other) == found.text
            assert found.one != found.other and {*found.one, *found.other} <= set(code)
