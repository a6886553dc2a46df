"""Faults that every real link has: a slip (a lost or inserted byte), and a stuck line.

A block code is no guard against them. Zeros are a codeword of any linear code, and a word of a
cyclic one, such as Reed-Solomon, is nearly a codeword again when it is shifted.
"""

from functools import cache

import numpy as np

from picofec.algebra import matrix
from picofec.algebra.bits import BitArray
from picofec.codes import crc_named
from picofec.codes.base import DETECTED, Code, Frames
from picofec.codes.crc import Crc

CRCS = {8: "CRC-8/AUTOSAR", 16: "CRC-16/IBM-SDLC", 32: "CRC-32/ISCSI", 64: "CRC-64/XZ"}

# The CRC widths that guard a frame, each with a spare model for the few sizes where the default
# fails. A shift brings in 16 unknown bits, so narrower CRCs pass some shifted words of most sizes.
GUARDS = {32: "CRC-32/JAMCRC", 64: "CRC-64/MS"}


@cache
def crc_name(width: int, frame_bits: int) -> str:
    """The model of that width for a frame.

    >>> crc_name(32, 512), crc_name(32, 32)  # four bytes of ones have a CRC-32/ISCSI of ones
    ('CRC-32/ISCSI', 'CRC-32/JAMCRC')
    """
    if width not in GUARDS:
        return CRCS[width]
    default = crc_named(CRCS[width])
    guards = refuses_stuck_line(default, frame_bits) and refuses_shifted_words(default, frame_bits)
    return CRCS[width] if guards else GUARDS[width]


def refuses_stuck_line(code: Code, frame_bits: int) -> bool:
    """Whether a word of zeros and a word of ones are both detected."""
    words = np.array([[0], [1]], np.uint8).repeat(code.encoded_length(frame_bits), axis=1)
    return bool((code.decode_frames(Frames(words), frame_bits).status == DETECTED).all())


def refuses_shifted_words(crc: Crc, frame_bits: int) -> bool:
    """Whether dropping a codeword's first byte and appending any byte is always detected.

    Read backwards, that is a byte inserted in front. Only the byte that leaves and the one that
    enters decide the syndrome, each bit by itself: so 17 words tell whether it can be 0.
    """
    messages = np.eye(17, frame_bits, k=-9, dtype=np.uint8)  # rows 9 to 16 set a leaving bit
    entering = np.eye(17, 8, k=-1, dtype=np.uint8)  # and rows 1 to 8 an entering one
    shifted = np.hstack([crc.encode_frames(messages)[:, 8:], entering])
    syndromes = crc.trailers(shifted[:, :frame_bits]) ^ shifted[:, frame_bits:]
    changes = syndromes[1:] ^ syndromes[0]
    return _rank(np.vstack([changes, syndromes[0]])) > _rank(changes)


def _rank(rows: BitArray) -> int:
    return len(matrix.reduce(rows)[1])
