"""What becomes of one packet: its codeword's rates, and what the header and the slips add."""

import math
from collections.abc import Callable
from functools import cache

from picofec.advice.candidates import Candidate
from picofec.advice.hazards import Hazards, packet_bytes
from picofec.channels.patterns import Burst
from picofec.packets import body, header
from picofec.theory.odds import any_of

# The chance that a block of a candidate has so many wrong symbols or more.
Chance = Callable[[Candidate, int], float]

_FRAMING = 1.5  # a framer loses at most so many times the packets that its code alone would
_DECODES = 4  # at most, that a receiver tries when a packet's start or length is uncertain
_PASSES_OWN_CRC = 2 / (1 << 8 * body.CRC_BYTES)  # two values pass: plain and numbered

# A header has two halves, the sync word and the length. Too many wrong bits in either destroy it.
_HALF = 8 * header.SIZE // 2
_HEADER = Candidate(2 * _HALF, 0, "none", 1, n=_HALF, k=_HALF, distance=1)
# The shares of random halves near enough to a given one to be accepted, and to be locked on to.
_NEAR = sum(math.comb(_HALF, wrong) for wrong in range(header.TOLERANCE + 1)) / (1 << _HALF)
_CLOSE = sum(math.comb(_HALF, wrong) for wrong in range(header.LOCKING + 1)) / (1 << _HALF)


class PacketRates:
    """For packets to a receiver that takes payloads of up to `longest` bytes.

    A candidate's frame is a payload with the packet's own CRC. `chance` may be the rough one.
    """

    def __init__(self, hazards: Hazards, chance: Chance, longest: int) -> None:
        self._hazards, self._chance = hazards, chance
        damaged = hazards.damage.chance(_HEADER, header.LOCKING + 1)
        self._false_header = (longest + 1) * (_CLOSE**2 + damaged * _NEAR**2)  # at any one byte
        self._false_length = _CLOSE * longest  # that a destroyed length looks just like another
        self._header_hit = hazards.damage.chance(_HEADER, header.TOLERANCE + 1)

    def loss(self, candidate: Candidate, alone: bool = False) -> float:
        """The chance of losing a packet. A destroyed header is made up for by the last length,
        unless the packet is `alone` or its length field has turned into another valid one.
        """
        noise = min(1.0, _FRAMING * self._chance(candidate, candidate.corrects + 1))
        missed = self._missed_header(candidate) * (1 if alone else self._false_length / 2)
        return any_of((noise, 1), (missed, 1), (self._hazards.slip_in(candidate.size), 1))

    def persistence(
        self, message: Candidate, answer: Candidate, there: float, back: float
    ) -> float:
        """That of an exchange, given the loss of each packet. Only what arrives is answered."""
        unanswered = self._hazards.persistence(back, answer.size)
        return self._hazards.persistence(any_of((there, 1), (unanswered, 1)), message.size)

    def undetected(self, candidate: Candidate) -> float:
        """Noise may mislead the decoder. So may what is no codeword, which whitening makes random:
        a packet that has slipped, a wrong guess at a length, and bytes that look like a header.
        """
        misled = self._chance(candidate, candidate.block.misled_by)
        non_codewords = (
            self._hazards.slip_in(candidate.size)
            + self._missed_header(candidate)
            + self._false_header * packet_bytes(candidate.size)
        )
        symbols = min(candidate.n, candidate.size // candidate.symbol)
        accepted = _accepted(candidate.symbol, symbols, candidate.distance) * candidate.passes_crc
        return (misled + _DECODES * non_codewords) * accepted * _PASSES_OWN_CRC

    def _missed_header(self, candidate: Candidate) -> float:
        burst, bits = self._hazards.noise, 8 * packet_bytes(candidate.size)
        if isinstance(burst, Burst):  # it strikes once in a packet, and may start anywhere
            return self._header_hit * min(1, _HEADER.size / max(1, bits - burst.length + 1))
        return self._header_hit


@cache
def _accepted(symbol_bits: int, n: int, distance: int) -> float:
    """The share of uncorrectable blocks that a decoder takes for a codeword, at most.

    For Reed-Solomon that is McEliece and Swanson's bound. Binary codes get no credit.
    """
    if symbol_bits == 1:
        return 1
    values, corrects = (1 << symbol_bits) - 1, (distance - 1) // 2
    within_reach = sum(math.comb(n, wrong) * values**wrong for wrong in range(corrects + 1))
    return float(min(1, within_reach / values ** (distance - 1)))
