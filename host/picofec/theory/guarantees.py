"""How many errors a code is sure to correct. `info`, the closed forms and sweeps all ask here."""

from math import ceil, gcd

from picofec.codes.base import Code, Stage
from picofec.codes.block import BlockCode
from picofec.codes.convolutional import Convolutional
from picofec.codes.crc import Crc
from picofec.codes.interleave import Interleave
from picofec.codes.reed_solomon import ReedSolomon
from picofec.codes.uncoded import Uncoded
from picofec.theory.free_distance import free_distance


def sure_to_correct(code: Code, length_bits: int) -> int:
    """Any so many bit errors, anywhere in a frame, leave it intact. For a chain, more may.

    Of a chain, the two codes next to the channel count: what they hand on is then right.

    >>> from picofec import code
    >>> sure_to_correct(code("crc:modbus+golay:24"), 256), sure_to_correct(code("conv:7,5"), 256)
    (3, 2)
    >>> sure_to_correct(code("rs:255,223+hamming:7,4"), 256)
    33
    """
    size = code.encoded_length(length_bits)
    *outer, inner = coding_stages(code) or [Uncoded()]
    match inner:
        case BlockCode() if outer and isinstance(outer[-1], BlockCode):
            reach = _symbols_under_a_block(code, length_bits, outer[-1], inner)
            errors = _fewest_to_defeat(outer[-1], inner, reach) - 1
        case BlockCode():
            errors = radius(inner)
        case Convolutional():
            errors = (free_distance(inner) - 1) // 2
        case Crc():
            errors = int(inner.correct and size <= inner.longest_corrected)
        case _:
            errors = 0
    return min(errors, size)


def radius(code: BlockCode) -> int:
    """So many errors in a block are always corrected: bytes for Reed-Solomon, else bits."""
    return (code.distance - 1) // 2


def coding_stages(code: Code) -> list[Stage]:
    """Those that add bits, in encoding order."""
    return [stage for stage in code.stages if not isinstance(stage, Interleave | Uncoded)]


def _fewest_to_defeat(outer: BlockCode, inner: BlockCode, reach: int) -> int:
    """An outer block survives e wrong and f erased symbols while 2e + f is below its distance.

    An inner block is erased only beyond its radius, and is wrong only within that of another
    codeword. Either way it spoils at most `reach` outer symbols.
    """
    to_erase, to_mislead = radius(inner) + 1, inner.distance - radius(inner)
    erased_blocks = ceil(outer.distance / reach)  # that defeat it; a wrong block counts as two
    return min(
        wrong * to_mislead + max(0, erased_blocks - 2 * wrong) * to_erase
        for wrong in range(erased_blocks + 1)
    )


def _symbols_under_a_block(code: Code, length: int, outer: BlockCode, inner: BlockCode) -> int:
    """The most symbols of one outer block that have bits in one inner block."""
    at = max(at for at, stage in enumerate(code.stages) if stage is inner)
    if not isinstance(outer, ReedSolomon) or code.stages[at - 1] is not outer:
        return inner.k
    for stage in code.stages[: at - 1]:
        length = stage.encoded_length(length)
    # A partial byte is filled up in front, which shifts the bytes of the last outer block.
    step = gcd(inner.k, 8)
    latest_start = 8 - step + -length % step  # of an inner block, within a byte
    return ceil((latest_start + inner.k) / 8)
