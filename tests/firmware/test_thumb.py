"""The Thumb loops equal their viper versions, and do nothing that a real Cortex-M0+ faults on."""

import copy
import functools
import importlib
import itertools
import random
from array import array

import pytest

import picofec
from picofec import Bits
from picofec.boards import target
from picofec.boards.firmware import board_files
from picofec.codes.base import STATUSES, Frames
from scripts import emulated_or_skip, run_on, run_virtual
from strict_core import Fault, Skewed, StrictCore, is_thumb_1, machine_code

SKEWS, SIZES = range(4), range(21)
# Rows and columns: groups of 1, 2, 4 and 8, both table sizes, several lanes, the longest reach.
SHAPES = [(1, 1), (4, 7), (7, 8), (8, 9), (12, 6), (13, 25), (32, 32), (64, 72), (239, 1), (240, 8)]
TABLED = [
    *("parity:1", "parity:2,odd", "parity:7", "parity:8,odd", "parity:15", "parity:101,odd"),
    *("hamming:3,1", "hamming:7,4", "hamming:7,4,layout=cyclic", "hamming:12,8", "hamming:9,5,odd"),
    *("hamming:21,16,odd", "hamming:31,26,layout=cyclic", "secded:4,1", "secded:8,4,odd"),
    *(
        "secded:13,8",
        "secded:16,11",
        "secded:22,16,layout=cyclic",
        "secded:72,64",
        "secded:73,65,odd",
    ),
    *("secded:256,247", "hsiao:13,8", "hsiao:39,32", "golay:23", "golay:24", "cyclic:7,g=11101"),
    *(
        "cyclic:9,g=1001001",
        "cyclic:6,g=111",
        "cyclic:15,g=10100110111",
        "cyclic:15,g=10011,detect",
    ),
]
DETECTED, DECLINED, AFTER_LOSS = 2, 3, 9

every_skew = pytest.mark.parametrize("skew", SKEWS)


def agree(viper_kernels, module, name, *arguments):
    """Both forms leave the same in their buffers, and return the same if viper returns anything."""
    theirs = [
        bytearray(each) if isinstance(each, Skewed) else copy.copy(each) for each in arguments
    ]
    expected = getattr(viper_kernels.load_module(module), name)(*theirs)
    returned = StrictCore().call(machine_code()[name], *arguments)
    assert list(arguments) == theirs
    assert expected in (None, returned)


def random_matrix(shape):
    """Rows, their width and a constant. A long matrix is sparse, or it would not be unrolled."""
    (height, width), rng = shape, random.Random(str(shape))
    dense = range(height) if height < 100 else (0, 100, height - 1)
    rows = [rng.randrange(1, 2**width) if row in dense else 0 for row in range(height)]
    return rows, width, rng.getrandbits(width)


@pytest.mark.parametrize(
    ("instruction", "argument", "complaint"),
    [
        (0x6800, Skewed(bytes(8), 2), "unaligned"),  # ldr r0, [r0]
        (0xC002, Skewed(bytes(8), 1), "unaligned"),  # stmia r0!, {r1}
        (0x7A00, bytes(8), "out of bounds"),  # ldrb r0, [r0, #8]
        (0x7000, bytes(8), "constant"),  # strb r0, [r0]
        (0x2400, 0, "preserved"),  # movs r4, #0
        (0x4683, 0, "preserved"),  # mov r11, r0
        (0xB401, 0, "preserved"),  # push {r0}
        (0xB100, 0, "Thumb-1"),  # cbz r0
        (0xBF08, 0, "Thumb-1"),  # it eq
        (0xF8D0, 0, "Thumb-1"),  # ldr.w
    ],
)
def test_the_strict_core_notices(instruction, argument, complaint):
    with pytest.raises(Fault, match=complaint):
        StrictCore().call(array("H", (instruction, 0x4770)), argument)


def test_even_instructions_that_no_test_reaches_are_thumb_1():
    for name, code in machine_code().items():
        assert all(map(is_thumb_1, array("H", code))), name


@every_skew
def test_divide(viper_kernels, skew):
    rng = random.Random(skew)
    for size, row in itertools.product(SIZES, (1, 3)):
        register, table = bytearray(rng.randbytes(4 * row)), rng.randbytes(32 * 4 * row)
        data = Skewed(rng.randbytes(size), skew)
        agree(viper_kernels, "fec.kernels.blocks", "divide", register, table, data, size << 8 | row)


