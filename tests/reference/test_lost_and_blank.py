"""Erasures that count symbols, and words to which nothing was written."""

import pytest
import reedsolo
from crccheck.crc import Crc32Mpeg2

from picofec import Bits, InputWarning, code


def test_erased_symbols_count_as_reedsolo_does():
    word, lost = reedsolo.RSCodec(4).encode(b"abcdef"), [1, 2, 5, 9]
    for place in lost:
        word[place] ^= 0xFF
    assert code("rs:10,6").decode(word, erased_symbols=lost).message == Bits(b"abcdef")
    assert code("rs:10,6").decode(word, erasures=[8], erased_symbols=lost[1:]).status == "corrected"
    with pytest.warns(InputWarning, match="`erased_symbols=`"):
        assert code("rs:10,6").decode(word, erasures=lost).status == "detected"
    mask = [int(place in lost) for place in range(10)]
    assert code("rs:10,6").decode(word, erased_symbols=mask).message == Bits(b"abcdef")
    with pytest.raises(TypeError, match="whole positions"):
        code("rs:10,6").decode(word, erased_symbols=3)


def test_the_symbols_of_a_small_field_are_its_own():
    small = code("rs:7,3,fcr=1,prim=0xb")
    word = small.encode("101110001").flip(0, 4, 8, 20)
    assert str(small.decode(word, erased_symbols=[0, 1, 2, 6]).message) == "101110001"


def status_of_blank(spec, size, bit):
    return code(spec).decode(bit * code(spec).encoded_length(8 * size)).status


@pytest.mark.parametrize(
    ("spec", "size", "bit"),
    [
        *((spec, 24, "1") for spec in ("secded:72,64", "hamming:7,4", "golay:24")),
        ("crc:CRC-32", 4, "1"),
        *(("rs:255,223", 24, "0"), ("crc:xmodem", 24, "0")),
    ],
)
def test_a_blank_page_can_be_a_codeword(spec, size, bit):
    assert status_of_blank(spec, size, bit) == "clean"


@pytest.mark.parametrize("byte", [0x00, 0xFF])
def test_the_chain_for_stored_data_detects_a_blank_page(byte):
    crc = Crc32Mpeg2()
    assert all(crc.process([byte]).finalbytes() != bytes([byte] * 4) for _ in range(8192))
    for size in (1, 4, 12, 256):
        assert status_of_blank("crc:CRC-32/MPEG-2+secded:72,64", size, str(byte & 1)) == "detected"
