"""What a checksum misses, and what a good CRC of its width does.

Flipping bit b of a word moves the first sum by 2^b, up or down. Only another flip of bit b can
undo that: in another word, or in the first sum as it is sent. A second sum moves by 2^b for each
word that follows, so there the two flips must also lie a whole number of periods apart.
"""

from dataclasses import dataclass
from itertools import combinations
from math import comb, gcd
from typing import Literal

import numpy as np

from picofec.algebra import factors
from picofec.algebra.bits import BitArray, Bits
from picofec.codes import crc_named
from picofec.codes.checksum import ChecksumCode
from picofec.codes.checksum_model import MODELS, ChecksumModel
from picofec.theory import crc

# Each starts from a register of ones, and so notices leading zeros.
RIVALS = {8: "CRC-8/AUTOSAR", 16: "CRC-16/IBM-3740", 32: "CRC-32/MPEG-2"}
_SAMPLE = 4096  # messages that are tried, where a frame is too short for the formula

Verdict = Literal["missed", "rarely missed", "caught"]  # rarely is under 1 in 100, on random data


@dataclass(frozen=True)
class Misses:
    """How a check does on a frame. Bytes stand for pairs of bytes, if the checksum sums those."""

    code: str
    distance: int
    distance_exact: bool  # else a lower bound
    two_bit_errors: float  # the share of them that is missed, on random data
    burst: int  # every burst of up to so many bits within the data is detected
    swapped: Verdict  # two neighbouring bytes that differ change places
    zero_before: Verdict  # a zero byte is put before the data
    zero_after: Verdict  # or after it
    zeros_to_ones: Verdict  # a byte 00 becomes FF
    all_zeros: Verdict  # the whole frame arrives as zeros, the check too


@dataclass(frozen=True)
class MissedError:
    """Positions count the bits of the codeword from 0."""

    ones: tuple[int, ...]  # the message has these bits set, and no others
    flipped: tuple[int, int]


def is_analysed(model: ChecksumModel, bits: int) -> bool:
    """Whether the formulas here hold, and there is a CRC of that width to compare with."""
    if model.modulus is None and model.finish == "negated":  # it has carries, unlike other XORs
        return False
    keeps_whole_words = 8 <= model.word_bits <= model.width and model.width in RIVALS
    return keeps_whole_words and (bits > model.word_bits or model.name in MODELS)


def of_checksum(code: ChecksumCode, bits: int) -> Misses:
    model = code.model
    ones_are_zero = model.modulus == (1 << model.word_bits) - 1
    swapped: Verdict = "missed"
    if model.has_second_sum:
        swapped = "rarely missed" if ones_are_zero else "caught"
    zero_after: Verdict = "missed"
    if model.has_second_sum:  # which stays as it is only if the first sum is 0
        greatest = model.start + -(-bits // model.word_bits) * ((1 << model.word_bits) - 1)
        never_zero = model.start and model.modulus and greatest < model.modulus
        zero_after = "caught" if never_zero else "rarely missed"
    burst = model.word_bits * (2 if model.has_second_sum else 1)
    return Misses(
        code.spec,
        # At worst, a flip in the last word changes one bit of each sum.
        distance=2 if missed_error(code, bits) else 3,
        distance_exact=True,
        two_bit_errors=_missed_pairs(code, bits) / comb(code.encoded_length(bits), 2),
        burst=model.word_bits - 1 if ones_are_zero else burst,
        swapped=swapped,
        zero_before="caught" if model.start and model.has_second_sum else "missed",
        zero_after=zero_after,
        zeros_to_ones="missed" if ones_are_zero else "caught",
        all_zeros="caught" if code.compute(b"") else "missed",
    )


def of_rival(code: ChecksumCode, bits: int) -> Misses:
    """The same for a CRC of the checksum's width."""
    rival = crc_named(RIVALS[code.width])
    generator, n = rival.model.generator, rival.encoded_length(bits)
    distance, period = crc.distance(generator, bits), factors.period(generator)
    assert period is not None
    zeros_pass = rival.model.compute(Bits(bytes(-(-bits // 8)), bits)) == 0
    return Misses(
        rival.spec,
        distance=distance.value,
        distance_exact=distance.exact,
        two_bit_errors=_pairs_apart(n, period) / comb(n, 2),
        burst=code.width,
        swapped="caught" if 2 * code.model.word_bits <= code.width else "rarely missed",
        zero_before="caught",
        zero_after="rarely missed",
        zeros_to_ones="caught",
        all_zeros="missed" if zeros_pass else "caught",
    )


def missed_error(code: ChecksumCode, bits: int) -> MissedError | None:
    """Two wrong bits that pass, if any do. No bit has a shorter period than the first.

    >>> missed_error(ChecksumCode("sum8"), 64), missed_error(ChecksumCode("fletcher16"), 64)
    (MissedError(ones=(0,), flipped=(0, 8)), None)
    """
    model = code.model
    partner = _period(model, _place_value(model, 0)) * model.word_bits
    if partner < bits:
        return MissedError((0,), (0, partner))
    if partner - model.word_bits >= bits:
        return None
    # The first sum, as it is sent, lies just one period after the first word.
    messages = np.zeros((2, bits), np.uint8)
    messages[1, 0] = 1
    (position,) = np.flatnonzero(np.not_equal(*code.trailers(messages))).tolist()
    return MissedError((), (0, bits + position))


def _missed_pairs(code: ChecksumCode, bits: int) -> float:
    """The mean number of pairs of bits whose flipping passes.

    It is exact if the modulus is a power of two, and else very nearly so. For frames of under
    two words, whose sums are far from uniform, it is measured.
    """
    model = code.model
    if bits < 2 * model.word_bits:
        return _tried_pairs(code, np.random.default_rng(0).integers(0, 2, (_SAMPLE, bits), "u1"))
    words, total = -(-bits // model.word_bits), 0.0
    for position in range(model.word_bits):
        value = _place_value(model, position)
        period, holders = _period(model, value), len(range(position, bits, model.word_bits))
        within_data = _pairs_apart(holders, period)
        with_check = len(range(words % period, holders, period))
        # The flips must go opposite ways, unless up and down come to the same.
        either_way = model.modulus is None or 2 * value == model.modulus
        total += (within_data + with_check) * (1 if either_way else 0.5)
    return total


def _tried_pairs(code: ChecksumCode, messages: BitArray) -> float:
    """The flips of one or two data bits, after which the checksum is wrong in one bit or none."""
    due, total = code.trailers(messages), 0.0
    for flips in (1, 2):
        for positions in combinations(range(messages.shape[1]), flips):
            damaged = messages.copy()
            damaged[:, positions] ^= 1
            total += float(np.mean((code.trailers(damaged) != due).sum(axis=1) == 2 - flips))
    return total


def _place_value(model: ChecksumModel, position: int) -> int:
    """What the bit that is sent at this position of a word adds to the word."""
    word = Bits.from_int(0, model.word_bits).flip(position)
    return int(model.words(word.array()[None])[0, 0])


def _period(model: ChecksumModel, value: int) -> int:
    """The fewest words between two flips of this value that hide each other."""
    if model.modulus is None or not model.has_second_sum:
        return 1
    return model.modulus // gcd(model.modulus, value)


def _pairs_apart(positions: int, period: int) -> int:
    """The pairs among so many positions in a row that are a multiple of `period` apart.

    >>> _pairs_apart(5, 2)
    4
    """
    rounds, longer = divmod(positions, period)
    return longer * comb(rounds + 1, 2) + (period - longer) * comb(rounds, 2)
