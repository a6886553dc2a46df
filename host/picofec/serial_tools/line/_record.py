"""What a line has done to the bytes that it carried."""

import json
from collections import deque
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import BinaryIO

from picofec.errors import InputError


@dataclass(frozen=True)
class Transmission:
    """Bytes that one end of a line has sent, and their fate. With `gap_ms`, a whole frame.

    >>> import picofec
    >>> line = picofec.line("a", "b", baud=9600, channel="trace:10000000", simulated=True)
    >>> line.ports[0].write(b"!"), line.run(), line.transmissions[0].delivered
    (1, None, b'\\xa1')
    """

    time: float  # seconds from the line's start to that of the first byte
    end: str  # the sender
    sent: bytes
    delivered: bytes  # to each receiver
    flipped: int  # bits
    lost: int  # bytes that the channel lost
    inserted: int  # bytes
    collided: int  # bytes that were destroyed because another end sent too

    @property
    def damaged(self) -> bool:
        return self.delivered != self.sent


@dataclass
class Totals:
    """The sums of one end's transmissions."""

    end: str
    sent: int = 0  # bytes
    flipped: int = 0
    lost: int = 0
    inserted: int = 0
    collided: int = 0
    overrun: int = 0  # bytes for this end that were discarded, since it did not read them


class Record:
    """Sums up all transmissions, keeps the last ones, and writes each to the `log`."""

    def __init__(self, names: Sequence[str], keep: int) -> None:
        self.totals = [Totals(name) for name in names]
        self.kept: deque[Transmission] = deque(maxlen=keep)
        self.log: BinaryIO | None = None

    def add(self, sender: int, done: Transmission) -> None:
        totals = self.totals[sender]
        totals.sent += len(done.sent)
        totals.flipped += done.flipped
        totals.lost += done.lost
        totals.inserted += done.inserted
        totals.collided += done.collided
        self.kept.append(done)
        if self.log:
            entry = asdict(done) | {"sent": done.sent.hex(), "delivered": done.delivered.hex()}
            unwritten = json.dumps(entry).encode() + b"\n"
            try:
                while unwritten:
                    unwritten = unwritten[self.log.write(unwritten) :]
            except OSError as error:
                name, self.log = self.log.name, None
                raise InputError(f"cannot write {name}: {error.strerror}") from None
