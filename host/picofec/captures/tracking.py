"""Following two captures side by side: where they fall out of step, and where they meet again.

The result is coarse: a list of gaps, outside which the two agree but for noise. What happened
inside a gap is for `gaps` to say.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

WINDOW = 16  # bytes that are compared together

Place = tuple[int, int]  # in what was sent, and in what was received

_WORD = 8  # bytes: half a window
_MIDDLE = 4  # bytes of a window, around the end of a gap
_SEED = 6  # bytes that must arrive intact to be found by a search
_VARIED = 6  # different bytes in a window that shows the two to be in step again
_CONFIRM = 64  # bytes over which a new shift must do better than the old
_LONG_SHIFT = 128  # bytes. In data that repeats, a longer one must agree for all of `_CONFIRM`
_SMALL_SHIFTS = ((1, 0), (0, 1), (2, 0), (0, 2), (3, 0), (0, 3))  # bytes lost, and inserted
_NEAR = 64  # bytes after a gap's start, in which those are tried
_REACH = 1024  # bytes: the longest slip that is found without an index
_SINGLY = 12  # windows that are compared one by one, before numpy is worth its overhead
_BLOCK = 1 << 16  # bytes that numpy takes at a time
_EFFORT = 16  # how often each byte may be indexed, on average: this keeps the time linear
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)  # the multiplier of Fibonacci hashing

_SAMPLES = 32  # windows from which the noise is estimated
_SAMPLE_REACH = 4096  # bytes to each side, in which a sample's origin is looked for
_DEFAULT_NOISE = 6  # wrong bits in a window, if the samples do not tell
_SLACK = 6  # wrong bits that a window may have on the cleanest link
_MOST_WRONG = 34  # of a window's 128 bits: unrelated windows come so close once in 20 million


class Tracker:
    """Walks along both captures, and keeps the shift between them until a window is too wrong."""

    def __init__(self, sent: bytes, received: bytes) -> None:
        self._sent, self._received = sent, received
        self._sent_words, self._received_words = _words(sent), _words(received)
        self._effort = _EFFORT * (len(sent) + len(received))
        self._scans = _EFFORT * len(sent)  # bytes that `_meet_later` may yet search
        self.repeats = _repeats(sent)
        noise = self._noise()
        self._allowed = min(_MOST_WRONG, noise + 3 * math.sqrt(noise) + _SLACK)

    def gaps(self) -> Iterator[tuple[int, int, int, int]]:
        """The place where each gap starts and the place where it ends. The last ends with both.

        A gap reaches well into the windows on each side, since their edges may be wrong unnoticed.
        """
        i = j = margin = 0
        while True:
            agreed = self._agreement(i + 2 * margin, j + 2 * margin) + 2 * margin
            in_step = max(margin, agreed - WINDOW)
            start, i, j = (i + in_step, j + in_step), i + agreed, j + agreed
            place = self._meet_nearby(i, j)
            if self.repeats and not (place and self._lasts(*place)):
                place = self._meet_later(i, j) or place
            if not (place := place or self._meet_anywhere(i, j)):
                yield *start, len(self._sent), len(self._received)
                return
            (i, j), margin = place, WINDOW // 2
            yield *start, i + margin, j + margin

    def _noise(self) -> float:
        """The wrong bits in a window with no slip: how far some are from the nearest one sent."""
        last = min(len(self._sent), len(self._received)) - WINDOW
        least = []
        for j in np.linspace(0, last, _SAMPLES, dtype=int) if last >= 0 else ():
            if self._received[j : j + WINDOW] in self._sent:
                least.append(0)
                continue
            stop = min(j + _SAMPLE_REACH, len(self._sent) - WINDOW + 1)
            least.append(self._wrong_at(np.arange(max(0, j - _SAMPLE_REACH), stop), j).min())
        found = [wrong for wrong in least if wrong <= _MOST_WRONG]
        return float(np.quantile(found, 1 / 3)) if len(found) > _SAMPLES // 4 else _DEFAULT_NOISE

    def _agreement(self, i: int, j: int) -> int:
        """The bytes from here on, in whole windows, that are in step."""
        for done in range(0, _SINGLY * WINDOW, WINDOW):
            if not self._agree(i + done, j + done):
                return done
        done, room = _SINGLY * WINDOW, self._room(i, j)
        while done < room:
            ahead = np.arange(done, min(4 * done, done + _BLOCK, room), WINDOW)
            too_wrong = self._wrong_at(i + ahead, j + ahead) > self._allowed
            if too_wrong.any():
                return int(ahead[too_wrong.argmax()])
            done += WINDOW * ahead.size
        return done

    def _meet_nearby(self, i: int, j: int) -> Place | None:
        """The first window that agrees after a short burst or a short slip, the usual cases."""
        sent, received = self._sent, self._received
        for ahead in range(WINDOW, min(_NEAR, self._room(i, j)), _WORD):
            a, b = i + ahead, j + ahead
            if not self._is_varied(b):
                continue
            if self._meet(a, b):
                return a, b
            for lost, extra in _SMALL_SHIFTS:
                if self._meet(a + lost, b + extra) and self._is_better(a + lost, b + extra, i - j):
                    return a + lost, b + extra
            later_sent = sent.find(received[b : b + _SEED], a, a + _REACH)
            if later_sent >= 0 and (place := self._confirmed(later_sent, b, i, j)):
                return place
            later_received = received.find(sent[a : a + _SEED], b, b + _REACH)
            if later_received >= 0 and (place := self._confirmed(a, later_received, i, j)):
                return place
        return None

    def _meet_later(self, i: int, j: int) -> Place | None:
        """Where what arrived next was sent, however far on. In text, nearer matches mislead."""
        for b in range(j + WINDOW, j + _NEAR, WINDOW):
            piece = self._received[b : b + _CONFIRM]
            if self._scans > 0 and len(piece) == _CONFIRM and self._is_varied(b):
                a = self._sent.find(piece, i)
                self._scans -= (a if a >= 0 else len(self._sent)) - i
                if a >= 0:
                    return self._confirmed(a, b, i, j)
        return None

    def _meet_anywhere(self, i: int, j: int) -> Place | None:
        """The same in ever longer stretches, so that the work grows with the gap alone."""
        sent_room, received_room = (
            len(side) - WINDOW + 1 - at for side, at in ((self._sent, i), (self._received, j))
        )
        reach = _REACH
        while min(sent_room, received_room) > 0 and self._effort > 0:
            stops = i + min(reach, sent_room), j + min(reach, received_room)
            self._effort -= min(reach, sent_room) + min(reach, received_room)
            for a, b in self._matches(range(i, stops[0]), range(j, stops[1])):
                self._effort -= _CONFIRM + abs((a - i) - (b - j))
                if self._effort <= 0:
                    return None
                if self._is_varied(b) and (place := self._confirmed(a, b, i, j)):
                    return place
            if reach >= max(sent_room, received_room):
                break
            reach *= 4
        return None

    def _matches(self, sent: range, received: range) -> Iterator[Place]:
        """Windows that agree, in the order of arrival: at the old shift, or where a seed leads."""
        bits = len(sent).bit_length()
        index = np.full(1 << bits, sent.start, np.int32)
        for start in reversed(sent[::_BLOCK]):  # backwards, so that the first of its kind stays
            positions = np.arange(start, min(start + _BLOCK, sent.stop))[::-1]
            index[_hashes(self._sent_words[positions], bits)] = positions
        for start in received[::_BLOCK]:
            b = np.arange(start, min(start + _BLOCK, received.stop))
            a = index[_hashes(self._received_words[b], bits)].astype(np.int64)
            good = self._wrong_at(a, b) <= self._allowed
            unshifted = b[: max(0, len(sent) - (start - received.start))]
            shift = sent.start - received.start
            same = np.flatnonzero(self._wrong_at(unshifted + shift, unshifted) <= self._allowed)
            a[same], good[same] = b[same] + shift, True
            good &= self._received_words[b] != self._received_words[b + _WORD]  # or not varied
            yield from ((int(a[n]), int(b[n])) for n in np.flatnonzero(good))

    def _confirmed(self, a: int, b: int, i: int, j: int) -> Place | None:
        """A match, if it is no accident. In data that repeats, it moves to the least shift."""
        if not self._meet(a, b):
            return None
        if not self.repeats or a - b == i - j:
            return a, b
        piece, unshifted = self._sent[a : a + _CONFIRM], b + i - j
        far = abs(a - unshifted)
        found = (
            self._sent.find(piece, unshifted, unshifted + far + len(piece)),
            self._sent.rfind(piece, max(i, unshifted - far), unshifted + len(piece)),
        )
        a = min((at for at in found if at >= 0), key=lambda at: abs(at - unshifted))
        if abs(a - unshifted) > _LONG_SHIFT and not self._lasts(a, b):
            return None
        return (a, b) if a == unshifted or self._is_better(a, b, i - j) else None

    def _lasts(self, i: int, j: int) -> bool:
        ahead = range(WINDOW, min(_CONFIRM, self._room(i, j)), WINDOW)
        return all(self._agree(i + n, j + n) for n in ahead)

    def _is_better(self, i: int, j: int, old_shift: int) -> bool:
        size = min(_CONFIRM, self._room(max(i, j + old_shift), j) + WINDOW - 1)
        return size < WINDOW or self._wrong(i, j, size) < self._wrong(j + old_shift, j, size)

    def _is_varied(self, j: int) -> bool:
        """A stuck line or a run of spaces matches at many positions, and proves nothing."""
        return len(set(self._received[j : j + WINDOW])) >= _VARIED

    def _room(self, i: int, j: int) -> int:
        """At how many positions from here on both sides have a whole window."""
        return min(len(self._sent) - i, len(self._received) - j) - WINDOW + 1

    def _meet(self, i: int, j: int) -> bool:
        """Whether a gap may end in the middle of this window, which must agree there too."""
        if not self._agree(i, j):
            return False
        edge = (WINDOW - _MIDDLE) // 2
        return self._wrong(i + edge, j + edge, _MIDDLE) <= self._allowed * _MIDDLE / WINDOW

    def _agree(self, i: int, j: int) -> bool:
        one, other = self._sent[i : i + WINDOW], self._received[j : j + WINDOW]
        return len(one) == WINDOW == len(other) and (
            one == other
            or (int.from_bytes(one) ^ int.from_bytes(other)).bit_count() <= self._allowed
        )

    def _wrong(self, i: int, j: int, size: int) -> int:
        one, other = self._sent[i : i + size], self._received[j : j + size]
        return (int.from_bytes(one) ^ int.from_bytes(other)).bit_count()

    def _wrong_at(self, i: NDArray[np.int64], j: int | NDArray[np.int64]) -> NDArray[np.uint8]:
        """The wrong bits in many windows."""
        sent, received = self._sent_words, self._received_words
        first_half = np.bitwise_count(sent[i] ^ received[j])
        return np.asarray(first_half + np.bitwise_count(sent[i + _WORD] ^ received[j + _WORD]))


def _repeats(data: bytes) -> bool:
    """Whether pieces of it soon come again, as in text or a pattern, and unlike random bytes."""
    positions = range(0, len(data) - _SEED, max(_SEED, len(data) // _SAMPLES))
    again = sum(data.find(data[at : at + _SEED], at + 1, at + _BLOCK) >= 0 for at in positions)
    return again > len(positions) / 8


def _words(data: bytes) -> NDArray[np.uint64]:
    """The eight bytes that start at each place, without a copy."""
    return np.ndarray((max(0, len(data) - _WORD + 1),), "<u8", data, strides=(1,))


def _hashes(words: NDArray[np.uint64], bits: int) -> NDArray[np.int64]:
    """Of the seed that each word starts with."""
    seeds = words << np.uint64(8 * (_WORD - _SEED))
    return (seeds * _GOLDEN >> np.uint64(8 * _WORD - bits)).astype(np.int64)
