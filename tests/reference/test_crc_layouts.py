"""A CRC's byte order and word size, in the reference, the analysis and the working."""

import random
import struct
from itertools import product

import anycrc
import numpy as np
import pytest
from crccheck.crc import Crc as OutsideCrc
from crccheck.crc import Crc32Mpeg2

import picofec
from picofec import Bits, InputError
from picofec.algebra.bits import low_bit_first
from picofec.codes.base import CLEAN, CORRECTED, Frames
from picofec.theory.analysis import analyse_length
from support import random_bits

LAYOUTS = [f"word={word},order={order}" for word in (1, 2, 4) for order in ("big", "little")]


def as_an_stm32(data):
    """Its data register is written with each whole word, and then with each byte that is left."""
    whole, register = len(data) // 4 * 4, 0xFFFFFFFF
    writes = [(word, 32) for (word,) in struct.iter_unpack("<I", data[:whole])]
    for value, size in writes + [(byte, 8) for byte in data[whole:]]:
        register ^= value << (32 - size)
        for _ in range(size):
            register = register << 1 ^ (0x104C11DB7 if register >> 31 else 0)
    return register


def test_stm32():
    code = picofec.code("crc:STM32")
    assert code.spec == "crc:CRC-32/MPEG-2,word=4,order=little"
    assert code.encode(b"picofec!").hex() == "7069636f66656321cb711392"  # as SRecord has it
    for size in range(14):
        data = random.Random(size).randbytes(size)
        assert code.encode(data).data == data + struct.pack("<I", as_an_stm32(data))
    assert picofec.code("crc:stm32,word=1").compute(b"123456789") == Crc32Mpeg2.check_result()


def test_random_models_agree_with_outside_libraries():
    rng = random.Random(1)
    for _ in range(150):
        width, word = 8 * rng.randint(1, 10), rng.choice([1, 2, 4])
        poly, init, xorout = (rng.getrandbits(width) | 1 for _ in range(3))
        refin, refout, order = rng.random() < 0.5, rng.random() < 0.5, rng.choice(["big", "little"])
        spec = f"crc:{width=},{poly=},{init=},{refin=},{refout=},{xorout=},{word=},order={order}"
        code, data = picofec.code(spec, quiet=True), rng.randbytes(rng.randrange(20))
        words = [data[at : at + word] for at in range(0, len(data), word)]
        fed = b"".join(each[::-1] if len(each) == word else each for each in words)
        value = OutsideCrc(width, poly, init, refin, refout, xorout).calc(fed)
        assert width > 64 or value == anycrc.CRC(width, poly, init, refin, refout, xorout).calc(fed)
        assert code.encode(data).data == data + value.to_bytes(width // 8, order), spec
        assert code.compute(data[8:], code.compute(data[:8])) == value
        assert picofec.code(code.spec, quiet=True).parameters() == code.parameters()


@pytest.mark.parametrize(
    ("spec", "trailer"),
    [  # the catalogue's check values: 0x5a3 of 11 bits, and 0xdaf of 12
        ("CRC-11/FLEXRAY,order=big", "101" "10100011"),
        ("CRC-11/FLEXRAY,order=little", "10100011" "101"),
        ("CRC-12/UMTS,order=big", "1101" "10101111"),
        ("CRC-12/UMTS,order=little", "10101111" "1101"),
    ],
)  # fmt: skip
def test_the_bits_above_the_whole_bytes_are_the_top_byte(spec, trailer):
    assert str(picofec.code(f"crc:{spec}").encode(b"123456789")[72:]) == trailer


@pytest.mark.parametrize(
    "given", ["modbus,order=little", "xmodem,order=big,word=1", "crc-8,order=little"]
)
def test_the_usual_layout_is_the_released_code(given):
    code, released = picofec.code(f"crc:{given}"), picofec.code(f"crc:{given.partition(',')[0]}")
    assert (code.spec, code.parameters(), code.since) == (released.spec, released.parameters(), "")


@pytest.mark.parametrize(
    ("spec", "way_out"),
    [
        ("crc:modbus,order=msb", "order=big for the top byte first"),
        ("crc:modbus,big", "write order=big"),
        ("crc:modbus,word=32", "write word=4"),
        ("crc:modbus,words=2", "Did you mean word"),
        ("crc:CRC-32/STM32", "write crc:stm32"),
    ],
)
def test_a_mistyped_layout(spec, way_out):
    with pytest.raises(InputError, match=way_out):
        picofec.code(spec)


@pytest.mark.parametrize("model", ["CRC-15/CAN", "CRC-12/UMTS", "modbus"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_single_error_is_repaired(model, layout):
    code = picofec.code(f"crc:{model},{layout},correct")
    for length in (0, 5, 31, 32, 45, 59, 64):
        message = random_bits(length, 1, length)
        word = code.encode_frames(message)
        decoded = code.decode_frames(Frames(word ^ np.eye(word.size, dtype="u1")), length)
        assert (decoded.status == CORRECTED).all()
        assert (decoded.messages.bits == message).all()


def misses_a_burst(code, length, span):
    size = code.encoded_length(length)
    patterns = (np.arange(1, 2**span, 2)[:, None] >> np.arange(span) & 1).astype("u1")
    bursts = np.vstack(
        [np.pad(patterns, ((0, 0), (at, size - span - at))) for at in range(size - span + 1)]
    )
    if code.model.refin:
        bursts = bursts[:, low_bit_first(size)]
    word = code.encode_frames(random_bits(1, 1, length))
    return (code.decode_frames(Frames(word ^ bursts), length).status == CLEAN).any()


@pytest.mark.parametrize(("refin", "refout"), list(product((0, 1), repeat=2)))
@pytest.mark.parametrize("layout", LAYOUTS)
def test_info_states_the_longest_burst_and_the_matrices(refin, refout, layout):
    for model, length in [("10,poly=0x233", 43), ("9,poly=0x119,init=5", 184), ("6,poly=0x27", 32)]:
        code = picofec.code(f"crc:width={model},{refin=},{refout=},{layout}", quiet=True)
        if not code.variant:
            continue
        stated = analyse_length(code, length)
        assert not misses_a_burst(code, length, stated.crc.burst)
        assert misses_a_burst(code, length, stated.crc.burst + 1)
        g, h = (
            np.array([Bits(row).array() for row in rows], int)
            for rows in (stated.generator, stated.check)
        )
        message = random_bits(2, 1, length)
        offset = Bits(stated.offset).array() if stated.offset else 0
        assert (message @ g % 2 ^ offset == code.encode_frames(message)).all()
        assert not (g @ h.T % 2).any()


def test_reordered_words_are_no_cyclic_code():
    specs = (
        "crc:g=100101",
        "crc:g=100101,word=2",
        "crc:g=100101,word=4",
    )  # 26 bits hold no word of 4
    assert [analyse_length(picofec.code(spec), 26).cyclic for spec in specs] == [True, False, True]
