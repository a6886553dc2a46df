"""Which errors a code is guaranteed to correct or to detect, whoever wrote its decoder."""

import numpy as np
from numpy.typing import NDArray

from picofec.algebra.bits import BitArray, BoolArray
from picofec.codes import Code
from picofec.codes.base import CLEAN, CORRECTED, DETECTED, Frames, Stage
from picofec.codes.chain import with_lengths
from picofec.codes.geometry import Geometry


def geometry(stage: Stage, length: int) -> Geometry:
    """The size of its blocks. For a code that has none, the whole message is one block."""
    if stage.block:
        return stage.block
    # If x + 1 divides a CRC's polynomial, all its codewords differ in an even number of bits.
    is_even = stage.check_polynomial and stage.check_polynomial.bit_count() % 2 == 0
    distance = 2 * stage.corrects(length) + (2 if is_even else 1)
    return Geometry(stage.encoded_length(length), length, distance)


def guaranteed(code: Code, words: list[BitArray], received: BitArray, lost: BoolArray) -> BoolArray:
    """For each row of `received`. `words` are the message, and what each stage makes of it.

    A chain is decoded stage by stage, with or without erasures from the stage before. `lost` marks
    the rows that are detected even with them.
    """
    length = words[0].shape[1]
    within_limit = (received ^ words[-1]).sum(axis=1) <= code.corrects(length)
    certain = np.zeros(len(received), bool)
    agreed = np.ones(len(received), bool)  # all decoders hand the same bits to this stage
    rejected = np.zeros(len(received), bool)  # by a stage so far
    stages = with_lengths(code, length)
    for at, (stage, bits) in reversed(list(enumerate(stages))):
        decoded = stage.decode_frames(Frames(received), bits)
        detected = decoded.status == DETECTED
        within_limit &= ~detected  # or else that limit counts on erasures
        outer = [(each, size) for each, size in stages[:at] if not each.only_reorders]
        if stage.corrects(bits):
            block = geometry(stage, bits)
            counts = _wrong_symbols(received ^ words[at + 1], block)
            agreed &= ~rejected  # a decoder may use that verdict to repair more, or may not
            certain |= agreed & (counts <= block.corrects).all(axis=1)
            detected &= ((block.corrects < counts) & (counts < block.misled_by)).any(axis=1)
            rejected |= detected
            agreed &= detected | (decoded.status == CLEAN)
            is_final = not outer  # or else a check may still find the data whole
        else:
            rejected |= detected
            agreed &= decoded.status != CORRECTED  # by a guess, as Viterbi's with no tail
            is_final = not any(each.corrects(size) for each, size in outer)
        if is_final:
            certain |= agreed & detected & lost
        received = decoded.messages.bits
    return np.asarray(certain | within_limit)


def _wrong_symbols(errors: BitArray, block: Geometry) -> NDArray[np.int64]:
    """For each row, how many in each block. A short block is padded in front."""
    whole = errors.shape[1] // block.n * block.n
    padded = np.insert(errors, [whole] * (-errors.shape[1] % block.n), 0, axis=1)
    symbols = padded.reshape(len(errors), -1, block.n // block.symbol_bits, block.symbol_bits)
    return np.asarray(symbols.any(axis=3).sum(axis=2))