@every_skew
def test_next_root(viper_kernels, skew):
    rng = random.Random(skew)
    for limit, count, order in itertools.product(SIZES, (0, 1, 4), (7, 255)):
        terms = Skewed([count, *rng.choices(range(order), k=2 * count)], skew)
        powers = Skewed(rng.choices(range(8), k=order), skew)  # small, so that there are roots
        agree(viper_kernels, "fec.kernels.galois", "next_root", terms, powers, limit, order)


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_unrolled_matrices(viper_kernels, on_arm, shape):
    from fec.matrix import Matrix

    matrix, rng = Matrix(*random_matrix(shape)), random.Random(1)
    assert all(map(is_thumb_1, array("H", matrix._code)))
    multiply, (height, width) = viper_kernels.load("linear").multiply, shape
    for skew, count in itertools.product(SKEWS, SIZES if height < 32 else (0, 1, 8, 9)):
        dst_at, src_at = rng.choice((0, 8, 24)), rng.choice((0, 8, 16))
        src = Skewed(rng.randbytes((src_at + count * height + 7) // 8), skew)
        dst = Skewed(rng.randbytes((dst_at + count * width + 7) // 8), (skew + count) % 4)
        expected = bytearray(dst)
        multiply(expected, src, matrix._plan, matrix._tables, dst_at, src_at, count)
        matrix.apply(dst, dst_at, src, src_at, count)
        assert dst == expected
    assert on_arm["run_unrolled"]


def test_no_other_port_runs_code_from_the_heap(on_arm):
    matrix = importlib.reload(importlib.import_module("fec.matrix")).mover([1, 0], 2)
    swapped = bytearray(1)
    matrix.apply(swapped, 0, b"\x9c", 0, 4)
    assert (swapped, on_arm["run_unrolled"]) == (b"\x6c", 0)


@pytest.mark.parametrize(
    ("spec", "module", "name", "loop"),
    [
        ("crc:CRC-32/BZIP2", "crc", "Crc", "run_crc"),
        ("hamming:7,4", "hamming", "Hamming", "run_plan"),
        ("bch:15,7", "bch", "Bch", "divide_frame"),
        ("bch:127,113", "bch", "Bch", "divide_frame"),
        ("rs:12,8", "rs", "ReedSolomon", "next_root"),
    ],
)
def test_codes_take_a_frame_at_any_address(on_arm, spec, module, name, loop):
    reference, rng = picofec.code(spec), random.Random(1)
    code = getattr(importlib.import_module(f"fec.{module}"), name)(**reference.parameters())
    on_arm[loop] = 0
    for skew, size in itertools.product(SKEWS, (0, 1, 17)):
        message = Skewed(rng.randbytes(size), skew)
        expected = reference.encode(Bits(bytes(message))).data
        word, out = Skewed(bytes(len(expected)), 3 - skew), Skewed(bytes(size), skew)
        code.encode_into(word, message)
        assert word == expected
        if size and module != "crc":
            word[0] ^= 0x10
        code.decode_into(out, word)
        assert out == message
    assert on_arm[loop]


@pytest.mark.parametrize("spec", TABLED)
@pytest.mark.thorough(but_one_in=3)
def test_run_plan(viper_kernels, spec):
    """Both kernels give the reference's result, or decline where it gives up on a short block."""
    reference, rng = picofec.code(spec, quiet=True), random.Random(spec)
    module, name = reference.firmware_class()
    code = getattr(importlib.import_module(module), name)(**reference.parameters())
    thumb = functools.partial(StrictCore().call, machine_code()["run_plan"])
    n, k = code.n, code.k
    for length in {0, 1, k - 1, k, k + 1, 2 * k + k // 2, *rng.choices(range(k + 40), k=4)}:
        message = Bits.from_int(rng.getrandbits(length), length)
        word = reference.encode(message)
        for errors in (0, 1, 2, 3 * len(word) // n):
            received = word.flip(*rng.sample(range(len(word)), min(errors, len(word))))
            expected = reference.decode(received, length)
            for kernel in (thumb, viper_kernels.load("tabled").run_plan):
                skew = rng.randrange(4)
                out = Skewed(b"\xa5" * len(message.data), skew)
                status = kernel(out, with_filling(received, skew), code._decoding, length)
                if status == DECLINED:
                    assert length % k and expected.status == "detected"
                else:
                    assert (out, STATUSES[status]) == (expected.message.data, expected.status)
                if status == DETECTED:
                    frames = Frames(received.array()[None])
                    lost = reference.decode_frames(frames, length).messages.erased[0]
                    assert code._decoding[AFTER_LOSS] == lost[::-1].argmax()
                if not errors:
                    out = Skewed(b"\xa5" * len(word.data), skew)
                    assert kernel(out, with_filling(message, 1), code._encoding, length) != DECLINED
                    assert out == word.data


def with_filling(bits, skew):
    """Its bytes, with ones after the last bit."""
    return Skewed((bits + Bits("1" * (-len(bits) % 8))).data, skew)


@pytest.mark.emulated
def test_a_pico_unrolls_the_same_code_as_is_tested_here(on_arm):
    from fec.matrix import Matrix

    matrices = [random_matrix(shape) for shape in SHAPES[1:6]]
    script = f"from fec.matrix import Matrix\nfor m in {matrices}: print(Matrix(*m)._code.hex())"
    with emulated_or_skip(None) as pico:
        assert run_on(pico, script).split() == [Matrix(*each)._code.hex() for each in matrices]


@pytest.mark.emulated
def test_viper_takes_over_on_a_chip_without_the_thumb_loops():
    files = board_files("armv6m")
    del files["lib/fec/kernels/thumb.mpy"]
    with emulated_or_skip(None, files) as pico, target.connect(pico.device, 120) as board:
        assert board.identity.kernels == "viper"
        for spec in ("crc:CRC-32/BZIP2", "hamming:7,4", "rs:12,8"):
            code, message = picofec.code(spec), Bits(b"123456789")
            word = code.encode(message)
            assert board.encode(code, "cpu", message.array()[None]).tobytes() == word.data
            received = word.array().copy()
            received[3] ^= not spec.startswith("crc")
            decoded, _ = board.decode(code, "cpu", Frames(received[None]), len(message))
            assert decoded.tobytes() == message.data


@pytest.mark.parametrize(
    "name", ["clear", "copy_start", "skip_zeros", "narrow", "divide", "next_root"]
)
def test_thumb_still_offers_the_names_of_0_1_0(viper_kernels, name):
    assert viper_kernels._moved_kernel(name).__name__ == name


def test_the_agents_thumb_module_still_offers_the_names_of_0_1_0():
    script = """
        from fec_agent.thumb import crc32, crc_table, scan, stuff, stuffed_size

        table = bytearray(1024)
        crc_table(table, 0xEDB88320)
        print(hex(crc32(b"123456789!", table, 9)))
    """
    assert run_virtual(script).split() == ["0xcbf43926"]
