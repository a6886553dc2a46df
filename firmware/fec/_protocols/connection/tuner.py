"""Chooses the code and the size of packets, from what the receiver reports.

Three things damage a packet. Wrong bytes call for check bytes. A lost or inserted byte, a slip,
calls for a few more, with which the receiver finds its place. Whatever still destroys packets calls
for shorter ones.
"""

from builtins import int, max, min
from math import exp, sqrt

from .layout import CHECKS, HEADER, MAX_CODED, REPAIR_CHECKS, const

# A tally has these counts, and then for each code the packets that needed it.
_PACKETS = const(0)
_EXPOSED = const(1)  # bytes on the line. Those of a lost packet count half
_LOST = const(2)  # packets
_SEEN = const(3)  # bytes among which the receiver has counted errors
_ERRORS = const(4)
_SLIPS = const(5)
_NEEDED = const(6)

_MEMORY_MS = const(2000)  # a report is forgotten after one to two such periods,
_MEMORY_PACKETS = const(8)  # each of at least so many packets
_MEMORY_CLEAN = const(20_000)  # bytes, which justify the longest packets
_SURPRISE = const(2)  # losses in a row, with a failure, that show that the line has changed
_FIRST_GUESS = 0.07  # the share of wrong bytes to allow for on a line of which nothing is known
_WORST_GUESS = 0.4
_MARGIN = 1.8  # standard deviations by which a code exceeds the mean number of errors
_UNSEEN = 0.25  # errors to allow for beyond those that were seen
_SLIP_CHECKS = const(4)
_FREQUENT_SLIPS = 0.02  # for each packet: more than the check bytes for them cost
_LEAST_SIZE = const(8)
_SHORT = const(64)  # bytes of data, up to which a packet is coded even on a clean line


