"""The code and the retries with which two `Port`s meet a target."""

import heapq
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from picofec.advice.candidates import Candidate, candidates
from picofec.advice.guard import GUARDS
from picofec.advice.hazards import Hazards, packet_bytes
from picofec.advice.packet_rates import PacketRates
from picofec.advice.target import Target
from picofec.channels.gilbert import Gilbert
from picofec.channels.memoryless import Bsc, Clean
from picofec.channels.patterns import Burst
from picofec.codes import Code
from picofec.packets import body
from picofec.packets._shared import stop_and_wait
from picofec.packets.port import MAX_PAYLOAD
from picofec.serial_ports.lines import BITS_A_BYTE
from picofec.simulation.transmit import MAX_RETRIES
from picofec.theory.odds import any_of

BAUD = 115_200  # at which bytes are weighed against waits, unless another rate is given
_ANSWER_MS = 200  # that the other end may take: a Port's default `ack_ms`
_MOST_BITS_A_BYTE = 12  # for which a Port allows, with a parity bit and two stop bits

_MAX_RATED = 20  # candidates of one family that get more than rough rates, unless they pass easily
_ROOM = 1e-3  # of the target


@dataclass(frozen=True)
class Delivery:
    """How to set up the `Port` at each end of a link, and what becomes of each payload then.

    >>> import picofec
    >>> packets = picofec.advise("bsc:1e-3+slip:1e-4", frame_bytes=32).packets
    >>> packets.code, packets.retries, packets.packet_bytes
    (code('rs:47,41'), 2, 55)
    """

    candidate: Candidate  # its frame is all that a packet protects, the packet's own CRC included
    max_payload: int
    retries: int  # with 0, nothing is acknowledged
    loss: float  # a bound on the chance that it is lost, or with retries that `send` gives up
    undetected: float  # an estimate of the chance that a wrong payload is delivered
    attempt_loss: float  # a bound on the chance that one packet, or its acknowledgement, is lost
    wire_bytes: float  # on average, both ways, with acknowledgements and repeats
    wire_bytes_after_pause: float  # when the sender must first ask for the sequence number
    waits: float = 0  # timeouts spent on answers that do not come, on average
    pieces: int = 1  # payloads to a frame, each held to its share of the target
    baud: int = BAUD
    answer_bytes: int = 0  # of the longest packet that answers one

    @property
    def code(self) -> Code:
        return self.candidate.code

    @property
    def packet_bytes(self) -> int:
        """The size of a packet with the longest payload."""
        return packet_bytes(self.candidate.size)

    @property
    def overhead(self) -> float:
        """The extra bytes that cross the link, for each byte of payload."""
        return self.wire_bytes / self.max_payload - 1

    @property
    def mean_ms(self) -> float:
        """The time that a payload takes at `baud`: in transmission, and in waits before retries."""
        idle_ms = self.timeout_ms - self._sending_ms(self.packet_bytes)
        return self._sending_ms(self.wire_bytes) + self.waits * idle_ms

    @property
    def timeout_ms(self) -> int:
        """The retransmission timeout. A `Port` in C needs this as its `ack_ms`.

        One in Python works it out: each way, another packet may be ahead on the link.
        """
        bits = _MOST_BITS_A_BYTE * 2 * (self.packet_bytes + self.answer_bytes)
        return _ANSWER_MS + 1000 * bits // self.baud

    def _sending_ms(self, size: float) -> float:
        return 1000 * BITS_A_BYTE * size / self.baud


class _Exchange(NamedTuple):
    """One attempt at sending a message and getting its answer."""

    failure: float
    wire_bytes: float  # on average
    undetected: float
    persistence: float  # its nth power bounds the chance that n attempts in a row fail

    def attempts(self, retries: int) -> float:
        """How many are made on average."""
        return (1 - self.failure ** (retries + 1)) / (1 - self.failure)

    def waits(self, retries: int) -> float:
        """The timeouts that are spent on average. A retry waits for two, by its random backoff."""
        return self.failure * (2 * self.attempts(retries) - 1)


# What a candidate achieves by some rates, if it meets a target.
_Scheme = Callable[[Candidate, PacketRates, Target], Delivery | None]


def plan(hazards: Hazards, payload: int, target: Target, baud: int = BAUD) -> Delivery | str:
    """The way that takes the least time, or why there is none.

    Retries cost time and need a way back, so they are advised only where no code does without.
    """
    if not isinstance(hazards.noise, Clean | Bsc | Gilbert | Burst):
        return (
            f"The {hazards.noise.family} channel does not describe a stream of plain bytes, as "
            "packets need. Describe the link as bsc, gilbert or burst, or give a capture of it."
        )
    if payload > MAX_PAYLOAD:
        return (
            f"A packet holds up to {MAX_PAYLOAD:,} bytes, not {payload:,}. "
            "Use shorter frames (`frame_bytes=`)."
        )
    return (
        _cheapest(partial(_sent_once, payload, baud), payload, hazards, target)
        or _with_retries(payload, hazards, target, baud)
        or _in_pieces(payload, hazards, target, baud)
        or f"No packet of up to 8 KiB meets the target, even with {MAX_RETRIES} retries."
        + ("" if hazards.slips else " Try shorter frames (`frame_bytes=`).")
    )


