"""Which kinds of end a test runs on. A plain run has Python's cases, and one of the rest."""

import pytest

from stations import PYTHON

IN_ONE_WORKER = pytest.mark.xdist_group("connection_in_c")  # which then builds each kind once
_WITH_C = pytest.mark.thorough(but_one_in=1000), IN_ONE_WORKER


def each_of(*kinds):
    """Gives a test `kind`."""
    cases = [pytest.param(kind, marks=() if kind == "python" else _WITH_C) for kind in kinds]
    return pytest.mark.parametrize("kind", cases)


def among(*pairs, python_one_in=1):
    """Gives a test `kinds`."""
    share = pytest.mark.thorough(but_one_in=python_one_in)
    cases = [
        pytest.param(kinds, id="-".join(kinds), marks=share if kinds == PYTHON else _WITH_C)
        for kinds in pairs
    ]
    return pytest.mark.parametrize("kinds", cases)


def pairings(*builds, python_one_in=1):
    """Python with itself, and each build with Python either way round, and with itself."""
    mixed = [kinds for c in builds for kinds in [(c, "python"), ("python", c), (c, c)]]
    return among(PYTHON, *mixed, python_one_in=python_one_in)


any_ends = pairings("roomy", "small", "bare")
ends_that_take_turns = pairings("roomy", "turns", "node")
roomy_ends = pairings("roomy")
