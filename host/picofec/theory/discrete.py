"""The capacity of a discrete channel without memory."""

from dataclasses import dataclass

import numpy as np

from picofec import channels
from picofec.channels.memoryless import Bsc
from picofec.channels.soft import Erasure
from picofec.errors import InputError
from picofec.theory.information import Floats, Table, in_unit, stochastic

PRECISION = 1e-10  # bits between the two bounds, at which the search ends
MAX_STEPS = 50_000
MAX_WORK = 2 * 10**9  # steps times entries of the matrix


@dataclass(frozen=True)
class ChannelCapacity:
    """`inputs` reach `capacity`, and no distribution exceeds `at_most`."""

    capacity: float
    at_most: float
    inputs: tuple[float, ...]


def matrix_of(channel: Table | channels.ChannelLike) -> Table:
    """P(y | x), with a row for each x. A table is returned as it is."""
    if not isinstance(channel, channels.Channel | str):
        return channel
    match channels.channel(channel):
        case Bsc(p=p):
            return [[1 - p, p], [p, 1 - p]]
        case Erasure(p=p):
            return [[1 - p, p, 0], [0, p, 1 - p]]
    raise InputError("the channel must be a matrix, bsc:P or erasure:P")


def bsc_capacity(p: float, unit: str = "bits") -> float:
    """The capacity of the binary symmetric channel.

    Args:
        p: The probability that a bit is flipped.
        unit: "bits", "nats" or "decimal".

    >>> round(bsc_capacity(0.01), 4)
    0.9192
    """
    from picofec.theory.capacity import binary_entropy  # which waits for scipy

    if not 0 <= p <= 1:
        raise InputError(f"a probability is from 0 to 1, and {p:g} is not")
    return in_unit(max(0.0, 1 - binary_entropy(p)), unit)


def channel_capacity(matrix: Table | channels.ChannelLike, unit: str = "bits") -> ChannelCapacity:
    """The capacity and the inputs that reach it, by the method of Blahut and Arimoto.

    Args:
        matrix: P(y | x) with a row for each x, or a channel: "bsc:P" or "erasure:P".
        unit: "bits", "nats" or "decimal".

    >>> round(channel_capacity([[1, 0], [0.5, 0.5]]).capacity, 4)
    0.3219
    >>> round(channel_capacity("erasure:0.25").capacity, 4)
    0.75
    """
    channel = stochastic(matrix_of(matrix), "the channel matrix")
    noise = -(channel * np.log2(np.where(channel > 0, channel, 1))).sum(axis=1)

    def gains(inputs: Floats) -> Floats:
        """How far each input's outputs diverge from the mean. The capacity lies between the
        mean of these and the greatest."""
        surprise = channel @ -np.log2(np.maximum(inputs @ channel, 1e-300))
        return np.asarray(surprise - noise)

    inputs = np.full(len(channel), 1 / len(channel))
    gain, stride = gains(inputs), 1.0
    for _ in range(min(MAX_STEPS, MAX_WORK // channel.size)):
        if gain.max() - inputs @ gain < PRECISION:
            break
        # A stride of 1 always improves, but crawls on noisy channels: go further while that pays.
        tried = np.maximum(inputs * np.exp2(stride * (gain - gain.max())), 1e-100)
        tried /= tried.sum()
        tried_gain = gains(tried)
        if stride == 1 or tried @ tried_gain > inputs @ gain:
            inputs, gain, stride = tried, tried_gain, stride * 2
        else:
            stride = max(1.0, stride / 8)
    low = max(0.0, float(inputs @ gain))
    high = max(low, float(gain.max()))
    return ChannelCapacity(
        in_unit(low, unit), in_unit(high, unit), tuple(inputs.round(15).tolist())
    )
