"""The firmware's `Checksum.compute`, in viper and as plain Python, against the reference."""

import random

import pytest

import picofec
from picofec import Bits
from picofec.boards.firmware import board_files
from picofec.codes.checksum import NAMES
from scripts import emulated_or_skip, run_on, run_virtual
from single_sums import single_sums

# Sizes on both sides of the kernel's reductions, and the bytes that make its sums grow fastest.
MESSAGES = [b"", b"\0\0", b"\xff\xff", *(b"\xff" * size for size in (256, 513, 1200))]
MESSAGES += [random.Random(size).randbytes(size) for size in (1, 7, 255, 258)]

CODES = [picofec.code(spec) for spec in (*NAMES, *(each.spec for each in single_sums(0, 40)))]

SCRIPT = f"""
from fec.checksum import Checksum
messages = {MESSAGES}
for parameters in {[code.parameters() for code in CODES]}:
    code = Checksum(**parameters)
    for data in messages:
        half = len(data) // 8 * 4
        earlier = code.compute(data[:half])
        short = code.compute(data, max(0, 8 * len(data) - 3))
        print(code.compute(data), code.compute(memoryview(data)[half:], value=earlier), short)
    for length in range(17, 25):
        word, out = bytearray((code.encoded_length(length) + 7) // 8), bytearray(3)
        code.encode_into(word, b"abc", length)
        sent, clean = word.hex(), code.decode_into(out, word, length)
        word[-1] ^= 0x80
        print(sent, clean, out[:2].hex(), code.decode_into(out, word, length))
"""


def expected():
    lines = []
    for code in CODES:
        for data in MESSAGES:
            whole, short = code.compute(data), code.compute(Bits(data)[: max(0, 8 * len(data) - 3)])
            lines.append(f"{whole} {whole} {short}")
        for length in range(17, 25):
            word = code.encode(Bits(b"abc")[:length])
            is_clean = code.decode(word.flip(8 * len(word.data) - 8), length).status == "clean"
            lines.append(f"{word.data.hex()} 0 6162 {0 if is_clean else 2}")
    return lines


@pytest.mark.parametrize("interpreter", ["wheel", "cpython"])
def test_whole_in_two_parts_and_cut_short(interpreter):
    assert run_virtual(SCRIPT, interpreter).splitlines() == expected()


@pytest.mark.emulated
@pytest.mark.thorough
def test_the_sums_fit_words_of_32_bits():
    files = board_files("armv6m")
    del files["main.py"]
    with emulated_or_skip(None, files) as pico:
        assert run_on(pico, SCRIPT).splitlines() == expected()


def test_no_call_allocates():
    script = f"""
        import micropython
        from fec.checksum import Checksum
        data, word, out, marks = b"123456789", bytearray(13), bytearray(9), b"\\x80" + bytes(12)
        clean = erased = None  # a new global would allocate
        for name in {NAMES}:
            code = Checksum(name, order="little")
            micropython.heap_lock()
            code.encode_into(word, data, 69)
            clean = code.decode_into(out, word, 69)
            erased = code.decode_into(out, word, 69, marks)
            micropython.heap_unlock()
            print(clean, erased)
    """
    assert run_virtual(script, "wheel").splitlines() == ["0 2"] * len(NAMES)


def test_mistakes(viper_kernels):
    from fec.checksum import Checksum

    with pytest.raises(ValueError, match="Choose from sum8, "):
        Checksum("crc")
    with pytest.raises(ValueError, match="with such options"):
        Checksum("ubx", start=1)
    with pytest.raises(ValueError, match="unsigned numbers of 4 bits"):
        Checksum("sum4", start=16)
    with pytest.raises(ValueError, match="big or little"):
        Checksum("sum16", "pio")
    with pytest.raises(ValueError, match="unsigned checksum of 8 bits"):
        Checksum("xor").compute(b"", value=256)
    with pytest.raises(ValueError, match="cannot hold 9 bits"):
        Checksum("xor").compute(b"a", 9)
    assert Checksum("Fletcher-16").compute(b"abcde") == 0xC8F0
