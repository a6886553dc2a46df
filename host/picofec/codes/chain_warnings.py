"""Chains in which a stage that only detects defeats the correction before it.

Such a stage answers one wrong bit by erasing its whole block, and a CRC or a checksum the whole
frame. That helps a code that can fill so many erasures, and stops any other from correcting at all.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from picofec.codes.base import Stage
from picofec.codes.block import BlockCode
from picofec.codes.checksum import ChecksumCode
from picofec.codes.convolutional import Convolutional
from picofec.codes.crc import Crc
from picofec.codes.cyclic import Golay
from picofec.codes.geometry import symbols_touched
from picofec.codes.hamming import Hamming
from picofec.codes.interleave import Interleave
from picofec.codes.linear import spell_rows
from picofec.codes.parity import Parity
from picofec.codes.syndrome import SyndromeCode, extended, systematic

_LONGEST_MATRIX = 400  # bits that are worth printing in a warning


def of_stages(stages: Sequence[Stage]) -> Iterator[str]:
    correctors = [at for at, stage in enumerate(stages) if stage.corrects(1)]
    defeats = [
        (start, at)
        for start, end in pairwise([*correctors, len(stages)])
        for at in range(start + 1, end)
        if _defeats(stages[at], stages[start], stages[start + 1 : at])
    ]
    if not defeats:
        return
    names, (start, at) = [str(stage) for stage in stages], defeats[0]
    early = [*range(correctors[0]), *(detector for _, detector in defeats)]
    order = early + [index for index in range(len(stages)) if index not in early]
    advice = (
        f"{names[at]} is decoded before {names[start]} and only detects: one wrong bit makes it "
        f"give up on more than {names[start]} can restore. To correct first and then check, use "
        + "+".join(names[index] for index in order)
    )
    if at == start + 1 and (joined := _as_one_code(stages[start], stages[at])):
        names[start : at + 1] = [joined]
        advice += f". To send the same blocks as now, use {'+'.join(names)}"
    yield advice


def _defeats(detector: Stage, corrector: Stage, between: Sequence[Stage]) -> bool:
    """Whether one wrong bit can erase more than `corrector` fills, even in a long frame."""
    if not isinstance(detector, BlockCode):
        return isinstance(detector, Crc | ChecksumCode)
    erased = detector.k
    for stage in reversed(between):
        if isinstance(stage, Interleave):
            in_a_row = -(-symbols_touched(erased, stage.symbol) // stage.depth)
            erased = min(erased, in_a_row * stage.symbol)
    if isinstance(corrector, Convolutional):  # enough to hide all that one message bit sends
        return erased >= corrector.encoded_length(1)
    if isinstance(corrector, BlockCode):
        return symbols_touched(erased, corrector.symbol_bits) >= corrector.distance
    return True


def _as_one_code(code: Stage, parity: Stage) -> str | None:
    """The spec of the extended code, if `parity` adds an even parity bit to each block."""
    if not (isinstance(code, SyndromeCode) and isinstance(parity, Parity)):
        return None
    if parity.k != code.n or parity.odd or code.offset.any():
        return None
    if isinstance(code, Hamming) and not code.extra:
        return code.spec.replace(f"hamming:{code.n},", f"secded:{code.n + 1},")
    if isinstance(code, Golay) and code.n == 23:
        return code.spec.replace("golay:23", "golay:24")
    generator, check = extended(code.generator, code.check)
    identity, parities = np.hsplit(generator, [code.k])
    if check.size > _LONGEST_MATRIX or not np.array_equal(identity, np.eye(code.k)):
        return None
    return f"linear:H={spell_rows(systematic(parities)[1])}"