class Tuner:
    """A full packet has `size` bytes of data, and `checks` check bytes."""

    _tally: list[int]  # of this period and the last
    _recent: list[int]  # of this period

    def __init__(self, body: int, checks: int, overhead: int, window: int) -> None:
        """The limits on a body and its checks, its other bytes, and the peer's window."""
        self._body, self._overhead, self._most = body, overhead, max(1, window // 2)
        room = min(body, MAX_CODED) - overhead - _LEAST_SIZE
        self._codes = [each for each in CHECKS if each <= min(checks, room)]
        self._guess = _FIRST_GUESS
        self._rotated_at: float = 0
        self._streak = 0  # packets lost since one last arrived
        self._lost: list[tuple[int, int]] = []  # since the last report: size and check bytes
        self._forget()
        self._tune()

    def choose(self, waiting: int) -> tuple[int, int]:
        """How many of the waiting bytes to put in a packet, and its check bytes."""
        size, checks = self.size, self.checks
        if waiting > min(size + size // 4, self._room(checks)):
            return size, checks
        if waiting < size and (checks or waiting <= min(_SHORT, self._room(CHECKS[1]))):
            checks = min(self._checks_for(waiting), checks or CHECKS[1])
        return waiting, checks

    def count(self, size: int, checks: int, is_lost: bool) -> None:
        """Note the fate of a packet. `report` follows."""
        self._add(_PACKETS, 1)
        self._add(_EXPOSED, size // 2 if is_lost else size)
        if is_lost:
            self._lost.append((size, checks))
            self._streak += 1
        else:
            self._add(_SEEN, size)
            self._streak = 0

    def report(self, errors: int, slips: int, failures: int, worst: int, now: float) -> None:
        """Take in what the receiver has counted.

        Args:
            errors: The bytes that it has corrected.
            slips: The packets that lost or gained a byte.
            failures: The packets that had the right size, and too many errors.
            worst: The most errors that it has corrected in one packet.
            now: The time.
        """
        self._add(_ERRORS, errors)
        self._add(_SLIPS, slips)
        self._need(2 * worst)
        while self._lost:
            size, checks = self._lost.pop()
            if failures:
                failures -= 1
                self._fail(size, checks)
            elif slips and checks < REPAIR_CHECKS <= self._codes[-1]:
                slips -= 1  # a stronger code would have saved it
            else:
                self._add(_LOST, 1)
        if now - self._rotated_at >= _MEMORY_MS and self._has_seen_enough():
            self._rotated_at, self._tally = now, self._recent
            self._recent = [0] * len(self._tally)
        self._tune()

    def _has_seen_enough(self) -> bool:
        """To forget the period before this one. That a line is clean takes long to see."""
        tally, recent = self._tally, self._recent
        is_clean = not (tally[_LOST] or tally[_ERRORS] or tally[_SLIPS])
        return recent[_SEEN] >= _MEMORY_CLEAN if is_clean else recent[_PACKETS] >= _MEMORY_PACKETS

    def _fail(self, size: int, checks: int) -> None:
        """How many errors the packet had is not known, only that they were too many."""
        errors = checks // 2 + 1
        if self._streak >= _SURPRISE:
            least = self._guess if self._streak > _SURPRISE else _FIRST_GUESS
            self._guess = min(max(least, 1.5 * errors / size), _WORST_GUESS)
            self._forget()
            self._lost.clear()
            return
        self._add(_SEEN, size)
        self._add(_ERRORS, errors)
        self._add(_LOST, 1 if checks else 0)
        self._need(checks + 2)

    def _forget(self) -> None:
        self._tally = [0] * (_NEEDED + len(self._codes))
        self._recent = self._tally[:]

    def _add(self, index: int, count: int) -> None:
        self._tally[index] += count
        self._recent[index] += count

    def _need(self, checks: int) -> None:
        for index, each in enumerate(self._codes):
            if each >= checks:
                self._add(_NEEDED + index, 1)
                return

    def _tune(self) -> None:
        packets, exposed, lost, seen, errors, slips = self._tally[:_NEEDED]
        self.is_lossy = bool(lost or slips or self._streak)
        self._error_rate = (errors + sqrt(errors) / 2 + _UNSEEN) / seen if seen else self._guess
        self._has_slips = slips > _FREQUENT_SLIPS * packets
        loss_rate = lost / exposed if lost else 0
        self._least_checks = 0
        checks = self._codes[-1]
        for _ in range(2):  # the size and the code depend on each other
            checks = self._checks_for(self._size_for(checks, loss_rate), True)
        size = self._size_for(checks, loss_rate)
        self._least_checks = self._checks_for_bursts(size, checks)
        self.checks = max(checks, self._least_checks)
        self.size = self._size_for(self.checks, loss_rate)
        if self.checks == self._codes[-1] > 0:  # what no code can correct, a shorter packet may
            fits = int(0.4 * self.checks / self._error_rate) - self._overhead - self.checks
            self.size = min(self.size, max(fits, _LEAST_SIZE))
        bare_rate = loss_rate + self._error_rate + (slips / seen if seen else 0)
        bare = self._size_for(0, bare_rate)
        coded = self._yield(self.size, self.checks, loss_rate) if self.checks else 0
        if self._yield(bare, 0, bare_rate) > coded:
            self.size, self.checks = bare, 0

    def _checks_for(self, size: int, may_shrink: bool = False) -> int:
        """The weakest code that nearly always corrects a packet, if errors come one by one."""
        rate = min(self._error_rate, _WORST_GUESS)
        for checks in self._codes:
            word = size + self._overhead + checks
            mean = rate * (min(word, MAX_CODED) if may_shrink else word)
            needed = 2 * (mean + _MARGIN * sqrt(mean * (1 - rate))) + 1
            if self._has_slips:
                needed = max(needed + _SLIP_CHECKS, REPAIR_CHECKS)
            if checks >= max(needed, self._least_checks):
                break
        return checks

    def _checks_for_bursts(self, size: int, checks: int) -> int:
        """A stronger code, if the packets that it would have saved, but one, pay for it. Else 0."""
        best, best_gain, saved = 0, 0.0, 0
        for index, each in enumerate(self._codes):
            if each > checks and self._tally[_NEEDED + index]:
                saved += self._tally[_NEEDED + index]
                gain = (saved - 1) / (self._tally[_PACKETS] + 1) - (each - checks) / (size + each)
                if gain > best_gain:
                    best, best_gain = each, gain
        return best

    def _size_for(self, checks: int, loss_rate: float) -> int:
        """The size with the highest `_yield`."""
        size, extra = self._room(checks), HEADER + self._overhead + checks
        if loss_rate:
            size = min(size, int(sqrt(extra * extra / 4 + extra / loss_rate) - extra / 2))
        return min(max(size, _LEAST_SIZE), self._most)

    def _room(self, checks: int) -> int:
        return (min(self._body, MAX_CODED) if checks else self._body) - self._overhead - checks

    def _yield(self, size: int, checks: int, loss_rate: float) -> float:
        """The share of the line's bytes that arrive as data."""
        packet = HEADER + self._overhead + size + checks
        return size / packet * exp(-loss_rate * packet)
