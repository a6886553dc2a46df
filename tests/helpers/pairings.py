"""Which kinds of end meet in a scenario. A plain run has Python's, and a share of the rest."""

import pytest

from stations import PYTHON

_WITH_C = pytest.mark.thorough(but_one_in=9), pytest.mark.xdist_group("connection_in_c")


def pairings(*builds, python=True):
    """Gives a test `kinds`: each build with Python either way round, and with itself."""
    mixed = [kinds for c in builds for kinds in [(c, "python"), ("python", c), (c, c)]]
    return among(*[PYTHON] * python, *mixed)


def among(*all_kinds):
    cases = [
        pytest.param(kinds, id="-".join(kinds), marks=() if set(kinds) == {"python"} else _WITH_C)
        for kinds in all_kinds
    ]
    return pytest.mark.parametrize("kinds", cases)


any_ends = pairings("roomy", "small", "bare")
ends_that_take_turns = pairings("roomy", "turns", "node")
roomy_ends = pairings("roomy")
