"""Sources with memory, in which each symbol depends on those before it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from picofec.errors import InputError, LimitError
from picofec.theory.information import Floats, Table, entropy_of_counts, stochastic
from picofec.theory.samples import Data, Histogram, Sample

MAX_STATES = 1024
MAX_LISTED = 2**16  # transitions


@dataclass(frozen=True)
class MarkovSource:
    """With a `period` above 1 the chain never settles, but `stationary` is still its time in
    each state. `transient` states, counted from 0, are left for good."""

    stationary: tuple[float, ...]
    entropy_rate: float
    state_entropies: tuple[float, ...]
    period: int
    transient: tuple[int, ...]


@dataclass(frozen=True)
class Context:
    symbols: tuple[str, ...]
    share: float
    followers: dict[str, float]


@dataclass(frozen=True)
class MarkovEstimate:
    """A context is the `order` symbols before a symbol."""

    order: int
    entropy_rate: float
    sample: Sample
    symbols: Histogram
    groups: Histogram  # of a context and the symbol after it

    @property
    def sparse(self) -> bool:
        """Whether over a twentieth of the data is in groups seen once. Then the rate is too low."""
        return bool(20 * (self.groups.counts == 1).sum() > self.groups.counts.sum())

    def contexts(self) -> list[Context]:
        """The estimated chain: each context's share of the data, and what follows it."""
        if len(self.groups.keys) > MAX_LISTED:
            raise LimitError(
                f"over {MAX_LISTED:,} transitions are too many to list: lower the order"
            )
        base, name = self.sample.alphabet, self.sample.name
        followers: dict[int, dict[str, int]] = {}
        for key, count in zip(self.groups.keys.tolist(), self.groups.counts.tolist(), strict=True):
            followers.setdefault(key // base, {})[name(key % base)] = count
        total, found = int(self.groups.counts.sum()), []
        for key, counts in followers.items():
            seen = sum(counts.values())
            before = tuple(name(key // base**n % base) for n in reversed(range(self.order)))
            found.append(Context(before, seen / total, {s: n / seen for s, n in counts.items()}))
        return found


def markov_source(transitions: Table, unit: str = "bits") -> MarkovSource:
    """A Markov chain's stationary distribution, entropy rate and period.

    Args:
        transitions: Row i holds the probabilities of the states that follow state i.
        unit: "bits", "nats" or "decimal".

    >>> source = markov_source([[0.5, 0.5], [1, 0]])
    >>> [round(p, 3) for p in source.stationary], round(source.entropy_rate, 3)
    ([0.667, 0.333], 0.667)
    """
    matrix = stochastic(transitions, "the transition matrix")
    states, columns = matrix.shape
    if states != columns:
        raise InputError(f"a transition matrix is square, and this is {states} by {columns}")
    if states > MAX_STATES:
        raise LimitError(f"{states:,} states are beyond the limit of {MAX_STATES:,}")
    lasting = _lasting_states(matrix > 0)
    core = matrix[np.ix_(lasting, lasting)]
    stationary = np.zeros(states)
    stationary[lasting] = _stationary(core)
    entropies = [entropy_of_counts(row, unit) for row in matrix]
    return MarkovSource(
        tuple(stationary.tolist()),
        float(stationary @ entropies),
        tuple(entropies),
        _period(core > 0),
        tuple(np.flatnonzero(~lasting).tolist()),
    )


def stationary_distribution(transitions: Table) -> tuple[float, ...]:
    """The share of time that a Markov chain spends in each state.

    Args:
        transitions: Row i holds the probabilities of the states that follow state i.

    >>> stationary_distribution([[0, 1], [1, 0]])
    (0.5, 0.5)
    """
    return markov_source(transitions).stationary


def entropy_rate(transitions: Table, unit: str = "bits") -> float:
    """A Markov chain's information per symbol.

    Args:
        transitions: Row i holds the probabilities of the states that follow state i.
        unit: "bits", "nats" or "decimal".

    >>> entropy_rate([[0.5, 0.5], [0.5, 0.5]])
    1.0
    """
    return markov_source(transitions, unit).entropy_rate


def estimate_markov(data: Data, order: int = 1, unit: str = "bits") -> MarkovEstimate:
    """The entropy of a symbol when the `order` before it are known, from the data's own counts.

    Args:
        data: A text, bytes, whole numbers or a Sample.
        order: The symbols of memory.
        unit: "bits", "nats" or "decimal".

    >>> [estimate_markov("abababab", order).entropy_rate for order in (0, 1)]
    [1.0, 0.0]
    """
    if order < 0:
        raise InputError(f"the order is 0 or more, not {order}")
    sample = Sample.of(data)
    symbols, groups = sample.tally_groups(order + 1)
    if order and not len(groups.keys):
        raise InputError(f"an estimate of order {order} needs at least {order + 1} symbols")
    _, starts = np.unique(groups.keys // np.uint64(sample.alphabet), return_index=True)
    contexts = np.add.reduceat(groups.counts, starts)
    rate = entropy_of_counts(groups.counts, unit) - entropy_of_counts(contexts, unit)
    return MarkovEstimate(order, max(0.0, rate), sample, symbols, groups)


def _lasting_states(steps: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The one set of states that the chain never leaves, once it is there."""
    reach = steps | np.eye(len(steps), dtype=bool)
    for _ in range(len(steps).bit_length()):
        reach = reach.astype(np.float32) @ reach.astype(np.float32) > 0
    lasting = np.asarray((reach <= reach.T).all(axis=1))
    first = int(lasting.argmax())
    if (apart := lasting & ~reach[first]).any():
        raise InputError(
            f"the states in rows {first + 1} and {apart.argmax() + 1} never lead to each other, so "
            "the stationary distribution depends on the start. Measure each part of the chain alone"
        )
    return lasting


def _stationary(matrix: Floats) -> Floats:
    """By Grassmann, Taksar and Heyman's elimination, which never subtracts and so stays exact
    where transitions are rare."""
    matrix = matrix.copy()
    shares = np.ones(len(matrix))
    with np.errstate(all="ignore"):
        for last in range(len(matrix) - 1, 0, -1):
            matrix[:last, last] /= matrix[last, :last].sum()
            matrix[:last, :last] += np.outer(matrix[:last, last], matrix[last, :last])
        for state in range(1, len(matrix)):
            shares[state] = shares[:state] @ matrix[:state, state]
            shares[: state + 1] /= shares[: state + 1].sum()
    if not np.isfinite(shares).all():
        raise LimitError("some transitions are too rare to compute with: set them to 0")
    return shares


def _period(steps: NDArray[np.bool_]) -> int:
    """The greatest common divisor of the lengths of all cycles."""
    distance = np.full(len(steps), -1)
    distance[0] = 0
    for length in range(len(steps)):
        distance[steps[distance == length].any(axis=0) & (distance < 0)] = length + 1
    start, end = np.nonzero(steps)
    return int(np.gcd.reduce(distance[start] + 1 - distance[end]))
