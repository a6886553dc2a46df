"""Whether a CRC's polynomial was written in another convention than the one it is read in.

x^16+x^12+x^5+1 is 0x11021 whole, 0x1021 in a datasheet, 0x8408 reflected for a register that
shifts right, and 0x8810 in Koopman's tables, which leave out the 1 in place of the x^16.
"""

import re
from functools import cache
from typing import NamedTuple

from picofec.algebra import poly
from picofec.codes.crc_model import MAX_WIDTH, CrcModel, catalogue
from picofec.parsing import notation

_USUAL_WIDTHS = 8, 16, 24, 32, 64
_NARROWEST = 8  # below that width, most numbers are some known polynomial in some convention


class _Reading(NamedTuple):
    convention: str
    model: CrcModel
    more: str = ""  # arguments that go with it

    @property
    def arguments(self) -> str:
        return f"poly={self.model.show(self.model.poly)}{self.more}"

    @property
    def is_known(self) -> bool:
        return self.model.generator in _known()


def of_generator(text: str, value: int) -> str | None:
    """The warning about a number that is read as a whole polynomial."""
    degree, digits = poly.degree(value), notation.hex_digits(text)
    if digits:
        if value in _known() and not digits.startswith("0"):
            return None
        written = 4 * len(digits)
        near = range(max(written - 3, degree + 1), written + 5)
        widths = sorted(near, key=lambda width: width not in _USUAL_WIDTHS)
        known = [each for width in widths for each in _readings(value, width) if each.is_known]
        unusual = value & 1 and (written not in _USUAL_WIDTHS or digits.startswith("01"))
        if unusual and not known and (degree % 8 == 0 or not digits.startswith("0")):
            return None
        readings = known[:1] or _readings(value, written)
    elif re.fullmatch("0[01]+", bits := re.sub(r"^0b|[\s_]", "", text)):
        readings = _readings(value, len(bits))
    else:
        return None
    others = "".join(
        f" If it is {each.convention}, write crc:width={each.model.width},{each.arguments}."
        for each in readings
    )
    return (
        f"{text} as a whole polynomial is {poly.show(value)}, which makes a {degree}-bit CRC."
        f"{others} For the {degree}-bit CRC, write crc:g={value:b}"
    )


def of_poly(text: str, value: int, width: int) -> str | None:
    """The warning about the `poly` of a Rocksoft model."""
    top = 1 << width
    if value | top in _known():
        return None
    if text.isdecimal() and len(text) > 1:
        if not text.strip("01") and len(text) in (width, width + 1):
            return f"poly={text} is read as decimal. If it is binary, write poly=0b{text}"
        if int(text, 16) < 2 * top and int(text, 16) | top in _known():
            return f"poly={text} is read as decimal. If it is hex, write poly=0x{text}"
    if value >= top:
        return None
    readings = [each for each in _readings(value, width) if each.model.poly != value]
    known = [each for each in readings if each.is_known and width >= _NARROWEST]
    if not (likely := known if value & 1 else known or readings):
        return None
    others = "".join(f" If it is {each.convention}, write {each.arguments}." for each in likely)
    return (
        f"poly={value:#x} is read as {poly.show(value | top)}.{others} "
        f"If that is right, write poly={value | top:#x}"
    )


def _readings(value: int, width: int) -> list[_Reading]:
    """The polynomials with the terms x^width and 1 that `value` stands for in some convention."""
    found = []
    if value & 1 and width <= MAX_WIDTH:
        plain = CrcModel(width, value)
        found.append(_Reading("from a datasheet, which leaves out the top bit", plain))
    if value.bit_length() == width <= MAX_WIDTH:
        reflected = CrcModel(width, poly.reflect(value, width))
        found.append(_Reading("reflected", reflected, ",refin=true,refout=true"))
        koopman = CrcModel(width, (value << 1 | 1) ^ 1 << width)
        found.append(_Reading("in Koopman's notation", koopman))
    return found


@cache
def _known() -> frozenset[int]:
    return frozenset(model.generator for model in catalogue())
