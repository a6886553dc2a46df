"""The main job with packets: frames go as one stream through a channel, and into one framer."""

import copy
from bisect import bisect_right
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from picofec.algebra.bits import BitArray
from picofec.channels import Channel
from picofec.channels.traffic import Octets, Traffic
from picofec.codes.base import CLEAN, CORRECTED, DETECTED, UNDETECTED, Code
from picofec.errors import InputError
from picofec.packets import Framer, Packet, header
from picofec.simulation.transmit import Trial, generators
from picofec.verification import checks, packet_checks
from picofec.verification.packet_checks import framer_for


def whole_bytes(length: int) -> int:
    """The bytes in a frame of `length` bits."""
    if length % 8:
        raise InputError(f"a packet holds whole bytes, and this frame has {length:,} bits")
    return length // 8


@dataclass
class _Passage:
    """What became of some packets in one attempt."""

    traffic: Traffic
    before: bytes  # what was received of the packet before them
    received: list[bytes]  # of each
    delivered: list[bytes]  # zeros for one that is lost
    status: list[int]


class _Landmarks(NamedTuple):
    """Offsets of bytes in a packet's body, by how likely each is to lie in the packet's own frame.

    A lost run can join the start of one packet to the rest of another. If their payloads are
    alike, the result may be either of them, wherever the joint is.
    """

    middle: int
    last: int
    first: int


@dataclass(kw_only=True)
class PacketTrial(Trial):
    """Its `words` are the packets."""

    framer: Framer
    slipped: NDArray[np.int64]
    passages: list[tuple[list[int], _Passage]] = field(default_factory=list)  # with their frames

    def slips(self) -> NDArray[np.int64]:
        return self.slipped

    def checks(self) -> Iterator[checks.Check]:
        payloads, packets = _rows(self.messages), _rows(self.words)
        yield from packet_checks.of_packing(self.framer, payloads, packets)
        after = packets[0][: header.SIZE]
        for frames, each in self.passages:
            for check in packet_checks.of_unpacking(self.framer, each.received, each.before, after):
                yield checks.renumbered(check, frames)


class PacketTransmitter:
    """A `Transmitter` of packets. First attempts are one stream, second attempts another.

    Without `max_payload`, the first frame decides it: see `framer_for`.
    """

    def __init__(
        self,
        code: Code,
        channel: Channel,
        seed: int,
        retries: int = 0,
        max_payload: int | None = None,
    ) -> None:
        self.code, self.seed = code, seed
        self._channel, self._generators = channel, generators(seed, retries)
        self._framer = None if max_payload is None else Framer(code, max_payload)
        self._streams: list[_Stream] = []

    def send(self, messages: BitArray) -> PacketTrial:
        count, length = len(messages), whole_bytes(messages.shape[1])
        self._framer = framer = self._framer or framer_for(self.code, length)
        payloads = _rows(messages)
        packets = _array(framer.encode_all(payloads))
        flips, attempts = np.zeros((2, count), np.int64)
        status, slipped = np.zeros(count, np.uint8), np.zeros((2, count), np.int64)
        words = np.unpackbits(packets, axis=1)
        common = self.code, messages, words, messages.copy(), status, flips, attempts
        trial = PacketTrial(*common, framer=framer, slipped=slipped)
        pending = np.arange(count)
        for attempt, rng in enumerate(self._generators):
            if attempt == len(self._streams):
                receiver = Framer(self.code, framer.max_payload)
                self._streams.append(_Stream(receiver, self._channel, rng))
            frames = pending.tolist()
            passage = self._streams[attempt].carry([payloads[i] for i in frames], packets[pending])
            trial.passages.append((frames, passage))
            trial.delivered[pending] = np.unpackbits(_array(passage.delivered), axis=1)
            status[pending] = passage.status
            flips[pending] += passage.traffic.flips()
            slipped[:, pending] += [passage.traffic.dropped(), passage.traffic.inserted()]
            attempts[pending] += 1
            pending = pending[status[pending] == DETECTED]
            if not pending.size:
                break
        return trial


