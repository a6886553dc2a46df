"""The information in a source without memory: entropy, redundancy and extensions."""

import functools
import math
from collections.abc import Iterable, Iterator, ValuesView
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from picofec.errors import InputError, LimitError, quote, suggestion, whole_argument

Floats = NDArray[np.float64]
Numbers = Iterable[float]
Table = Iterable[Iterable[float]]

BITS_PER_UNIT = {"bits": 1.0, "nats": math.log2(math.e), "decimal": math.log2(10)}
TOLERANCE = 1e-6  # how far from 1 a sum of probabilities may be
MAX_EXTENSION = 2**20  # groups of symbols

_ALIASES = {"bit": "bits", "nat": "nats"} | dict.fromkeys(
    ("dit", "dits", "hartley", "hartleys"), "decimal"
)


def unit_name(unit: str) -> str:
    if not isinstance(unit, str):
        raise TypeError(f'a unit is "bits", "nats" or "decimal"; this is {type(unit).__name__}')
    name = _ALIASES.get(unit.lower(), unit.lower())
    if name not in BITS_PER_UNIT:
        raise InputError(f"{quote(unit)} is no unit. {suggestion(unit, BITS_PER_UNIT)}")
    return name


def in_unit(bits: float, unit: str) -> float:
    return bits / BITS_PER_UNIT[unit_name(unit)]


def weights(values: Numbers | Table, name: str, dimensions: int = 1) -> Floats:
    """A list or a table of numbers, of which none is negative."""
    shape = "a list of numbers" if dimensions == 1 else "a table of numbers with equally long rows"
    try:
        array = np.array(
            list(values) if isinstance(values, Iterator | ValuesView) else values, float
        )
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be {shape}") from None
    if array.ndim != dimensions:
        raise InputError(f"{name} must be {shape}")
    if (wrong := array[~((array >= 0) & (array < 1e100))]).size:
        raise InputError(f"{name} must be from 0 up and below 1e100, and {wrong[0]:g} is not")
    return array


def distribution(
    probabilities: Numbers | Table, name: str = "the probabilities", dimensions: int = 1
) -> Floats:
    """Probabilities, checked. Nothing but an error within the tolerance is scaled away."""
    array = weights(probabilities, name, dimensions)
    if abs((total := float(array.sum())) - 1) > TOLERANCE * 1.001:
        raise InputError(
            f"{name} sum to {total:.7g}, not 1. Correct them (1/3 is exact), "
            "or have them scaled as counts (`as_counts=True`)"
        )
    return array / total


def stochastic(matrix: Table, name: str) -> Floats:
    """A matrix of which each row is a distribution, checked."""
    array = weights(matrix, name, 2)
    if not array.size:
        raise InputError(f"{name} is empty")
    if np.allclose(array.sum(axis=0), 1) and not np.allclose(array.sum(axis=1), 1):
        raise InputError(f"the columns of {name} sum to 1, but its rows must: transpose it")
    return np.array(
        [
            distribution(row, f"the probabilities in row {number} of {name}")
            for number, row in enumerate(array, 1)
        ]
    )


def shares(counts: Numbers) -> Floats:
    """Counts as probabilities."""
    array = weights(counts, "the counts")
    if not array.any():
        raise InputError("the counts must not all be 0")
    return array / float(array.sum())


def information_content(probability: float, unit: str = "bits") -> float:
    """What one learns from an event of this probability; infinite for one that cannot happen.

    Args:
        probability: From 0 to 1.
        unit: "bits", "nats" or "decimal".

    >>> information_content(1 / 8)
    3.0
    """
    if not 0 <= probability <= 1:
        raise InputError(f"a probability is from 0 to 1, and {probability:g} is not")
    return in_unit(abs(math.log2(probability)) if probability else math.inf, unit)


def entropy(probabilities: Numbers, unit: str = "bits") -> float:
    """The mean information of a symbol.

    Args:
        probabilities: Of each symbol. They sum to 1.
        unit: "bits", "nats" or "decimal".

    >>> entropy([0.5, 0.25, 0.25]), round(entropy([0.1] * 10, "decimal"), 9)
    (1.5, 1.0)
    """
    return entropy_of_counts(distribution(probabilities), unit)


def entropy_of_counts(counts: Numbers, unit: str = "bits") -> float:
    """The entropy per symbol, from how often each occurs. That of no symbols at all is 0.

    Args:
        counts: How often each symbol occurs.
        unit: "bits", "nats" or "decimal".

    >>> entropy_of_counts([2, 1, 1, 0]), entropy_of_counts([])
    (1.5, 0.0)
    """
    array = weights(counts, "the counts")
    p = array / (array.sum() or 1)
    p = p[p > 0]
    return in_unit(abs(float((p * np.log2(p)).sum())), unit)


def least_bits(counts: Numbers) -> int:
    """The least coded length: the number of symbols times their entropy, in whole bits.

    Args:
        counts: How often each symbol occurs.

    >>> least_bits([2, 2, 4, 1, 1])  # hallihallo
    22
    """
    array = weights(counts, "the counts")
    return math.ceil(entropy_of_counts(array) * float(array.sum()) * (1 - 1e-14))


@dataclass(frozen=True)
class Redundancy:
    """Per symbol: the room that it takes, and how much of that carries no information."""

    room: float
    absolute: float  # the room less the entropy
    relative: float  # that as a share of the room


def redundancy(
    probabilities: Numbers, symbol_bits: float | None = None, unit: str = "bits"
) -> Redundancy:
    """How much of the room that a symbol takes carries no information.

    Args:
        probabilities: Of each symbol. They sum to 1.
        symbol_bits: That room. By default, what equally likely symbols would need.
        unit: "bits", "nats" or "decimal".

    >>> redundancy([0.5, 0.25, 0.125, 0.125])
    Redundancy(room=2.0, absolute=0.25, relative=0.125)
    """
    p = distribution(probabilities)
    room, bits = math.log2(len(p)) if symbol_bits is None else symbol_bits, entropy(p)
    if not bits - 1e-9 <= room < math.inf:
        raise InputError(f"no code has {room:g} bits per symbol: the entropy is {bits:.6g} bits")
    spare = max(0.0, room - bits)
    return Redundancy(in_unit(room, unit), in_unit(spare, unit), spare / room if room else 0.0)


def extension(probabilities: Numbers, order: int) -> Floats:
    """The probabilities of all groups of `order` symbols, in dictionary order.

    Args:
        probabilities: Of each symbol. They sum to 1.
        order: The symbols in a group, from 1 to 20.

    >>> extension([0.25, 0.75], 2).tolist()
    [0.0625, 0.1875, 0.1875, 0.5625]
    """
    return group_weights(distribution(probabilities), order, MAX_EXTENSION)


def group_weights(single: NDArray[Any], order: int, limit: int) -> NDArray[Any]:
    """The product of the weights in each group of `order` symbols. At most `limit` are formed."""
    order, longest = whole_argument("order", order), limit.bit_length() - 1
    if order < 1:
        raise InputError(f"the order of an extension is 1 or more, not {order}")
    if order > longest or len(single) ** order > limit:
        raise LimitError(
            f"{len(single)}^{order} groups are beyond the limits of {limit:,} groups and order "
            f"{longest}. Take smaller groups: their entropy is the order times that of the source"
        )
    return functools.reduce(np.kron, [single] * order)
