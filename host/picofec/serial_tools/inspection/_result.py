"""What an inspection finds, whatever the packet format."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

# The kinds of entry that are no good packet.
DAMAGED = "damaged"  # a header whose body failed
TRUNCATED = "truncated"  # a header whose body the capture ends in
STRAY = "stray"  # bytes that are no packet


class Entry(NamedTuple):
    """A packet, or a damaged stretch of a capture."""

    offset: int  # in its sender's bytes
    size: int  # the bytes that it takes there
    kind: str
    length: int | None = None  # of the payload, with ARQ's 5 bytes; in format 2, of the data
    sequence: int | None = None
    data: bytes = b""  # the payload without ARQ's bytes; or the bytes themselves, if stray
    detail: str = ""  # what a protocol's message says, in words
    header_bits: int = 0  # that were wrong
    body_bits: int = 0  # that were repaired
    body_bytes: int = 0  # in which those bits lie
    sender: str = ""
    time: float | None = None  # seconds
    code: str = ""  # its own, as a spec. Only a packet of format 2 names one
    slip: int = 0  # in format 2: -1 if it has lost a byte, and 1 if one was inserted

    @property
    def is_packet(self) -> bool:
        """Whether it has passed its CRC."""
        return self.kind not in (DAMAGED, TRUNCATED, STRAY)


class Sender(NamedTuple):
    """One direction of a capture."""

    name: str  # empty if the capture names none
    form: str  # how its bytes were written
    size: int  # bytes
    code: str | None  # the spec that it was decoded with, if one was given or found
    lost: int | None  # packets that left no header behind. Only a log of `picofec line` can tell


@dataclass(frozen=True)
class Inspection:
    """The packets in a capture, and the damage between them.

    Attributes:
        entries: The packets and the damaged stretches, by time or else by sender and offset.
        senders: Each direction, with its code.
        problems: Sentences on what looks wrong with the link's settings.
        needed_payload: The least `max_payload` with which a `Port` receives all of the packets.

    >>> import picofec
    >>> found = picofec.inspect(picofec.Framer("none").encode(b"hi") + b"junk")
    >>> found.counts, found.whole
    ({'plain': 1, 'stray': 1}, False)
    """

    entries: tuple[Entry, ...] = field(repr=False)
    senders: tuple[Sender, ...]
    problems: tuple[str, ...]
    needed_payload: int

    @property
    def packets(self) -> list[Entry]:
        """The entries that have passed their CRC."""
        return [entry for entry in self.entries if entry.is_packet]

    @property
    def counts(self) -> dict[str, int]:
        """The number of entries of each kind, the commonest first."""
        return dict(Counter(entry.kind for entry in self.entries).most_common())

    @property
    def repaired(self) -> int:
        """The good packets that had errors, in the header or the body."""
        return sum(bool(each.header_bits or each.body_bits or each.slip) for each in self.packets)

    @property
    def whole(self) -> bool:
        """Whether every byte is in a good packet, none is known to be lost, and all else fits."""
        is_lossy = any(sender.lost for sender in self.senders)
        return not (self.problems or is_lossy) and all(each.is_packet for each in self.entries)
