"""A channel as advice sees it: noise, which codes correct, and lost or inserted bytes (slips)."""

from dataclasses import replace
from functools import reduce

from picofec.advice.candidates import Candidate
from picofec.advice.capture import Capture
from picofec.advice.damage import Basis, damage_of
from picofec.advice.evaluation import Rating, rough_rates
from picofec.advice.replay import Replayed
from picofec.channels import Channel
from picofec.channels.gilbert import Gilbert
from picofec.channels.memoryless import Bsc, Clean
from picofec.channels.slip import Slip
from picofec.errors import InputError
from picofec.packets import header
from picofec.theory import capacity
from picofec.theory.odds import any_of


class Hazards:
    """What a channel does to codewords, and what the `recording` did that it was fitted to."""

    def __init__(self, channel: Channel, recording: Capture | None = None) -> None:
        self.noise, slips = split(channel)
        self.slip = any_of(*((p, 1) for stage in slips for p in (stage.drop, stage.insert)))
        model = damage_of(self.noise)
        self.damage = model if recording is None else Replayed(model, recording)

    def slip_in(self, bits: int) -> float:
        """The chance of a slip in a codeword, or in the header that it is found by."""
        return any_of((self.slip, packet_bytes(bits)))

    def rough_rates(self, candidate: Candidate) -> tuple[float, float]:
        """Rough loss and undetected rates with the slips, to pick the candidates worth rating."""
        return self._add_slips(candidate, *rough_rates(candidate, self.damage))

    def with_slips(self, rating: Rating) -> Rating:
        """A rating for the noise alone, with the slips counted too."""
        if not self.slip:
            return rating
        loss, undetected = self._add_slips(rating.candidate, rating.loss, rating.undetected)
        return Rating(
            rating.candidate, loss, Basis.BOUND, undetected, Basis.ESTIMATE, rating.simulated
        )

    def capacity(self, rate: float | None, frame_bits: int) -> capacity.Capacity | None:
        """That of the noise. Slips can only lower it."""
        limit = capacity.of_channel(self.noise, rate, frame_bits=frame_bits)
        if not (limit and self.slip):
            return limit
        return None if limit.bound == "at least" else replace(limit, bound="at most")

    def _add_slips(
        self, candidate: Candidate, loss: float, undetected: float
    ) -> tuple[float, float]:
        """Only a CRC refuses a shifted word: see `guard`."""
        if not self.slip:
            return loss, undetected
        slipped = self.slip_in(candidate.size)
        return any_of((loss, 1), (slipped, 1)), undetected + slipped * candidate.passes_crc


def packet_bytes(codeword_bits: int) -> int:
    return header.SIZE + -(-codeword_bits // 8)


def split(channel: Channel) -> tuple[Channel, list[Slip]]:
    """The noise of a chain as one channel, and its slips.

    >>> from picofec import channel
    >>> split(channel("bsc:0.1+slip:0.001+bsc:0.25"))
    (channel('bsc:0.3'), [channel('slip:0.001')])
    """
    slips = [stage for stage in channel.stages if isinstance(stage, Slip)]
    noises = [stage for stage in channel.stages if not isinstance(stage, Slip | Clean)]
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
