"""The properties of a checksum on a frame."""

from picofec.codes.checksum import ChecksumCode
from picofec.theory import checksum
from picofec.theory.families.common import properties_of, sizes
from picofec.theory.properties import ChecksumProperties, Properties


@properties_of.register
def _checksum(code: ChecksumCode, bits: int) -> Properties:
    model, own = code.model, checksum.of_checksum(code, bits)
    notes = ["Rarely is under 1 time in 100, on random data."]
    linear: bool | None = True
    if model.modulus is not None:
        linear = False if bits >= 2 * model.word_bits else None  # less may be too little to carry
        notes.append("What a sum misses depends on the data. The share is a mean over random data.")
    if model.end_around:
        notes.append("0000 becoming FFFF is caught only if all the other data is zeros.")
    return Properties(
        **sizes(code, code.encoded_length(bits), bits, own.distance, 0),
        scope="frame",
        linear=linear,
        systematic=True,
        checksum=ChecksumProperties(
            model.summary,
            code.width,
            model.word_bits // 8,
            checksum.missed_error(code, bits),
            own,
            checksum.of_rival(code, bits),
        ),
        notes=tuple(notes),
    )
