"""The lightest paths through the trellis of a convolutional code, punctured or not.

Two codewords differ by a codeword of the linear code, so each search counts the ones that a path
sends. `weights[phase, register]` has them for one step. A register is the newest message bit and
then the state, and the phase is the step's position in the period of the puncturing.
"""

from heapq import heapify, heappop, heappush

import numpy as np
from numpy.typing import NDArray

Weights = NDArray[np.int64]


def free_distance(weights: Weights) -> int:
    """Of the lightest path that leaves state 0, in any phase, and comes back: Dijkstra's search."""
    sent: list[list[int]] = weights.tolist()
    phases, newest = len(sent), len(sent[0]) // 2
    paths = [(sent[phase][newest], newest >> 1, (phase + 1) % phases) for phase in range(phases)]
    heapify(paths)
    seen = set()
    while True:
        weight, state, phase = heappop(paths)
        if state == 0:
            return weight
        if (state, phase) not in seen:
            seen.add((state, phase))
            for register in (state, state | newest):
                total = weight + sent[phase][register]
                heappush(paths, (total, register >> 1, (phase + 1) % phases))


def has_silent_loop(weights: Weights) -> bool:
    """Whether a path can send only zeros for ever, without resting in state 0."""
    phases, registers = weights.shape
    next_state = np.arange(registers) >> 1
    silent = weights == 0
    silent[:, 0] = False
    while True:  # strike out the steps after which no silent one is left
        states = silent.reshape(phases, 2, -1).any(axis=1)
        lasting = silent & np.roll(states, -1, axis=0)[:, next_state]
        if np.array_equal(lasting, silent):
            return bool(silent.any())
        silent = lasting


def cut_off_weights(weights: Weights, steps: int, limit: int) -> list[int]:
    """The lightest paths that a frame's end cuts off before they are back in state 0.

    The first leaves state 0 in the last of `steps`, the next one step earlier, and so on up to the
    earliest that weighs less than `limit`. The trellis must have no silent loop.
    """
    phases, registers = weights.shape
    newest, next_state = registers // 2, np.arange(registers) >> 1
    to_the_end = np.zeros(newest, np.int64)  # from each state
    found: list[int] = []
    for step in reversed(range(steps)):
        to_the_end[0] = limit  # a path that has come back is not cut off
        if to_the_end.min() >= limit:
            break
        through = weights[step % phases] + to_the_end[next_state]
        found.append(int(through[newest]))
        to_the_end = through.reshape(2, -1).min(axis=0)
    while found and found[-1] >= limit:
        found.pop()
    return found
