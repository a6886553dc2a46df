"""Checks of the numbers that a caller gives an experiment."""

from numbers import Real

from picofec.errors import InputError


def whole(name: str, value: float, least: int) -> int:
    """The argument `name` as an int. A count may be written as 1e6, or come from numpy.

    >>> whole("frames", 1e6, least=1)
    1000000
    """
    if not isinstance(value, Real) or value % 1:
        raise TypeError(f"`{name}=` takes a whole number, not {value!r:.60}")
    if value < least:
        raise InputError(f"`{name}=` must be at least {least}, not {value}")
    return int(value)
