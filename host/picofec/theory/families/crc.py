"""The properties of a CRC on a frame."""

import numpy as np

from picofec.algebra import factors, poly
from picofec.algebra.bits import Bits, low_bit_first, unstack
from picofec.codes.crc import MAX_CORRECTED, Crc
from picofec.codes.syndrome import systematic
from picofec.theory import crc
from picofec.theory.families.common import as_rows, properties_of, sizes
from picofec.theory.properties import CrcProperties, Properties


@properties_of.register
def _crc(code: Crc, bits: int) -> Properties:
    model, g, n = code.model, code.model.generator, code.encoded_length(bits)
    distance, period = crc.distance(g, bits), factors.period(g)
    repairable = min(period or 0, MAX_CORRECTED)
    burst, notes = _burst(code, bits) if code.variant else crc.burst(g), []
    if not code.takes(bits):
        notes.append(
            f"`correct` refuses this frame: its limit is {repairable - model.width:,} data bits."
        )
    if model.refin:
        notes.append("A burst counts with the low bit of each byte first, as a UART sends it.")
    if code.variant:
        if burst < crc.burst(g):
            notes.append(
                f"The polynomial detects bursts of {crc.burst(g)} bits in the order of its "
                "register, but this frame sends its bits in another order."
            )
    elif model.refin != model.refout:
        notes.append("Since refin and refout differ, the burst guarantee covers the data alone.")
    elif model.refin and bits % 8:
        notes.append(
            "Since the data ends inside a byte, the burst guarantee covers the data alone."
        )
    if code.correct:
        notes.append(
            "With `correct`, a burst or an odd error is never clean, but can be miscorrected."
        )
    affine = model.compute(Bits(bytes(-(-bits // 8)), bits)) != 0
    may_be_cyclic = not affine and period is not None and n % period == 0
    cyclic = may_be_cyclic and not (model.refin or model.refout or code.variant)
    generator = check = offset = None
    if n <= crc.MAX_WEIGHTS_BITS:
        zero = code.trailers(np.zeros((1, bits), np.uint8))
        generator, check = map(as_rows, systematic(code.trailers(np.eye(bits, dtype="u1")) ^ zero))
        offset = "0" * bits + str(Bits.from_array(zero)) if affine else None
        cyclic = may_be_cyclic and (cyclic or _holds_its_rotations(code, bits))
    return Properties(
        **sizes(code, n, bits, distance.value, code.corrects(bits)),
        scope="frame",
        distance_exact=distance.exact,
        linear=not affine,
        affine=affine,
        systematic=True,
        cyclic=cyclic,
        polynomial=poly.show(g),
        generator=generator,
        check=check,
        offset=offset,
        weights=crc.weights(g, bits),
        crc=CrcProperties(
            model.width,
            [poly.show(factor) for factor in factors.factor(g)],
            period,
            burst,
            crc.detects_odd(g),
            list(crc.reaches(g)),
        ),
        notes=tuple(notes),
    )


def _burst(code: Crc, bits: int) -> int:
    """The length up to which every burst is detected, whatever the order of bytes and words.

    Whole words that lie far from the CRC all behave alike, so a few stand for any number.
    """
    width, word = code.model.width, 8 * code.word
    bits = min(bits, (width // word + 3) * word + bits % word)
    changes = code.trailers(np.eye(bits, dtype="u1")) ^ code.trailers(np.zeros((1, bits), "u1"))
    syndromes = np.vstack([changes, np.eye(width, dtype="u1")])
    if code.model.refin:
        syndromes = syndromes[low_bit_first(bits + width)]
    return crc.independent_run([int(each) for each in unstack(syndromes)])


def _holds_its_rotations(code: Crc, bits: int) -> bool:
    """Whether a linear code is cyclic."""
    messages = np.eye(bits, dtype="u1")
    rotated = np.roll(np.hstack([messages, code.trailers(messages)]), 1, axis=1)
    return bool((code.trailers(rotated[:, :bits]) == rotated[:, bits:]).all())