def _with_retries(payload: int, hazards: Hazards, target: Target, baud: int) -> Delivery | None:
    scheme = partial(_acknowledged, payload, baud)
    return _cheapest(scheme, payload + stop_and_wait.HEAD, hazards, target)


def _in_pieces(frame_bytes: int, hazards: Hazards, target: Target, baud: int) -> Delivery | None:
    """For a frame that is too long to escape the slips. It is halved for as long as that pays."""
    best: Delivery | None = None
    payload = frame_bytes
    while hazards.slips and payload > 1:
        payload = math.ceil(payload / 2)
        pieces = math.ceil(frame_bytes / payload)
        share = Target(target.loss / pieces, target.undetected / pieces)
        found = _with_retries(payload, hazards, share, baud)
        if best and (not found or pieces * found.mean_ms >= best.pieces * best.mean_ms):
            break
        best = found and replace(found, pieces=pieces)
    return best


def _cheapest(scheme: _Scheme, carried: int, hazards: Hazards, target: Target) -> Delivery | None:
    """Among the codes for packets that carry so many bytes. A second CRC is one more choice."""
    least_failure = hazards.slip_in(8 * (carried + body.CRC_BYTES))
    if least_failure ** (MAX_RETRIES + 1) > target.loss:
        return None
    longest = carried + stop_and_wait.HEAD
    rough = PacketRates(hazards, hazards.damage.rough_chance, longest)
    exact = PacketRates(hazards, hazards.damage.chance, longest)
    found = candidates(carried + body.CRC_BYTES, hazards.damage.has_memory, (0, *GUARDS))
    options = (option for candidate in found if (option := scheme(candidate, rough, target)))
    best: Delivery | None = None
    rated: Counter[str] = Counter()
    for option in _by_time(options, hazards):
        if best and best.mean_ms <= option.mean_ms:
            break
        family = option.candidate.family
        if rated[family] >= _MAX_RATED and (best or option.attempt_loss > _ROOM * target.loss):
            continue
        rated[family] += 1
        real = scheme(option.candidate, exact, target)
        if real and (not best or real.mean_ms < best.mean_ms):
            best = real
    return best


def _by_time(options: Iterable[Delivery], hazards: Hazards) -> Iterator[Delivery]:
    """Sort by time, lazily. Candidates come by packet size, which gives a lower bound on it."""
    waiting: list[tuple[float, int, float, int, Delivery]] = []
    for index, option in enumerate(options):
        least_waits = hazards.slip_in(option.candidate.size) if option.retries else 0
        least_ms = option._sending_ms(option.packet_bytes) + least_waits * _ANSWER_MS
        while waiting and waiting[0][0] < least_ms:
            yield heapq.heappop(waiting)[-1]
        heapq.heappush(waiting, (option.mean_ms, option.candidate.crc, option.loss, index, option))
    yield from (entry[-1] for entry in sorted(waiting))


def _sent_once(
    payload: int, baud: int, candidate: Candidate, rates: PacketRates, target: Target
) -> Delivery | None:
    if (loss := rates.loss(candidate)) > target.loss:
        return None
    if (undetected := rates.undetected(candidate)) > target.undetected:
        return None
    size = packet_bytes(candidate.size)
    return Delivery(candidate, payload, 0, loss, undetected, loss, size, size, baud=baud)


def _acknowledged(
    payload: int, baud: int, candidate: Candidate, rates: PacketRates, target: Target
) -> Delivery | None:
    """The target must hold after a pause, when a send takes two exchanges and either may fail."""
    if rates.loss(candidate) == 1:
        return None
    short, offer = (
        candidate.for_frame(8 * (size + body.CRC_BYTES))
        for size in (stop_and_wait.HEAD, stop_and_wait.LONGEST_ANSWER)
    )
    data, ask = _exchange(candidate, short, rates), _exchange(short, offer, rates)
    if (worst := max(data.persistence, ask.persistence)) == 1:
        return None
    fewest = math.ceil(math.log(target.loss, worst)) - 1 if worst else 0
    for retries in range(max(1, fewest), MAX_RETRIES + 1):
        undetected = sum(each.undetected * each.attempts(retries) for each in (data, ask))
        if undetected > target.undetected:
            return None
        loss = data.persistence ** (retries + 1) + ask.persistence ** (retries + 1) + undetected
        if loss <= target.loss:
            steady, asking = (each.wire_bytes * each.attempts(retries) for each in (data, ask))
            return Delivery(
                candidate,
                payload,
                retries,
                loss,
                undetected,
                attempt_loss=data.failure,
                wire_bytes=steady,
                wire_bytes_after_pause=steady + asking,
                waits=data.waits(retries),
                baud=baud,
                answer_bytes=packet_bytes(offer.size),
            )
    return None


def _exchange(message: Candidate, answer: Candidate, rates: PacketRates) -> _Exchange:
    there, back = rates.loss(message, alone=True), rates.loss(answer, alone=True)
    return _Exchange(
        any_of((there, 1), (back, 1)),
        packet_bytes(message.size) + (1 - there) * packet_bytes(answer.size),
        rates.undetected(message) + rates.undetected(answer),
        rates.persistence(message, answer, there, back),
    )
