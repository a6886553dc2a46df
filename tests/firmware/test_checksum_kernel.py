"""The firmware's `Checksum.compute`, in viper and as plain Python, against the reference."""

import random

import pytest

from picofec import Bits
from picofec.boards.firmware import board_files
from picofec.codes.checksum import NAMES, ChecksumCode
from scripts import emulated_or_skip, run_on, run_virtual

# Sizes on both sides of the kernel's reductions, and the bytes that make its sums grow fastest.
MESSAGES = [b"", b"\0\0", b"\xff\xff", *(b"\xff" * size for size in (256, 513, 1200))]
MESSAGES += [random.Random(size).randbytes(size) for size in (1, 7, 255, 258)]

SCRIPT = f"""
from fec.checksum import Checksum
for name in {NAMES}:
    code = Checksum(name)
    for data in {MESSAGES}:
        half = len(data) // 4 * 2
        earlier = code.compute(data[:half])
        short = code.compute(data, max(0, 8 * len(data) - 3))
        print(code.compute(data), code.compute(memoryview(data)[half:], value=earlier), short)
"""


def expected():
    lines = []
    for code in map(ChecksumCode, NAMES):
        for data in MESSAGES:
            whole, short = code.compute(data), code.compute(Bits(data)[: max(0, 8 * len(data) - 3)])
            lines.append(f"{whole} {whole} {short}")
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
    with pytest.raises(ValueError, match="big or little"):
        Checksum("sum16", "pio")
    with pytest.raises(ValueError, match="unsigned checksum of 8 bits"):
        Checksum("xor").compute(b"", value=256)
    with pytest.raises(ValueError, match="cannot hold 9 bits"):
        Checksum("xor").compute(b"a", 9)
    assert Checksum("Fletcher-16").compute(b"abcde") == 0xC8F0
