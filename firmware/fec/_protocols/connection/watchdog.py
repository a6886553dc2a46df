"""When a session asks again, and when it gives up."""

from .layout import const

_TICK_MS = const(1000)  # between two looks at the time, while it waits for an answer
_TICKS = const(8)  # in the time after which it gives up, at least
_LONGEST_BACKOFF_MS = const(2000)
_MOST_REPEATS = const(16)  # with no progress, after which it may give up


class Watchdog:
    """A long pause between two calls counts only as a short one: the peer was not asked in it."""

    def __init__(self, timeout_ms: int) -> None:
        self._timeout_ms, self._tick = timeout_ms, min(_TICK_MS, timeout_ms // _TICKS + 1)
        self._ticked_at: float = 0
        self.repeats = 0  # packets, since the peer last acknowledged new bytes
        self._stuck_at: float = 0
        self.handle_answer()

    def handle_answer(self) -> None:
        self.probe_at: float | None = None
        self._silent_at: float | None = None
        self.probes = 0  # since the last answer

    def await_answer(self, due_at: float, now: float) -> None:
        self.probe_at = due_at
        if self._silent_at is None:
            self._silent_at, self._ticked_at = now + self._timeout_ms, now

    def back_off(self, timeout: int) -> int:
        """A timeout grows while no answer comes."""
        return timeout + min(timeout * max(0, self.probes - 1) // 4, _LONGEST_BACKOFF_MS)

    def count_repeat(self, now: float) -> None:
        if not self.repeats:
            self._stuck_at = now + self._timeout_ms
        self.repeats += 1

    def tick(self, now: float) -> None:
        pause, self._ticked_at = max(0, now - self._ticked_at - 2 * self._tick), now
        self._stuck_at += pause
        if self._silent_at is not None:
            self._silent_at += pause

    def tick_at(self) -> float | None:
        if self._silent_at is None:
            return None
        return min(self._silent_at, self._ticked_at + self._tick)

    def is_silent(self, now: float) -> bool:
        return self._silent_at is not None and now >= self._silent_at

    def is_stuck(self, now: float) -> bool:
        """Whether the peer answers, but has long received nothing of what is repeated."""
        return self.probes == 0 and self.repeats >= _MOST_REPEATS and now >= self._stuck_at
