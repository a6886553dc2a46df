"""The messages of acknowledged delivery, and the receiver's rules. See docs/wire.md.

The receiver owns the numbers: it starts at a random one, and takes no other than the next. So
nothing that was meant for an earlier run of either end is taken for new.
"""

import secrets
from enum import IntEnum
from typing import NamedTuple, Self

from picofec.packets import header

_NUMBER = 4  # bytes
HEAD = 1 + _NUMBER
LONGEST_ANSWER = HEAD + _NUMBER
MAX_PAYLOAD = header.MAX_LENGTH - HEAD
_MODULUS = 1 << 30  # MicroPython's small integers


class Kind(IntEnum):
    HELLO = 0  # I have just started
    ASK = 1  # which number do you expect?
    DATA = 2  # a payload, sent for the first time under this number
    AGAIN = 3  # the same once more
    TAKEN = 4  # I have it
    OFFER = 5  # nobody has taken that; use this number
    UNKNOWN = 6  # that was for an earlier run, which may have taken it


ANSWERS = (Kind.TAKEN, Kind.OFFER, Kind.UNKNOWN)


class Message(NamedTuple):
    kind: Kind
    number: int = 0  # in an answer, that of the message which it answers
    rest: bytes = b""

    @classmethod
    def parse(cls, payload: bytes) -> Self | None:
        """None for what a later version may add."""
        if len(payload) < HEAD or payload[0] > max(Kind):
            return None
        return cls(Kind(payload[0]), int.from_bytes(payload[1:HEAD], "little"), payload[HEAD:])

    def to_bytes(self) -> bytes:
        return bytes([self.kind]) + self.number.to_bytes(_NUMBER, "little") + self.rest

    def repetition(self) -> Self:
        return self._replace(kind=Kind.AGAIN) if self.kind == Kind.DATA else self

    @property
    def offered(self) -> int:
        return int.from_bytes(self.rest[:_NUMBER], "little")


class Receiver:
    """Decides which payloads are new, and what to answer."""

    def __init__(self) -> None:
        self._expected = draw()
        self._taken: int | None = None  # the last number under which a payload was taken
        self._refused: int | None = None  # the last one whose first sending came here in vain

    def is_new(self, message: Message) -> bool:
        return message.kind != Kind.ASK and message.number == self._expected

    def answer(self, message: Message) -> Message:
        """To ASK, DATA or AGAIN. A payload that `is_new` counts as taken from here on."""
        kind, number, _ = message
        if self.is_new(message):
            self._taken, self._expected = number, after(number)
        if kind != Kind.ASK and number == self._taken:
            return Message(Kind.TAKEN, number)
        if kind == Kind.DATA:
            self._refused = number
        if kind == Kind.AGAIN and number != self._refused:
            return Message(Kind.UNKNOWN, number)
        return Message(Kind.OFFER, number, self._expected.to_bytes(_NUMBER, "little"))


def draw() -> int:
    return secrets.randbelow(_MODULUS)


def after(number: int) -> int:
    return (number + 1) % _MODULUS
