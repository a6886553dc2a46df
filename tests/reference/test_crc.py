"""CRCs against crccheck, the standard library and long division."""

import zlib

import anycrc
import pytest
from crccheck.crc import ALLCRCCLASSES, Crc
from hypothesis import given
from hypothesis import strategies as st

import picofec
from picofec import Bits
from picofec.algebra import poly
from picofec.codes.crc_model import CrcModel, catalogue, find
from support import EXAMPLES


@st.composite
def models(draw):
    width = draw(st.integers(1, 90))
    value = st.integers(0, 2**width - 1)
    flags = draw(st.booleans()), draw(st.booleans())
    return CrcModel(width, draw(value.filter(bool)), draw(value), *flags, draw(value))


def test_the_catalogue_has_its_check_values():
    assert len(catalogue()) == 113 + 1  # and Mode S
    for known in ALLCRCCLASSES:
        for name in known._names:
            assert find(name.lower()).compute(Bits(b"123456789")) == known.check_result()


def test_a_second_copy_of_the_catalogue_agrees():
    for name in (*anycrc.models, *anycrc.aliases):
        assert find(name).compute(Bits(b"picofec")) == anycrc.Model(name).calc(b"picofec")


@given(models(), st.binary(max_size=80), st.integers(0, 80))
def test_any_model(model, data, cut):
    outside = Crc(model.width, model.poly, model.init, model.refin, model.refout, model.xorout)
    assert model.compute(Bits(data)) == outside.calc(data)
    assert model.compute(Bits(data[cut:]), model.compute(Bits(data[:cut]))) == outside.calc(data)


@given(st.integers(3, 2**40), st.text("01", max_size=70))
def test_any_bit_length_is_long_division(generator, digits):
    word = picofec.code(f"crc:g={generator | 1:b}").encode(Bits(digits))
    assert str(word).startswith(digits)
    assert poly.remainder(int(word), generator | 1) == 0


def test_a_reflected_partial_byte_enters_low_bit_first():
    # The USB token for address 0x15 and endpoint 0xe carries 10111, sent low bit first.
    assert find("CRC-5/USB").compute(Bits("00010101 111")) == 0b11101


@pytest.mark.parametrize(
    ("spec", "message", "trailer"),
    [
        ("crc:modbus", bytes.fromhex("01030000000a"), Bits.from_hex("c5cd")),
        ("crc:xmodem", b"123456789", Bits.from_hex("31c3")),
        ("crc:crc-32", b"abc", Bits(zlib.crc32(b"abc").to_bytes(4, "little"))),
        ("crc:crc-12/umts", b"123456789", Bits("10101111 1101")),  # 0xdaf
    ],
)
def test_the_order_on_the_wire(spec, message, trailer):
    assert picofec.code(spec).encode(Bits(message)) == Bits(message) + trailer


def test_worked_polynomials():
    product = {key: int(text, 2) for key, text in EXAMPLES["polynomials"]["product"].items()}
    assert poly.multiply(product["a"], product["b"]) == product["result"]
    for case in EXAMPLES["polynomials"]["division"]:
        a, b, *expected = (int(case[key], 2) for key in ("a", "b", "quotient", "remainder"))
        assert list(poly.divide(a, b)) == expected
    single = EXAMPLES["single_error_remainders"]
    assert poly.powers_of_x(int(single["divisor"], 2), 16) == [
        int(r, 2) for r in single["by_power"]
    ]