class _Stream:
    """One run of a channel, and the framer at its end. Offsets count from the first byte received.

    After a slip or a damaged header, a framer may deliver a packet only once the next header has
    come. The next frame cannot be waited for, since its sender may be waiting for this outcome.
    So a copy of the framer is shown that header, undamaged, and what it delivers has arrived.
    """

    def __init__(self, framer: Framer, channel: Channel, rng: "np.random.Generator") -> None:
        self._framer, self._line = framer, channel.open_line(rng)
        self._offset, self._last = 0, b""  # how much has been received, and that of the last packet
        self._overdue: deque[tuple[range, bytes]] = deque()  # payloads that may yet come, and where

    def carry(self, payloads: list[bytes], packets: Octets) -> _Passage:
        """Send payloads of one length. It makes no difference how they are divided among calls."""
        count, size = packets.shape
        length, first_header = len(payloads[0]), packets[0, : header.SIZE].tobytes()
        traffic = self._line(Traffic.of(packets), max(1, 8 * length) / (8 * size))
        data, cuts = traffic.data.tobytes(), [0, *traffic.sizes().cumsum().tolist()]
        parts = [data[start:end] for start, end in pairwise(cuts)]
        offsets = [self._offset + cut for cut in cuts]
        passage = _Passage(traffic, self._last, parts, [bytes(length)] * count, [DETECTED] * count)
        self._offset, self._last = offsets[-1], parts[-1]

        def frame_at(offset: int) -> int:
            return bisect_right(offsets, offset) - 1

        def arrive(frame: int, packet: Packet) -> None:
            untouched = not packet.corrected and parts[frame].startswith(first_header)
            passage.status[frame] = CLEAN if untouched else CORRECTED
            passage.delivered[frame] = packet.payload

        def accept(packet: Packet, start: int) -> bool:
            """Whether a frame that it overlaps is owed this payload. Before `start`, it is late."""
            for offset in self._landmarks(packet):
                frame = frame_at(offset)
                awaited = frame >= start and passage.status[frame] == DETECTED
                if awaited and packet.payload == payloads[frame]:
                    arrive(frame, packet)
                    return True
                if self._was_overdue(packet.payload, offset):
                    return True
            return False

        slipped = traffic.dropped() + traffic.inserted() > 0
        may_be_late = slipped | (traffic.flips(header.SIZE) > header.LOCKING)
        stops = sorted({0, count, *(np.flatnonzero(may_be_late) + 1).tolist()})
        for start, stop in pairwise(stops):
            found = self._unpack(self._framer, data[cuts[start] : cuts[stop]])
            wrong = [packet for packet in found if not accept(packet, start)]
            last = stop - 1
            if may_be_late[last] and passage.status[last] == DETECTED:
                where = range(offsets[last], offsets[stop])
                if late := self._look_ahead(where, payloads[last], first_header):
                    arrive(last, late)
            for packet in wrong:  # it counts against the frame in which it ends
                frame = max(start, frame_at(self._landmarks(packet).last))
                passage.status[frame] = UNDETECTED
                passage.delivered[frame] = packet.payload[:length].ljust(length, b"\0")
        return passage

    def _look_ahead(self, where: range, payload: bytes, next_header: bytes) -> Packet | None:
        """The packet of a payload that is overdue, if the next header brings it."""
        framer = self._framer
        reach = framer.wire_size(framer.max_payload) + header.SIZE
        while self._overdue and self._overdue[0][0].stop + reach < where.stop:
            self._overdue.popleft()
        if where:
            self._overdue.append((where, payload))
        clone = copy.deepcopy(framer, {id(framer.code): framer.code})
        found = (packet for packet in self._unpack(clone, next_header) if packet.payload == payload)
        return next((packet for packet in found if self._landmarks(packet).middle in where), None)

    def _was_overdue(self, payload: bytes, offset: int) -> bool:
        """Whether this is the late delivery of an already reported frame. It counts once."""
        for where, expected in self._overdue:
            if offset in where and payload == expected:
                self._overdue.remove((where, payload))
                return True
        return False

    def _landmarks(self, packet: Packet) -> _Landmarks:
        body = packet.start + header.SIZE
        end = packet.start + self._framer.wire_size(len(packet.payload))
        return _Landmarks((body + end) // 2, end - 1, body)

    @staticmethod
    def _unpack(framer: Framer, data: bytes) -> list[Packet]:
        return [packet for packet in framer.unpack(data) if not packet.numbered]


def _rows(bits: BitArray) -> list[bytes]:
    return [row.tobytes() for row in np.packbits(bits, axis=1)]


def _array(rows: list[bytes]) -> Octets:
    return np.frombuffer(b"".join(rows), np.uint8).reshape(len(rows), len(rows[0]))
