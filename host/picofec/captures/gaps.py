"""The likeliest slips inside the gaps that `tracking` leaves, by dynamic programming.

A path through a gap pairs bytes of its two sides, skips some, or writes a stretch off as a burst.
Its score is the evidence for it, in bits. Time runs along the shorter side, and a state is how far
the longer side is ahead. Many gaps are solved at once, one in each lane of the arrays.
"""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
Numbers = NDArray[np.int64]

# For a pair of bytes, by its wrong bits. Four right bytes outweigh two slips, and three do not.
_EVIDENCE = np.array([8, 4, 0, -2, -3, -3, -3, -3, -3], np.int16)
SLIP_COST = 17
COMMON_SLIP_COST = 3  # where slips are the usual fault: less than one wrong bit costs
BYTE_COST = 2  # for each that is skipped
_BURST_COST = 10  # however long it is. Else a path would wander to collect a burst's chance matches

_STRAY = 3  # bytes by which a path may stray from the shift at either end of its gap
_BAND = 2 * _STRAY + 1  # states around each of the two
_LONGEST = 512  # bytes of the shorter side. A longer gap gets one slip at most
_STEPS = 1 << 17  # of all lanes in a batch
_IMPOSSIBLE = -16_000


def evidence(one: Bytes, other: Bytes) -> NDArray[np.int16]:
    """For each pair of bytes, the score for being the same byte, as sent and as received."""
    return np.asarray(_EVIDENCE[np.bitwise_count(one ^ other)])


def slips_in(sent: Bytes, received: Bytes, gaps: Numbers, cost: int) -> Numbers:
    """A row for each slip, in order: its place in both sides, the bytes lost and those inserted.

    Each slip takes `cost` from a path's score.
    """
    starts, sizes = gaps[:, :2], gaps[:, 2:] - gaps[:, :2]
    loses = sizes[:, 0] >= sizes[:, 1]
    losing = _solve(sent, received, starts[loses], sizes[loses], cost)
    gaining = _solve(received, sent, starts[~loses, ::-1], sizes[~loses, ::-1], cost)
    slips = np.concatenate([losing, gaining[:, [1, 0, 3, 2]]])
    return _joined(slips[np.argsort(slips[:, 0] + slips[:, 1])])


def _solve(long: Bytes, short: Bytes, starts: Numbers, sizes: Numbers, cost: int) -> Numbers:
    """The same for gaps whose first side is the longer."""
    rows = [np.empty((0, 4), np.int64)]
    order = np.argsort(sizes[:, 1])
    order, too_long = np.split(order, [np.count_nonzero(sizes[:, 1] <= _LONGEST)])
    for gap in too_long[sizes[too_long, 0] > sizes[too_long, 1]]:
        rows.append(_one_slip(long, short, starts[gap], sizes[gap]))
    long, short = (np.pad(side, (_STRAY, _LONGEST + 2 * _BAND)) for side in (long, short))
    while order.size:
        lanes = _STEPS // max(1, sizes[order[-1], 1])
        order, batch = order[:-lanes], order[-lanes:]
        rows += _Batch(long, short, starts[batch], sizes[batch], cost).slips()
    return np.concatenate(rows)


def _one_slip(long: Bytes, short: Bytes, start: Numbers, size: Numbers) -> Numbers:
    (i, j), length, skipped = start, size[1], size[0] - size[1]
    before, after = (evidence(long[at:][:length], short[j:][:length]) for at in (i, i + skipped))
    best = np.pad(before - after, (1, 0)).cumsum(dtype=np.int32).argmax()
    return np.array([[i + best, j + best, skipped, 0]])


