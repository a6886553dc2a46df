"""The error rates of whole frames, in closed form. docs/internals/sweeps.md says which exist."""

import math
from dataclasses import dataclass, replace
from functools import singledispatch

import numpy as np

from picofec import channels, codes
from picofec.channels.gilbert import Gilbert
from picofec.channels.memoryless import Bsc, Clean
from picofec.channels.patterns import Burst
from picofec.channels.soft import Awgn, Erasure
from picofec.codes.base import Stage
from picofec.codes.block import BlockCode
from picofec.codes.checksum import ChecksumCode
from picofec.codes.crc import Crc
from picofec.codes.repeat import Repeat
from picofec.codes.uncoded import Uncoded
from picofec.theory.capacity import crossover
from picofec.theory.crc import undetected_probability
from picofec.theory.odds import Odds, beyond, favours_some_messages, under_erasures, under_flips

Blocks = list[tuple[int, Odds]]  # how many there are of each kind


@dataclass(frozen=True)
class Rates:
    """For random messages. None is where there is no closed form."""

    fer: float  # frames that end `detected` or `undetected`
    ber: float | None = None  # wrong message bits, in those frames too
    undetected: float | None = None
    undetected_is_exact: bool = True  # else it is an estimate


def closed_form(
    code: codes.CodeLike, channel: channels.ChannelLike, length_bits: int
) -> Rates | None:
    """The rates for messages of this length, if the code and the channel have a closed form.

    Args:
        code: A code or its spec.
        channel: A channel or its spec.
        length_bits: The bits in a message.

    >>> round(closed_form("repeat:3", "bsc:0.1", 1).fer, 6)
    0.028
    """
    code, channel = codes.code(code), channels.channel(channel)
    coding = [stage for stage in code.stages if not stage.only_reorders]
    match channel:
        case Clean():
            p = 0.0
        case Bsc() | Erasure():
            p = channel.p
        case Awgn():
            p = crossover(channel, max(1, length_bits) / max(1, code.encoded_length(length_bits)))
        case Burst() | Gilbert() if length_bits and not coding:
            return _uncoded_in_bursts(channel, length_bits)
        case _:
            return None
    if p == 0 or code.encoded_length(length_bits) == 0:
        return Rates(0.0, 0.0, 0.0)

    # Where errors are independent, the order of the bits makes no difference.
    *outer, inner = coding or [Uncoded()]
    if not all(stage.only_checks for stage in outer):
        return None
    length = length_bits + sum(stage.encoded_length(0) for stage in outer)
    erasing = isinstance(channel, Erasure)
    if outer and not erasing and favours_some_messages(inner):
        return None  # a message with its CRC is no longer a random one
    blocks = (_erased_blocks if erasing else _flipped_blocks)(inner, length, p)
    if blocks is None:
        return None
    rates = _of_frame(blocks, length)
    # A CRC passes intact frames and corrects nothing, so it only turns undetected into detected.
    return Rates(rates.fer, undetected=0.0 if erasing else None) if outer else rates


def sure_to_correct(code: codes.CodeLike, length_bits: int) -> int:
    """`Code.corrects`, for a code or a spec."""
    return codes.code(code).corrects(length_bits)


def _uncoded_in_bursts(channel: Burst | Gilbert, length: int) -> Rates:
    if isinstance(channel, Burst):
        span = min(channel.length, length)
        flips = min(span, 2) + max(0, span - 2) * channel.density
        return Rates(channel.p, channel.p * flips / length, channel.p)
    right, wrong = channel.moves
    flipping = wrong.sum(axis=1)
    step = np.eye(3)  # from bit to bit, among the states good, bad, and hit already
    step[:2, :2], step[:2, 2] = right, flipping
    fer = min(1.0, float(channel.shares @ np.linalg.matrix_power(step, length)[:2, 2]))
    return Rates(fer, float(channel.shares @ flipping), fer)


@singledispatch
def _erased_blocks(stage: Stage, length: int, p: float) -> Blocks | None:
    return None


@_erased_blocks.register
def _(code: BlockCode, length: int, p: float) -> Blocks:
    return [(n, under_erasures(code, bits, p)) for bits, n in code.block.cut(length).items()]


@_erased_blocks.register
def _(code: Uncoded | Crc | ChecksumCode, length: int, p: float) -> Blocks:
    """An erased bit arrives as 0, which is right half of the time."""
    odds = beyond(0, code.encoded_length(length), p)
    return [(1, replace(odds, wrong=0.0, wrong_bits=length * p / 2))]


@singledispatch
def _flipped_blocks(stage: Stage, length: int, p: float) -> Blocks | None:
    if stage.only_checks:  # any flip loses the frame. Whether that shows is left open
        return [(1, replace(beyond(0, stage.encoded_length(length), p), wrong_bits=length * p))]
    return [(length, Odds(1 - p, p, p, p))] if stage.only_reorders else None


@_flipped_blocks.register
def _(code: BlockCode, length: int, p: float) -> Blocks | None:
    found = [(n, under_flips(code, bits, p)) for bits, n in code.block.cut(length).items()]
    known = [(count, odds) for count, odds in found if odds is not None]
    return known if len(known) == len(found) else None


@_flipped_blocks.register
def _(code: Crc, length: int, p: float) -> Blocks:
    odds = beyond(int(code.correct), code.encoded_length(length), p)
    if code.correct or length == 0:
        return [(1, odds)]
    missed = undetected_probability(code.model.generator, length, p)
    return [(1, Odds(odds.intact, odds.lost, missed.value, length * p, missed.exact))]


@_flipped_blocks.register
def _(code: Repeat, length: int, p: float) -> Blocks:
    """Each bit has a vote of its own, whatever the block."""
    copies = code.copies
    odds, wrong = beyond(code.block.corrects, copies, p), beyond(copies // 2, copies, p).lost
    # A tie leaves the first copy of the whole block, which is simple only for one bit.
    wrong_bits = (odds.lost + wrong) / 2 if copies % 2 or code.k == 1 else None
    return [(length, replace(odds, wrong=wrong, wrong_bits=wrong_bits))]


def _of_frame(blocks: Blocks, length: int) -> Rates:
    """A frame is intact if all its blocks are, and undetected if not although all are accepted."""
    log_intact = sum(count * _log_share(odds.intact, odds.lost) for count, odds in blocks)
    wrong_bits = [count * odds.wrong_bits for count, odds in blocks if odds.wrong_bits is not None]
    return Rates(
        abs(math.expm1(log_intact)),
        sum(wrong_bits) / max(1, length) if len(wrong_bits) == len(blocks) else None,
        _undetected(blocks),
        all(odds.wrong_is_exact for _, odds in blocks),
    )


def _undetected(blocks: Blocks) -> float | None:
    accepted, log_all_right = 1.0, 0.0
    for count, odds in blocks:
        if odds.wrong is None:
            return None
        accepted *= min(1.0, odds.intact + odds.wrong) ** count
        log_all_right += count * _log_share(odds.intact, odds.wrong)
    return accepted * abs(math.expm1(log_all_right))


def _log_share(part: float, rest: float) -> float:
    """log(part / (part + rest))"""
    return -math.log1p(rest / part) if part else -math.inf
