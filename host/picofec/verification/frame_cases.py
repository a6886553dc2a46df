"""Frames that are damaged on purpose, so that every stage of a board's code has work to do.

Noise seldom gets past the stage next to the channel. So errors are put into each stage's own
codeword, and the stages after it then protect them as if they were data.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from picofec.algebra.bits import BitArray, BoolArray
from picofec.codes.base import Code, Frames, Stage
from picofec.codes.geometry import Geometry
from picofec.verification import checks
from picofec.verification.verdict import Check

_MOST_ROUNDS = 6
_NO_BLOCK = Geometry(40, 20, 5)  # what to aim at in a code that has none


class _Harm(NamedTuple):
    """So many wrong and erased symbols, in the first block or in the last."""

    errors: int = 0
    erasures: int = 0
    last: bool = False


def of_length(code: Code, length: int, rng: np.random.Generator, bits: int) -> Iterator[Check]:
    """Checks on messages of `length` bits: clean, and damaged up to each stage's limit and beyond.

    Each kind of damage comes once, and again elsewhere while the codewords stay within `bits`.
    """
    last_stage = len(code.stages) - 1
    plan = [(0, _Harm())] + [
        (number, harm)
        for number, stage in enumerate(code.stages)
        for harm in _harms(stage)
        if number == last_stage or not harm.erasures  # only the channel can erase
    ]
    rounds = bits // max(1, len(plan) * code.encoded_length(length))
    plan *= min(max(1, rounds), _MOST_ROUNDS)

    messages = rng.integers(0, 2, (len(plan), length), np.uint8)
    yield from checks.of_encoding(code, messages[:3], code.encode_frames(messages[:3]))

    words = messages
    for number, stage in enumerate(code.stages):
        words = stage.encode_frames(words).copy()
        erased = np.zeros(words.shape, bool)
        for row, (aim, harm) in enumerate(plan):
            if aim == number:
                _damage(words[row], erased[row], stage, harm, rng)
    for rows in (~erased.any(axis=1), erased.any(axis=1)):  # a request has masks for all, or none
        if rows.any():
            received = Frames(words[rows], erased[rows])
            yield from checks.of_decoding(code, received, code.decode_frames(received, length))


def _aim(stage: Stage) -> Geometry:
    return _NO_BLOCK if stage.only_reorders or not stage.block else stage.block


def _harms(stage: Stage) -> list[_Harm]:
    aim = _aim(stage)
    distance, corrects = aim.distance, aim.corrects
    kinds = {(errors, 0) for errors in (1, corrects, corrects + 1, corrects + 2) if errors}
    kinds |= {(0, 1), (0, distance - 1), (0, distance), (0, 4 * distance)}
    kinds |= {(1, distance - beside) for beside in (2, 3) if distance > beside}  # one fits, one not
    return [_Harm(*kind, last) for kind in sorted(kinds) for last in (False, True)]


def _damage(
    word: BitArray, erased: BoolArray, stage: Stage, harm: _Harm, rng: np.random.Generator
) -> None:
    block, _, _, symbol = _aim(stage)
    start = max(0, len(word) - 1) // block * block if harm.last else 0
    starts = rng.permutation(np.arange(start, min(start + block, len(word)), symbol))
    positions = np.minimum(starts + rng.integers(symbol, size=len(starts)), len(word) - 1)
    wrong, unknown = np.split(positions[: harm.errors + harm.erasures], [harm.errors])
    word[wrong] ^= 1
    word[unknown], erased[unknown] = rng.integers(0, 2, len(unknown)), True
