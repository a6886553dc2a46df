"""Which kinds of end a test runs on. A plain run has Python's cases, and one of the rest."""

import pytest

from stations import PYTHON

IN_ONE_WORKER = pytest.mark.xdist_group("connection_in_c")  # which then builds each kind once


def each_of(*kinds):
    """Gives a test `kind`."""
    cases = [pytest.param(kind, marks=_marks([kind], 3)) for kind in kinds]
    return pytest.mark.parametrize("kind", cases)


def among(*pairs):
    """Gives a test `kinds`."""
    cases = [pytest.param(kinds, id="-".join(kinds), marks=_marks(kinds, 60)) for kinds in pairs]
    return pytest.mark.parametrize("kinds", cases)


def pairings(*builds):
    """Python with itself, and each build with Python either way round, and with itself."""
    return among(
        PYTHON, *(kinds for c in builds for kinds in [(c, "python"), ("python", c), (c, c)])
    )


def _marks(kinds, one_in):
    has_c = set(kinds) != {"python"}
    return [pytest.mark.thorough(but_one_in=one_in), IN_ONE_WORKER] if has_c else []


any_ends = pairings("roomy", "small", "bare")
ends_that_take_turns = pairings("roomy", "turns", "node")
roomy_ends = pairings("roomy")
