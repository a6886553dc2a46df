"""Every code, on every engine of every board, gives what the reference gives."""

import os
import random

import numpy as np
import pytest
from crccheck.crc import ALLCRCCLASSES
from crccheck.crc import Crc as OutsideCrc

import picofec
from contract import ROWS, error_patterns
from picofec import Bits, InputError
from picofec.boards import emulated, target
from picofec.codes import crc_named
from picofec.codes.base import STATUSES, Frames
from picofec.errors import UnavailableError
from picofec.verification import checks
from support import EXAMPLES, random_bits

IMAGES = ["1.28.0", "1.27.0", "1.24.1"]
ON_OLDER_IMAGES = [
    ("hamming:7,4", "pio"),
    ("crc:CRC-32", "cpu"),
    ("rs:7,3", "cpu"),
    ("conv:7,5", "cpu"),
]
SIMILAR = (  # to other rows
    *("parity:7", "hamming:12,8", "hamming:15,11", "hamming:31,26,", "secded:8,4", "secded:13,8,"),
    *("crc:g=", "crc:xmodem", "crc:CRC-32+", "hsiao:13,8", "linear:G", "bch:255,223"),
    *("checksum:lrc", "checksum:sum8", "checksum:ubx", "checksum:fletcher16+", "crc:kermit,word"),
    *("crc:CRC-12/DECT", "conv:25,33,37,", "crc:modbus+conv", "rs:100,91", "bch:31,21,"),
    *("bch:15,5+scramble", "conv:171,-133", "crc:modbus,order"),
)
THOROUGH = bool(os.environ.get("PICOFEC_THOROUGH"))  # else the virtual board gets fewer frames
MAIN = "main"  # the board of --picofec-board
PORTABLE = "portable"  # the firmware under CPython, where no kernel is compiled


@pytest.fixture(scope="module")
def boards():
    """Connects to a virtual or emulated board when a test first asks for it."""
    connected = {}

    def board(name):
        if name not in connected and name == PORTABLE:
            with pytest.MonkeyPatch.context() as patch:
                patch.setenv("PICOFEC_INTERPRETER", "cpython")
                connected[name] = target.connect("virtual")
        elif name not in connected:
            try:
                emulated.images.find(name)
            except UnavailableError as error:
                pytest.skip(str(error))
            connected[name] = target.connect(f"emulated:{name}")
        return connected[name]

    yield board
    for each in connected.values():
        each.close()


@pytest.fixture
def board(request, boards):
    return (
        request.getfixturevalue("picofec_board") if request.param == MAIN else boards(request.param)
    )


def on(name, *values, label="", thorough=False):
    marks = [pytest.mark.xdist_group(name), pytest.mark.emulated] if name in IMAGES else []
    marks += [pytest.mark.picofec_board] if name == MAIN else []
    marks += [pytest.mark.thorough] if thorough else []
    return pytest.param(name, *values, marks=marks, id=f"{name}-{label}".strip("-"))


def is_quick(board):
    return not board.name.startswith(("emulated", "virtual (CPython"))


def engines(name, row):
    """The emulator's time is short, and on the CPU these small codes are all one matrix loop."""
    small = row.spec.startswith(("parity:", "hamming", "secded")) and row.images == 1
    return ["pio"] if small and row.pio and name in IMAGES else ["cpu", "pio"][: 1 + row.pio]


def is_variant(row):
    return any(stage.since for stage in picofec.code(row.spec).stages)


def waits(name, row, engine):
    """Whether a row runs on this board only in a thorough run. Every family runs on the newest."""
    if name in IMAGES[1:]:
        return (row.spec, engine) not in ON_OLDER_IMAGES
    is_similar = row.spec.startswith(SIMILAR) and (row.images == 1 or is_variant(row))
    return name == IMAGES[0] and is_similar


def agree(board, engine, pending):
    for mismatch in checks.run(board, engine, pending).values():
        pytest.fail(mismatch.description)


def exchange(board, engine, code, messages, errors=0, erased=None):
    received = Frames(code.encode_frames(messages) ^ errors, erased)
    decoded = code.decode_frames(received, messages.shape[1])
    agree(board, engine, checks.of_decoding(code, received, decoded))


