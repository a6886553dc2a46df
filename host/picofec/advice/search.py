"""The cheapest codes that meet a target, or why there are none."""

import math
from dataclasses import dataclass, field, replace

from picofec.advice import delivery, snippet
from picofec.advice.candidates import Candidate, candidates
from picofec.advice.capture import Capture
from picofec.advice.delivery import Delivery
from picofec.advice.evaluation import Rating, checked, computed, rate
from picofec.advice.fitting import Fit
from picofec.advice.guard import GUARDS, refuses_stuck_line
from picofec.advice.hazards import Hazards
from picofec.advice.target import LEAST_TARGET, Target, require_chance
from picofec.boards.board import MAX_WORD
from picofec.channels import Channel
from picofec.channels.gilbert import Gilbert
from picofec.channels.patterns import Burst
from picofec.codes import Code
from picofec.errors import LimitError
from picofec.simulation.transmit import MAX_RETRIES
from picofec.theory import capacity
from picofec.theory.odds import any_of

__all__ = ["LEAST_TARGET", "Advice", "Retransmission", "Rough", "Target", "advise"]

_MAX_MISSES = 40  # candidates of one family and CRC that pass by rough rates, and then fail
_NEARLY_ALL = 0.999  # a share that might be rounded to 100%
_LOSS_PER_ATTEMPT = 0.1  # what a code may lose to noise if frames are sent again

Rough = dict[Candidate, tuple[float, float]]  # loss and undetected, the shortest codeword first


@dataclass(frozen=True)
class Retransmission:
    """A code that meets the target if lost frames are sent again, and the way back is clean."""

    rating: Rating  # of one attempt
    retries: int  # at most, for a frame


