"""The properties of a checksum on a frame."""

from picofec.codes.checksum import ChecksumCode
from picofec.theory import checksum
from picofec.theory.families.common import properties_of, sizes
from picofec.theory.properties import ChecksumProperties, Properties


@properties_of.register
def _checksum(code: ChecksumCode, bits: int) -> Properties:
    model = code.model
    if not checksum.is_analysed(model, bits):
        return _roughly(code, bits)
    own = checksum.of_checksum(code, bits)
    notes = ["Rarely is under 1 time in 100, on random data."]
    affine = model.modulus is None and code.compute(b"") != 0
    linear: bool | None = not affine
    if model.modulus is not None:
        linear = False if bits >= 2 * model.word_bits else None  # less may be too little to carry
        notes.append("What a sum misses depends on the data. The share is a mean over random data.")
    if model.end_around and model.word_bits == model.width and not model.start:
        zeros, ones = (digit * (model.word_bits // 4) for digit in "0F")
        notes.append(f"{zeros} becoming {ones} is caught only if all the other data is zeros.")
    return Properties(
        **sizes(code, code.encoded_length(bits), bits, own.distance, 0),
        scope="frame",
        linear=linear,
        affine=affine,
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


def _roughly(code: ChecksumCode, bits: int) -> Properties:
    """One wrong bit always shows, unless the check is too narrow to keep every bit of a word."""
    model = code.model
    keeps_carries = model.end_around and model.width > 1  # in one bit, every sum but 0 is 1
    drops_bits = model.word_bits > model.width and not keeps_carries
    return Properties(
        **sizes(code, code.encoded_length(bits), bits, 1 if drops_bits else 2, 0),
        scope="frame",
        distance_exact=False,
        linear=None,
        systematic=True,
        notes=(f"The check is {model.summary}.",),
    )
