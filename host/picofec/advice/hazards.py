"""A channel as advice sees it: noise, which codes correct, and lost or inserted bytes (slips)."""

import math
from dataclasses import replace
from functools import reduce

from picofec.advice.candidates import Candidate
from picofec.advice.capture import Capture
from picofec.advice.damage import Basis, damage_of
from picofec.advice.evaluation import Rating, rough_rates
from picofec.advice.replay import Replayed
from picofec.channels import Channel
from picofec.channels.base import SlippingChannel
from picofec.channels.gilbert import Gilbert
from picofec.channels.memoryless import Bsc, Clean
from picofec.errors import InputError
from picofec.packets import header
from picofec.theory import capacity
from picofec.theory.odds import any_of

_BISECTIONS = 32  # which leave a chance of 1e-100 or more right to seven digits


class Hazards:
    """What a channel does to codewords, and what the `recording` did that it was fitted to."""

    def __init__(self, channel: Channel, recording: Capture | None = None) -> None:
        self.noise, slips = split(channel)
        self.slips = [stage for stage in slips if stage.chance]
        model = damage_of(self.noise)
        self.damage = model if recording is None else Replayed(model, recording)

    def slip_in(self, bits: int) -> float:
        """The chance of a slip in a codeword, or in the header that it is found by.

        The packet may start anywhere in a run, and some starts make it touch one run more.
        """
        events = []
        for stage in self.slips:
            further, rest = divmod(packet_bytes(bits) - 1, stage.size)
            events += [(stage.chance, 1 + further), (stage.chance * rest / stage.size, 1)]
        return any_of(*events)

    def persistence(self, failure: float, bits: int) -> float:
        """A chance r such that n tries in a row fail with r^n at most, if one does with `failure`.

        The run in which a packet ends also holds the start of the next tries, and takes them with
        it if it is lost. Where runs are single bytes, r is `failure`.
        """
        for stage in self.slips:
            if stage.size > 1:
                failure = _decay(failure, stage, packet_bytes(bits))
        return failure

    def describe_slips(self) -> str:
        """The subject of a sentence, in the plural."""
        sizes = sorted({stage.size for stage in self.slips}, reverse=True)
        return " plus ".join(
            "lost and inserted bytes" if size == 1 else f"whole lost packets of {size:,} bytes"
            for size in sizes
        )

    def rough_rates(self, candidate: Candidate) -> tuple[float, float]:
        """Rough loss and undetected rates with the slips, to pick the candidates worth rating."""
        return self._add_slips(candidate, *rough_rates(candidate, self.damage))

    def with_slips(self, rating: Rating) -> Rating:
        """A rating for the noise alone, with the slips counted too."""
        if not self.slips:
            return rating
        loss, undetected = self._add_slips(rating.candidate, rating.loss, rating.undetected)
        return Rating(
            rating.candidate, loss, Basis.BOUND, undetected, Basis.ESTIMATE, rating.simulated
        )

    def capacity(self, rate: float | None, frame_bits: int) -> capacity.Capacity | None:
        """That of the noise. Slips can only lower it."""
        limit = capacity.of_channel(self.noise, rate, frame_bits=frame_bits)
        if not (limit and self.slips):
            return limit
        return None if limit.bound == "at least" else replace(limit, bound="at most")

    def _add_slips(
        self, candidate: Candidate, loss: float, undetected: float
    ) -> tuple[float, float]:
        """Only a CRC refuses a shifted word: see `guard`."""
        if not self.slips:
            return loss, undetected
        slipped = self.slip_in(candidate.size)
        return any_of((loss, 1), (slipped, 1)), undetected + slipped * candidate.passes_crc


def _decay(failure: float, stage: SlippingChannel, length: int) -> float:
    """Lundberg's bound for tries of `length` bytes: see docs/internals/advice.md."""
    p = stage.chance
    taken = math.ceil((stage.size - 1) / length)  # later tries that a lost run touches, at most
    spared = max(0, stage.size // length - 2)  # and that lie inside one that arrives, at least
    otherwise = (failure - p) / (1 - p)  # that a try fails although its last run arrives
    low, high = failure, 1.0
    for _ in range(_BISECTIONS):
        middle = math.sqrt(low * high)
        if middle**taken * (middle - (failure - p) * (otherwise / middle) ** spared) < p:
            low = middle
        else:
            high = middle
    return high


def packet_bytes(codeword_bits: int) -> int:
    return header.SIZE + -(-codeword_bits // 8)


def split(channel: Channel) -> tuple[Channel, list[SlippingChannel]]:
    """The noise of a chain as one channel, and its slips.

    >>> from picofec import channel
    >>> split(channel("bsc:0.1+slip:0.001+bsc:0.25"))
    (channel('bsc:0.3'), [channel('slip:0.001')])
    """
    slips = [stage for stage in channel.stages if isinstance(stage, SlippingChannel)]
    noises = [stage for stage in channel.stages if not isinstance(stage, SlippingChannel | Clean)]
    return reduce(_merged, noises) if noises else Clean(), slips


def _merged(first: Channel, second: Channel) -> Channel:
    match first, second:
        case Bsc(), Bsc():
            return Bsc(_just_one(first.p, second.p))
        case (Gilbert() as gilbert, Bsc(p=p)) | (Bsc(p=p), Gilbert() as gilbert):
            bad, good = _just_one(gilbert.bad, p), _just_one(gilbert.good, p)
            return Gilbert(gilbert.p, gilbert.recover, bad, good, gilbert.order)
    raise InputError(
        f"rates cannot be computed for {first.family} and {second.family} in one chain: only bsc "
        "merges, with bsc or gilbert. Keep one of them, or measure the chain with a sweep"
    )


def _just_one(p: float, q: float) -> float:
    """A bit that two channels flip is right again."""
    return p * (1 - q) + q * (1 - p)