@pytest.mark.parametrize(
    ("board", "row", "engine"),
    [
        on(name, row, engine, label=f"{row.spec[:50]}-{engine}", thorough=waits(name, row, engine))
        for row in ROWS
        for name in (MAIN, PORTABLE, *IMAGES[: row.images])
        for engine in engines(name, row)
    ],
    indirect=["board"],
)
def test_the_board_agrees(board, row, engine):
    code, quick = picofec.code(row.spec), is_quick(board)
    assert board.engine(code, engine) == engine
    rng = np.random.default_rng(row.bits)

    long = row.bits * (17 if row.bits < 100 else 2) + 3  # whole groups, odd blocks, a short one
    sampled = board.name.startswith("virtual") and not THOROUGH
    stepped = sampled and engine == "pio"  # by an interpreter
    lengths = (*range(0, 20, 3), row.bits, long) if stepped else (*range(20), row.bits, long, 1501)
    for length in lengths if quick else (0, long):
        messages = random_bits(length, 6 if quick else 1, length)
        words = code.encode_frames(messages)
        agree(board, engine, checks.of_encoding(code, messages, words))
        noise, erased = rng.random((2, *words.shape)) < (1 + row.corrects) / max(20, 3 * row.bits)
        exchange(board, engine, code, messages, noise.view(np.uint8))
        if length and (quick or engine == "cpu"):
            exchange(
                board, engine, code, messages, (noise & (erased | quick)).view(np.uint8), erased
            )

    patterns = 130 if stepped else 520 if sampled else 2600
    for weight in sorted({0, 1, 2, row.corrects, row.corrects + 1}):
        most = max(2, patterns // max(1, row.corrects**2)) if quick else 2
        errors = error_patterns(code.encoded_length(row.bits), weight, most)
        exchange(board, engine, code, random_bits(weight, len(errors), row.bits), errors)


@pytest.mark.parametrize("board", [on(MAIN)], indirect=True)
@pytest.mark.parametrize("row", [row for row in ROWS if not row.pio], ids=lambda row: row.spec[:50])
def test_nothing_falls_back_silently(board, row):
    code = picofec.code(row.spec)
    assert "cpu" in board.engine(code, "auto")
    with pytest.raises(InputError, match=r"PIO|32"):
        board.engine(code, "pio")


@pytest.mark.parametrize(
    "board", [on(MAIN), on(PORTABLE), on(IMAGES[0], thorough=True)], indirect=True
)
def test_worked_examples(board):
    def cases(kind):
        return EXAMPLES[kind][:: 6 if board.name.startswith("emulated") else 1]

    for case in cases("encode"):
        got = board.encode(picofec.code(case["code"]), "auto", Bits(case["message"]).array()[None])
        assert got.tobytes() == Bits(case["codeword"]).data
    for case in cases("decode"):
        code, word = picofec.code(case["code"]), Bits(case["received"])
        got, status = board.decode(
            code, "auto", Frames(word.array()[None]), code.message_length(len(word))
        )
        assert STATUSES[status[0]] == case["status"]
        assert "message" not in case or got.tobytes() == Bits(case["message"]).data


@pytest.mark.parametrize("board", [on(MAIN), on(IMAGES[1], thorough=True)], indirect=True)
def test_every_catalogue_model_up_to_32_bits_runs_on_pio(board):
    narrow = [known for known in ALLCRCCLASSES if known.width() <= 32]
    assert len(narrow) == 104
    for known in narrow if is_quick(board) else narrow[3::10]:
        crc = crc_named(known._names[0])
        assert board.checksum(crc, "pio", Bits(b"123456789")) == known.check_result(), crc


@pytest.mark.parametrize(
    "board", [on(MAIN), on(PORTABLE), on(IMAGES[2], thorough=True)], indirect=True
)
def test_random_crc_models_agree_with_crccheck(board):
    rng = random.Random(1)
    for _ in range(300 if is_quick(board) else 6):
        width = rng.choice([rng.randint(1, 32), 32, rng.randint(33, 128)])
        poly, init, xorout = (rng.randrange(1, 2**width) for _ in range(3))
        refin, refout = rng.random() < 0.5, rng.random() < 0.5
        model = f"width={width},{poly=},{init=},{refin=},{refout=},{xorout=}"
        crc = crc_named(model, quiet=True)
        data = rng.randbytes(rng.randrange(30))
        expected = OutsideCrc(width, poly, init, refin, refout, xorout).calc(data)
        for engine in ("cpu", "auto"):
            assert board.checksum(crc, engine, Bits(data)) == expected, crc
            head = board.checksum(crc, engine, Bits(data[:5]))
            assert board.checksum(crc, engine, Bits(data[5:]), head) == expected, crc


@pytest.mark.parametrize("board", [on(MAIN)], indirect=True)
@pytest.mark.parametrize("spec", ["rs:255,223", "rs:40,9,fcr=1", "bch:255,131", "conv:171,133,165"])
def test_long_frames_with_heavy_noise_and_erasures(board, spec):
    code, rng = picofec.code(spec), np.random.default_rng(1)
    messages = random_bits(1, 24, 4000)
    draws = rng.random((2, 24, code.encoded_length(4000)))
    noise, erased = draws < np.geomspace(0.001, 0.15, 24)[:, None]
    exchange(board, "cpu", code, messages, noise.view(np.uint8))
    exchange(board, "cpu", code, messages, (noise & (draws[0] < 0.002)).view(np.uint8), erased)


@pytest.mark.parametrize("board", [on(MAIN)], indirect=True)
def test_random_linear_codes_decode_every_word_alike(board):
    rng, tried = np.random.default_rng(1), 0
    for name in "GH" * 30:
        rows = rng.integers(0, 2, (rng.integers(1, 7), 9))
        try:
            code = picofec.code(
                f"linear:{name}=" + "/".join("".join(map(str, row)) for row in rows)
            )
        except InputError:
            continue
        words = (np.arange(512)[:, None] >> np.arange(9) & 1).astype(np.uint8)
        erased = rng.random(words.shape) < 0.05
        exchange(board, "cpu", code, np.zeros((512, code.k), np.uint8), words, erased)
        tried += 1
    assert tried > 40


@pytest.mark.parametrize("board", [on(MAIN)], indirect=True)
@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("linear:G=" + "1" * 17, "16 check bits need a syndrome table of 128 KiB"),
        ("crc:g=110101,correct", "15 bits, the polynomial's period"),
        ("conv:7,5,soft", 'board="none"'),
    ],
)
def test_what_a_board_refuses(board, spec, cause):
    with pytest.raises(InputError, match=cause):
        board.encode(picofec.code(spec), "cpu", random_bits(1, 1, 11))
