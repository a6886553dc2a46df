"""How two ends learn who the other is, what it can take, and that it has restarted."""

import struct

from .layout import CHECKS, HELLO_FIELDS, MAX_UNCODED, MAX_WINDOW, MIN_BODY, const

PIPE = const(1)  # the role of `picofec pipe`
_FASTEST = const(0xFFFF)  # bytes a second that a HELLO can state
_DIRECTION = const(0x8000)  # the bit of a tag that tells the two ends apart


class Limits:
    """What an end can take, in bytes, and what it knows of the line."""

    def __init__(
        self,
        message: int,
        window: int,
        body: int = MAX_UNCODED,
        rate: int = 0,
        checks: int = CHECKS[-1],
        half_duplex: int = 0,
        role: int = 0,
    ) -> None:
        self.message, self.window, self.body, self.checks = message, window, body, checks
        self.rate = rate  # bytes a second, if the user has said so
        self.half_duplex = half_duplex
        self.role = role  # which program it is, if that matters to its peer


class Handshake:
    """Each end draws an identity for each session. It `is_open` once the peer has repeated that.

    The line keeps bytes in order, so whatever follows that proof belongs to this session.
    """

    def __init__(self, own: Limits, identity: int) -> None:
        self._own, self._identity = own, identity or 1
        self._peer = 0  # its identity, if that is known
        self.limits = own  # the peer's, from then on
        self.is_open = False
        self.own_tag = self.peer_tag = -1

    def hello(self) -> bytes:
        own = self._own
        rate = own.rate if own.rate <= _FASTEST else 0
        flags = own.role << 1 | own.half_duplex
        limits = own.message, own.window, own.body, rate, own.checks, flags
        return struct.pack(HELLO_FIELDS, self._identity, self._peer, *limits)

    def is_own(self, hello: tuple[int, ...]) -> bool:
        return hello[0] == self._identity

    def is_broken_by(self, hello: tuple[int, ...]) -> bool:
        """Whether the peer has left this session."""
        return self.is_open and hello[:2] != (self._peer, self._identity)

    def handle(self, hello: tuple[int, ...]) -> bool:
        """Take in a HELLO before the session is open. Whether that has opened it."""
        peer, known = hello[:2]
        if known not in (0, self._identity):  # it is still in a session with someone else
            self._peer, self.own_tag, self.peer_tag = 0, -1, -1
            return False
        self._peer, self.limits = peer, Limits(*hello[2:])
        shared = (peer ^ self._identity) & (_DIRECTION - 1)
        self.own_tag = shared | (_DIRECTION if self._identity > peer else 0)
        self.peer_tag = self.own_tag ^ _DIRECTION
        return known != 0


def parse(fields: bytes) -> tuple[int, ...] | None:
    """The fields of a HELLO, if they make sense. A later version may add more."""
    if len(fields) < struct.calcsize(HELLO_FIELDS):
        return None
    hello = struct.unpack_from(HELLO_FIELDS, fields)
    hello = hello[:-1] + (hello[-1] & 1, hello[-1] >> 1)
    identity, _, _, window, body = hello[:5]
    return hello if identity and 0 < window <= MAX_WINDOW and body >= MIN_BODY else None
