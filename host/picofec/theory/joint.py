"""Two sources together: joint and conditional entropy, and mutual information."""

import itertools
from dataclasses import dataclass

import numpy as np

from picofec.channels import ChannelLike
from picofec.errors import InputError
from picofec.theory.discrete import matrix_of
from picofec.theory.information import Numbers, Table, distribution, entropy_of_counts, stochastic
from picofec.theory.samples import Data, Histogram, Sample


@dataclass(frozen=True)
class JointEntropies:
    """H(X), H(Y), H(X,Y), H(X|Y), H(Y|X) and I(X;Y)."""

    x: float
    y: float
    joint: float
    x_given_y: float
    y_given_x: float
    mutual: float


def joint_entropies(table: Table, unit: str = "bits") -> JointEntropies:
    """The entropies of two sources: alone, together, and each when the other is known.

    Args:
        table: P(x, y), with a row for each x and a column for each y.
        unit: "bits", "nats" or "decimal".

    >>> joint_entropies([[0.5, 0], [0.25, 0.25]]).y_given_x
    0.5
    """
    p = distribution(table, "the joint probabilities", 2)
    return _of_counts(p.sum(axis=1), p.sum(axis=0), p.ravel(), unit)


def mutual_information(table: Table, unit: str = "bits") -> float:
    """I(X;Y): what one source tells about the other.

    Args:
        table: P(x, y), with a row for each x and a column for each y.
        unit: "bits", "nats" or "decimal".

    >>> mutual_information([[0.5, 0], [0, 0.5]])
    1.0
    """
    return joint_entropies(table, unit).mutual


def joint_of_channel(
    matrix: Table | ChannelLike, inputs: Numbers, unit: str = "bits"
) -> JointEntropies:
    """The entropies of a channel's input X and its output Y.

    Args:
        matrix: P(y | x) with a row for each x, or a channel: "bsc:P" or "erasure:P".
        inputs: The probability that each x is sent.
        unit: "bits", "nats" or "decimal".

    >>> joint_of_channel("erasure:0.5", [0.5, 0.5]).mutual
    0.5
    """
    channel = stochastic(matrix_of(matrix), "the channel matrix")
    p = distribution(inputs, "the input probabilities")
    if len(p) != len(channel):
        raise InputError(
            f"there are {len(p)} input probabilities, but the channel has {len(channel)} rows: "
            "give one for each row"
        )
    return joint_entropies(p[:, np.newaxis] * channel, unit)


def joint_of_samples(first: Data, second: Data, unit: str = "bits") -> JointEntropies:
    """The entropies of two sources, from the pairs of symbols that stand at the same position.

    Args:
        first: X, as a text, bytes, whole numbers or a Sample.
        second: Y, with as many symbols.
        unit: "bits", "nats" or "decimal".

    >>> joint_of_samples("abab", "1212").mutual, joint_of_samples("abab", "1122").mutual
    (1.0, 0.0)
    """
    one, other = Sample.of(first), Sample.of(second)
    xs, ys, pairs = Histogram(), Histogram(), Histogram()
    for x, y in itertools.zip_longest(one.chunks(), other.chunks()):
        if x is None or y is None or len(x) != len(y):
            raise InputError("symbols are paired by position, so both inputs need equally many")
        xs.add(x)
        ys.add(y)
        pairs.add(x * np.uint64(other.alphabet) + y)
    return _of_counts(xs.counts, ys.counts, pairs.counts, unit)


def _of_counts(xs: Numbers, ys: Numbers, pairs: Numbers, unit: str) -> JointEntropies:
    x, y, both = (entropy_of_counts(counts, unit) for counts in (xs, ys, pairs))
    return JointEntropies(
        x, y, both, max(0.0, both - y), max(0.0, both - x), max(0.0, x + y - both)
    )