class _Batch:
    """Viterbi's algorithm. In a step, a path pairs two bytes or skips one of the shorter side.

    Then it may skip any number of the longer side. The states are a band around the first shift and
    a band around the last, which adjoin unless `_between` shifts lie between them.
    """

    def __init__(
        self, long: Bytes, short: Bytes, starts: Numbers, sizes: Numbers, cost: int
    ) -> None:
        """`long` and `short` have `_STRAY` bytes of padding before them, and enough behind."""
        self._starts, self._lengths, self._slip_cost = starts, sizes[:, 1], cost
        surplus, steps = sizes[:, 0] - sizes[:, 1], int(self._lengths.max())
        self._between = np.maximum(0, surplus - _BAND)
        self._last_state = _STRAY + surplus - self._between
        self._byte_costs = BYTE_COST * np.arange(2 * _BAND, dtype=np.int16)[:, None]

        def lanes(side: Bytes, at: Numbers) -> Bytes:
            return np.ascontiguousarray(sliding_window_view(side, steps + _BAND)[at].T)

        self._short = lanes(short, starts[:, 1] + _STRAY)
        self._bands = lanes(long, starts[:, 0]), lanes(long, starts[:, 0] + _BAND + self._between)
        shape = (steps + 1, 2 * _BAND, len(starts))
        self._scores = np.empty(shape, np.int16)
        self._skipped_short, self._skipped_long = np.zeros(shape, bool), np.zeros(shape, bool)
        self._ends_burst = np.zeros(shape, bool)

    def slips(self) -> Iterator[Numbers]:
        """The rows for each lane's best path, which is traced back from its end."""
        self._score()
        reached = self._lengths.copy()  # the time to which each lane has been traced
        state, lane = self._last_state.copy(), np.arange(self._lengths.size)
        for time in reversed(range(len(self._scores))):
            begun = time <= reached
            if (hit := np.flatnonzero(begun & self._skipped_long[time, state, lane])).size:
                origins = self._scores[time][:, hit] + self._byte_costs
                origins[np.arange(2 * _BAND)[:, None] >= state[hit]] = _IMPOSSIBLE
                end, state[hit] = self._place(time, state, hit), origins.argmax(axis=0)
                start = self._place(time, state, hit)
                yield np.hstack([start, end - start])
            if (hit := np.flatnonzero(begun & self._ends_burst[time, state, lane])).size:
                reached[hit], begun[hit] = (
                    self._scores[:time, state[hit], hit].argmax(axis=0),
                    False,
                )
            if (hit := np.flatnonzero(begun & self._skipped_short[time, state, lane])).size:
                end, state[hit] = self._place(time, state, hit), state[hit] + 1
                start = self._place(time - 1, state, hit)
                yield np.hstack([start, end - start])

    def _score(self) -> None:
        scores = np.full(self._scores.shape[1:], _IMPOSSIBLE, np.int16)
        scores[_STRAY] = 0
        bursts = scores - _BURST_COST
        for time in range(len(self._scores)):
            jumps = scores[:-1] + self._byte_costs[:-1]
            for state in range(1, len(jumps)):  # many times as fast as np.maximum.accumulate
                np.maximum(jumps[state], jumps[state - 1], out=jumps[state])
            jumps -= self._byte_costs[1:] + self._slip_cost
            np.greater(jumps, scores[1:], out=self._skipped_long[time, 1:])
            np.maximum(jumps, scores[1:], out=scores[1:])
            self._scores[time] = scores
            if time + 1 == len(self._scores):
                return
            falls = scores[1:] - (self._slip_cost + BYTE_COST)
            falls[_BAND - 1, self._between > 0] = _IMPOSSIBLE
            np.maximum(bursts, scores - _BURST_COST, out=bursts)
            facing = np.concatenate([band[time : time + _BAND] for band in self._bands])
            scores += evidence(facing, self._short[time])
            np.greater(falls, scores[:-1], out=self._skipped_short[time + 1, :-1])
            np.maximum(falls, scores[:-1], out=scores[:-1])
            np.greater(bursts, scores, out=self._ends_burst[time + 1])
            np.maximum(bursts, scores, out=scores)

    def _place(self, time: int, state: Numbers, lanes: Numbers) -> Numbers:
        ahead = state[lanes] - _STRAY + np.where(state[lanes] >= _BAND, self._between[lanes], 0)
        steps = np.column_stack([time + ahead, np.full(lanes.size, time)])
        return np.asarray(self._starts[lanes] + steps)


def _joined(slips: Numbers) -> Numbers:
    """Skips of one kind with no pair of bytes between them are one slip."""
    if not slips.size:
        return slips
    adjoins = (slips[1:, :2] == slips[:-1, :2] + slips[:-1, 2:]).all(axis=1)
    alike = (slips[1:, 2] > 0) == (slips[:-1, 2] > 0)
    firsts = np.flatnonzero(np.r_[True, ~(adjoins & alike)])
    return np.hstack([slips[firsts, :2], np.add.reduceat(slips[:, 2:], firsts)])