@dataclass(frozen=True)
class Advice:
    """What `picofec.advise` found.

    `ranked` has the codes that meet the target with no retries. If it is empty, `reasons`,
    `closest` and `retransmission` are filled in, and `packets` may meet the target all the same.

    >>> import picofec
    >>> [rating.candidate.spec for rating in picofec.advise("flip:3", frame_bytes=8, top=1).ranked]
    ['crc:CRC-32/ISCSI+hamming:103,96']
    """

    capacity: capacity.Capacity | None  # of the channel, if it is known
    ranked: list[Rating]  # the codes that meet the target, the least overhead first
    reasons: list[str] = field(default_factory=list)  # why none does
    closest: Rating | None = None  # the code that misses it by the least
    retransmission: Retransmission | None = None
    unguarded: Rating | None = None  # cheaper, with no CRC against slips and a stuck line
    channel: Channel | None = None  # that the rates are for: with a fit, its cautious one
    fit: Fit | None = None  # of a capture or a trace
    packets: Delivery | None = None  # the settings of a `Port` that meet the target
    why_no_packets: str | None = None
    forms: tuple[str, str] | None = None  # in which the sent and the received side were read

    @property
    def code(self) -> Code | None:
        """The first of `ranked`, ready to encode and decode."""
        return self.ranked[0].candidate.code if self.ranked else None

    @property
    def micropython(self) -> str | None:
        """The source of a module that uses that code on a board."""
        code = self.code
        return snippet.micropython(code, self.ranked[0].candidate.frame_bits // 8) if code else None

    @property
    def board(self) -> str | None:
        """A MicroPython program that exchanges `packets` on a UART."""
        return snippet.board(self.packets) if self.packets else None

    @property
    def pc(self) -> str | None:
        """A Python program for the other end of that link."""
        return snippet.pc(self.packets) if self.packets else None

    @property
    def export(self) -> str | None:
        """The command that writes C for an end of that link."""
        packets = self.packets
        return snippet.export(packets.code, packets.max_payload, packets) if packets else None

    @property
    def export_codewords(self) -> str | None:
        """The command that writes C for the first of `ranked`, with no framing."""
        code = self.code
        return snippet.export(code, self.ranked[0].candidate.frame_bits // 8) if code else None

    @property
    def gap_to_capacity(self) -> float | None:
        """How far that code's rate is below the capacity."""
        if self.capacity and self.ranked:
            return self.capacity.bits - self.ranked[0].candidate.rate
        return None


def advise(
    channel: Channel,
    frame_bytes: int,
    target: Target,
    top: int = 5,
    recording: Capture | None = None,
    baud: int = delivery.BAUD,
) -> Advice:
    """The best of each family and CRC width, the least overhead first.

    Each has a CRC that refuses shifted words and a stuck line. If the channel was fitted to a
    `recording`, each meets the target on the recorded errors too.

    >>> from picofec import channel
    >>> advice = advise(channel("bsc:1e-4"), 64, Target(1e-6, 1e-12), top=1)
    >>> advice.ranked[0].candidate.spec
    'crc:CRC-32/ISCSI+rs:74,68'
    """
    if not 1 <= frame_bytes <= MAX_WORD:
        raise LimitError(
            f"a board takes codewords of up to {MAX_WORD:,} bytes, so a frame cannot have "
            f"{frame_bytes:,}. Use shorter frames (`frame_bytes=`)"
        )
    for name, value in vars(target).items():
        require_chance(f"max_{name}", value)
    hazards = Hazards(channel, recording)
    advice = replace(_for_frames(hazards, frame_bytes, target, top), channel=channel)
    packets = delivery.plan(hazards, frame_bytes, target, baud)
    if isinstance(packets, str):
        return replace(advice, why_no_packets=packets)
    return replace(advice, packets=packets)


def _for_frames(hazards: Hazards, frame_bytes: int, target: Target, top: int) -> Advice:
    rough = _sift(frame_bytes, hazards, tuple(GUARDS))
    ranked = _rank(rough, hazards, target, top)
    unguarded = next(iter(_rank(_sift(frame_bytes, hazards, (0,)), hazards, target, top=1)), None)
    if ranked:
        winner = ranked[0].candidate
        limit = hazards.capacity(winner.rate, winner.size)
        is_cheaper = unguarded and unguarded.candidate.size < winner.size
        return Advice(limit, ranked, unguarded=unguarded if is_cheaper else None)
    limit = hazards.capacity(None, 8 * MAX_WORD)
    nearest = min(rough, key=lambda each: target.excess(*rough[each]), default=None)
    closest = hazards.with_slips(rate(nearest, hazards.damage)) if nearest else None
    reasons = _reasons(hazards, frame_bytes, limit, closest, target)
    again = _retransmission(rough, hazards, target, frame_bytes)
    return Advice(limit, [], reasons, closest, again, unguarded)


def _sift(frame_bytes: int, hazards: Hazards, crcs: tuple[int, ...]) -> Rough:
    found = candidates(frame_bytes, hazards.damage.has_memory, crcs)
    return {candidate: hazards.rough_rates(candidate) for candidate in found}


def _rank(rough: Rough, hazards: Hazards, target: Target, top: int) -> list[Rating]:
    best: dict[tuple[str, int], Rating] = {}
    misses: dict[tuple[str, int], int] = {}
    for candidate, (loss, undetected) in rough.items():
        kind = candidate.family, candidate.crc
        if candidate.is_bare_crc:  # rough rates ignore its distance, which helps against noise
            undetected = hazards.slip_in(candidate.size) * candidate.passes_crc
        excess = target.excess(loss, undetected)
        if kind in best or excess > 1:
            continue
        # Where rough rates were often too low, only what passes with a wide margin is tried.
        if misses.get(kind, 0) >= _MAX_MISSES and excess > 1e-3:
            continue
        if not (rating := _if_it_meets(target, candidate, hazards)):
            misses[kind] = misses.get(kind, 0) + 1
            continue
        best[kind] = rating
        if len(best) == top:
            break
    return list(best.values())


def _if_it_meets(target: Target, candidate: Candidate, hazards: Hazards) -> Rating | None:
    noise_alone = computed(candidate, hazards.damage)
    rating = hazards.with_slips(noise_alone)
    if target.excess(rating.loss, rating.undetected) > 1:
        return None
    if candidate.crc and not refuses_stuck_line(candidate.code, candidate.frame_bits):
        return None
    rating = hazards.with_slips(checked(noise_alone, hazards.damage))
    return rating if target.excess(rating.loss, rating.undetected) <= 1 else None


def _retransmission(
    rough: Rough, hazards: Hazards, target: Target, frame_bytes: int
) -> Retransmission | None:
    """Each attempt is one more chance of a wrong delivery, which also counts as a loss."""
    lost = any_of((_LOSS_PER_ATTEMPT, 1), (hazards.slip_in(8 * frame_bytes), 1))
    if lost == 1:
        return None
    wrong = min(target.undetected, target.loss / 2) * (1 - lost)
    for rating in _rank(rough, hazards, Target(lost, wrong), top=1):
        if rating.loss:
            retries = math.ceil(math.log(target.loss / 2, rating.loss)) - 1
            return Retransmission(rating, retries) if retries <= MAX_RETRIES else None
    return None


def _reasons(
    hazards: Hazards,
    frame_bytes: int,
    limit: capacity.Capacity | None,
    closest: Rating | None,
    target: Target,
) -> list[str]:
    reasons = []
    if (slipped := hazards.slip_in(8 * frame_bytes)) > target.loss:
        share = "nearly all" if slipped > _NEARLY_ALL else f"at least {100 * slipped:.3g}%"
        reasons.append(
            f"{hazards.describe_slips().capitalize()} hit {share} of the frames, "
            "and no code within a frame repairs them: only retries or parity packets can meet the "
            "target. For parity, see `picofec advise --one-way`."
        )
    lowest_rate = frame_bytes / MAX_WORD
    if limit and limit.bound != "at least" and limit.bits < lowest_rate:
        reasons.append(
            f"This is beyond capacity: the channel carries at most {limit.bits:.3g} bits for each "
            f"bit sent, and the frame needs {lowest_rate:.3g} to fit a codeword of 8 KiB."
        )
    elif lowest_rate > 0.5:
        reasons.append("The frame leaves little room for check bits in 8 KiB: shorten it.")
    # A code repairs less than half of its codeword, and some bursts are far above the mean.
    if (burst := _burst_to_survive(hazards.noise, target)) > 4 * frame_bytes:
        reasons.append(
            f"The frame is short for these bursts: it has {8 * frame_bytes:,} bits, and must "
            f"survive bursts of about {burst:,.0f}."
        )
    if closest and closest.loss <= target.loss:
        reasons.append("The loss can be met, but not the undetected rate: raise `max_undetected=`.")
    if not reasons and closest and hazards.slip_in(closest.candidate.size) > target.loss / 2:
        reasons.append(
            f"A code that is strong enough is too long to escape {hazards.describe_slips()}."
        )
    return reasons or ["The noise is too strong for the block codes that a board runs."]


def _burst_to_survive(channel: Channel, target: Target) -> float:
    if isinstance(channel, Gilbert) and channel.p and channel.recover:
        return -math.log(target.loss) / channel.recover
    return channel.length if isinstance(channel, Burst) else 0
