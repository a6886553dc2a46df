"""The compiled C gives the reference's bits and statuses, within a code's limit and beyond it."""

import random
import re
from pathlib import Path

import numpy as np
import pytest

import compiled
import picofec
from compiled import AVR, CORTEX, SANITIZED, SOURCES, STRICT, Request
from contract import ROWS, error_patterns
from picofec.codes.base import DETECTED, Frames
from picofec.codes.crc_model import catalogue
from picofec.errors import InputError
from picofec.exporting import chain, families
from single_sums import single_sums
from small_chains import chains
from support import random_bits

# Between them, they take every branch of the templates.
EVERY_BRANCH = [
    "none",
    "crc:modbus+rs:40,32",
    "crc:stm32,correct+secded:13,8,odd+interleave:5,symbol=3+golay:23",
    "crc:CRC-5/USB,order=big+checksum:fletcher32+hamming:15,11,layout=cyclic+crc:CRC-12/UMTS",
    "rs:12,4,fcr=112,prim=0x187,generator=173,dual+interleave:3,symbol=8+checksum:xor+rs:9,6",
    "repeat:4,block=3+rs:7,3,fcr=1,prim=0xb+parity:9,odd+bch:67,40,prim=0x211,extend,nand",
    "crc:CRC-64/XZ,word=2,correct+checksum:internet+bch:31,16+golay:24",
    "checksum:sum32,of=le32,start=9,xorout=7,reflect+checksum:xor4+checksum:sum7,carry,negated",
]


def is_covered(spec):
    try:
        for link in chain.links(picofec.code(spec, quiet=True), 1, "codec"):
            families.part(link, small=True)
    except InputError:
        return False
    return True


def agree(driver, code, messages, errors):
    """Each row of `errors` meets the codeword of that row of `messages`."""
    size, words = messages.shape[1] // 8, code.encode_frames(messages)
    decoded = code.decode_frames(Frames(words ^ errors), 8 * size)
    received = np.packbits(words ^ errors, axis=1)
    received[::2, -1:] |= (1 << -words.shape[1] % 8) - 1  # whatever fills the last byte
    requests = [Request("e", size, row.tobytes()) for row in np.packbits(messages[:8], axis=1)]
    requests += [Request("d", size, row.tobytes()) for row in received]
    expected = [row.tobytes() for row in np.packbits(words[:8], axis=1)]
    results = map(bytes, np.packbits(decoded.messages.bits, axis=1))
    expected += zip(decoded.status.tolist(), results, strict=True)
    run = compiled.drive(driver, requests)
    assert run.answers == expected
    return run


def noise(code, size, frames, seed=0):
    """From no errors to hopeless, and every second frame's in one burst."""
    rng, bits = np.random.default_rng(seed), code.encoded_length(8 * size)
    errors = rng.random((frames, bits)) < np.geomspace(0.2 / max(bits, 1), 0.4, frames)[:, None]
    for row in errors[1::2] if bits else ():
        start, length = rng.integers(bits), 2 * row.sum()
        row[:] = False
        row[start : start + length] = rng.random(len(row[start : start + length])) < 0.5
    return errors.view(np.uint8)


def sanitized(folder, code, **options):
    compiled.export(folder, code, **options)
    driver = compiled.build(folder, SANITIZED, SOURCES / "driver.c", "-DERASURES")
    assert compiled.drive(driver, [Request("s")]).answers == [0]
    return driver


@pytest.mark.parametrize("small", [False, True], ids=["", "small"])
@pytest.mark.parametrize(
    "row", [row for row in ROWS if is_covered(row.spec)], ids=lambda row: row.spec[:50]
)
@pytest.mark.thorough(but_one_in=41)
def test_the_contract(tmp_path, row, small):
    if small and not re.search("crc|rs|bch", row.spec):
        made = [picofec.export(row.spec, "a", small=flag).files["a.c"] for flag in (False, True)]
        assert made[0] == made[1]
        return
    code, block = picofec.code(row.spec), -(-row.bits // 8)
    longest = next(size for size in range(2 * block + 40, 0, -1) if code.takes(8 * size))
    driver = sanitized(tmp_path, code, max_bytes=longest, small=small)
    for size in {0, 1, 2, 3, block, min(block + 1, longest), longest}:
        agree(driver, code, random_bits(size, 80, 8 * size), noise(code, size, 80))
    agree_on_erasures(driver, code, block, 12)
    bits = code.encoded_length(8 * block)
    for weight in sorted({1, 2, row.corrects, row.corrects + 1, row.detects + 1} - {0}):
        errors = error_patterns(bits, min(weight, bits), 60_000 // bits + 20)
        agree(driver, code, random_bits(weight, len(errors), 8 * block), errors)


def random_chain(seed):
    return next(filter(is_covered, dict(chains(seed, 30, 2000, lengths=[72], stages=(2, 3, 4)))))


@pytest.mark.filterwarnings("ignore::picofec.InputWarning")
@pytest.mark.parametrize(
    "spec", EVERY_BRANCH + [pytest.param(seed, marks=pytest.mark.thorough) for seed in range(40)]
)
def test_what_a_stage_gives_up_on_reaches_the_one_before(tmp_path, spec):
    spec = random_chain(spec) if isinstance(spec, int) else spec
    code = picofec.code(spec)
    driver = sanitized(tmp_path, code, max_bytes=9, small=len(spec) % 2)
    for size in (0, 1, 6, 9):
        agree(driver, code, random_bits(size, 300, 8 * size), noise(code, size, 300))


def agree_on_erasures(driver, code, size, frames):
    """Half of the erased bits are wrong, and some others. Returns the run and the statuses."""
    erased = noise(code, size, frames, seed=1)
    errors = erased & random_bits(2, *erased.shape) | noise(code, size, 2 * frames)[:frames]
    words = code.encode_frames(random_bits(size, frames, 8 * size)) ^ errors
    requests, expected, statuses = [], [], set()
    for word, marks in zip(words, erased, strict=True):
        result = code.decode(word.astype(bool), 8 * size, np.flatnonzero(marks).tolist())
        count = -1 if result.status == "detected" else len(result.corrected)
        expected.append((count + 1, result.message.data))
        statuses.add(result.status)
        given = np.packbits([word, marks], axis=1)
        given[:, -1:] |= (1 << -len(word) % 8) - 1  # whatever fills the last byte
        requests.append(Request("x", size, given.tobytes()))
    run = compiled.drive(driver, requests)
    assert run.answers == expected
    return run, statuses


@pytest.mark.filterwarnings("ignore::picofec.InputWarning")
@pytest.mark.parametrize(
    "spec",
    [
        *EVERY_BRANCH,
        *("rs:15,11", "rs:12,6+interleave:2", "interleave:3", "interleave:3+hamming:7,4"),
        *("crc:CRC-5/USB+interleave:2", "crc:modbus,correct", "repeat:3", "parity:7"),
    ],
)
@pytest.mark.thorough(but_one_in=5)
def test_erasures_and_the_count_of_corrections(tmp_path, spec):
    code = picofec.code(spec)
    driver = sanitized(tmp_path, code, max_bytes=9, packets=len(spec) % 2)
    statuses = [agree_on_erasures(driver, code, size, 60)[1] for size in (0, 1, 9)]
    assert "detected" in statuses[-1] and len(statuses[-1]) > 1


def test_a_program_that_takes_no_erasures_links_none_of_their_code(tmp_path):
    compiled.export(tmp_path, "rs:14,8+golay:23", max_bytes=1, retries=1)
    source = Path(__file__).with_name("two_ports.c")
    program = compiled.build(tmp_path, ["gcc", *compiled.ONLY_WHAT_IS_USED], source).read_bytes()
    assert b"golay_decode" in program and b"_erasures" not in program


@pytest.mark.thorough
@pytest.mark.parametrize("start", range(0, len(catalogue()) - 1, 8))
def test_the_catalogue(tmp_path, start):
    for model in [each for each in catalogue() if each.width <= 64][start : start + 8]:
        code = picofec.code(f"crc:{model.names[0]}")
        compiled.export(tmp_path, code, max_bytes=9, small=model.poly % 3 == 0)
        driver = compiled.build(tmp_path, ["gcc"], SOURCES / "driver.c")
        agree(driver, code, random_bits(1, 8, 72), noise(code, 9, 8))


@pytest.mark.thorough
@pytest.mark.parametrize("seed", range(3))
def test_single_sums_with_any_options(tmp_path, seed):
    code = picofec.code("+".join(each.spec for each in single_sums(seed, 8)), quiet=True)
    agree(sanitized(tmp_path, code, max_bytes=9), code, random_bits(1, 8, 72), noise(code, 9, 8))


@pytest.mark.thorough
def test_a_codeword_of_more_bits_than_16_can_count(tmp_path):
    code = picofec.code("crc:CRC-32+secded:8,4+interleave:300")
    driver = sanitized(tmp_path, code, max_bytes=8191)
    agree(driver, code, random_bits(1, 4, 8 * 8191), noise(code, 8191, 4))


def test_a_size_beyond_the_limit_touches_nothing(tmp_path):
    driver = sanitized(tmp_path, "crc:modbus+rs:40,32", max_bytes=8, packets=True)
    requests = [Request("e", 9, bytes(9)), Request("p", 9, bytes(9)), Request("d", 9)]
    assert compiled.drive(driver, requests).answers == [b"", b"", (DETECTED, b"\xa5" * 9)]


def test_the_self_test_notices_a_wrong_constant(tmp_path):
    source = compiled.export(tmp_path, "crc:modbus").files["codec.c"]
    (tmp_path / "codec.c").write_text(source.replace("INIT 0xFFFFu", "INIT 0xFFFEu"))
    driver = compiled.build(tmp_path, ["gcc"], SOURCES / "driver.c")
    assert compiled.drive(driver, [Request("s")]).answers == [1]


CROSS = [pytest.param(spec, len(spec) % 2 == 0, id=spec[:50]) for spec in EVERY_BRANCH] + [
    pytest.param(row.spec, at % 2 == 0, id=row.spec[:50], marks=pytest.mark.thorough)
    for at, row in enumerate(ROWS)
    if is_covered(row.spec) and row.bits < 1000
]


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("spec", "max_bytes"),
    [
        *(("hamming:46,40", 1), ("none", 8), ("hamming:7,4", 2), ("pocsag", 4), ("rs:255,254", 9)),
        *(("crc:CRC-32+interleave:4,symbol=64", 1), ("crc:modbus+rs:40,32", 255)),
    ],
)
@pytest.mark.parametrize("layer", [{}, {"packets": True}, {"retries": 1}], ids=str)
def test_odd_sizes_do_not_worry_an_eager_optimiser(tmp_path, spec, max_bytes, layer):
    compiled.export(tmp_path, spec, max_bytes=max_bytes, **layer)
    for compiler in (("gcc", "-O3"), AVR):
        assert compiled.call(*compiler, *STRICT, "-c", "codec.c", folder=tmp_path) == (b"", "")


@pytest.mark.emulated
def test_the_stack_of_a_crc_of_64_bits(tmp_path):
    code = picofec.code("crc:CRC-64/XZ,correct")
    made = compiled.export(tmp_path, code, max_bytes=8)
    driver = compiled.build(tmp_path, AVR, SOURCES / "driver.c")
    assert agree(driver, code, random_bits(1, 16, 64), noise(code, 8, 16)).stack <= made.stack.avr


@pytest.mark.emulated
@pytest.mark.parametrize(("spec", "small"), CROSS)
def test_on_an_avr_whose_int_has_16_bits(tmp_path, spec, small):
    code = picofec.code(spec, quiet=True)
    longest = 12 if code.encoded_length(8 * 16) <= 8 * 200 else 1  # what 2 kB have room for
    made = compiled.export(tmp_path, code, max_bytes=longest, packets=True, small=small)
    driver = compiled.build(tmp_path, AVR, SOURCES / "driver.c", "-DERASURES")
    run = agree(driver, code, random_bits(1, 16, 8 * longest), noise(code, longest, 16))
    payload = random.Random(1).randbytes(longest)
    packet = picofec.Framer(code, longest).encode(payload)
    damaged = picofec.Bits(packet).flip(64).data
    fed = compiled.drive(driver, [Request("f", 2 * len(packet), damaged + packet)])
    assert fed.answers[0][0][-1] == (2 * len(packet), payload)
    assert max(run.stack, fed.stack) <= made.stack.avr
    erasing, _ = agree_on_erasures(driver, code, longest, 8)
    assert erasing.stack <= stated_stack(made, "ERASURES")[0]
    assert compiled.drive(driver, [Request("s")]).answers == [0]


def deepest_stack(graph, calls_of):
    """Along any path of gcc's call graph from such functions, but the self-test's."""
    frames = dict(re.findall(r'node: { title: "([^"]+)" label: "[^"]*\\n(\d+) bytes', graph))
    calls = re.findall(r'edge: { sourcename: "([^"]+)" targetname: "([^"]+)"', graph)

    def depth(name):
        below = [depth(callee) for caller, callee in calls if caller == name]
        return int(frames.get(name, 20)) + max(below, default=0)  # 20 for memcpy and the like

    return max(depth(name) for name in frames if re.fullmatch(f"(?!.*selftest){calls_of}", name))


def stated_stack(made, calls):
    """The bounds in the header, for an AVR and a Cortex-M."""
    return list(map(int, re.findall(rf"MAX_{calls}_STACK (\d+)", made.files["codec.h"])))


@pytest.mark.emulated
@pytest.mark.parametrize(
    ("spec", "max_bytes"), [("rs:255,223", 128), ("crc:modbus+rs:12,8+golay:24", 32), ("none", 8)]
)
def test_the_stack_of_a_port_does_not_grow_with_its_payloads(tmp_path, spec, max_bytes):
    made = compiled.export(tmp_path, spec, max_bytes=max_bytes, retries=3)
    stated = stated_stack(made, "PORT")
    assert stated == stated_stack(compiled.export(None, spec, max_bytes=1, retries=3), "PORT")
    program = compiled.build(tmp_path, AVR, Path(__file__).with_name("looped_port.c"))
    printed, notes = compiled.call(compiled.simulator(), program)
    assert printed.endswith(b"whole")
    assert int(re.search(r"stack (\d+)", notes)[1]) <= stated[0] <= 350


@pytest.mark.parametrize(("spec", "small"), CROSS)
@pytest.mark.thorough(but_one_in=6)
def test_it_builds_without_warnings_within_the_stated_stack(tmp_path, spec, small):
    code = picofec.code(spec, quiet=True)
    layers = [{"max_bytes": 2}, {"max_bytes": 32, "retries": 3}]
    for layer in layers if code.takes(8 * 48) else layers[:1]:
        made = compiled.export(tmp_path, code, small=small, **layer)
        compiled.call(*CORTEX, *STRICT, "-fcallgraph-info=su", "-c", "codec.c", folder=tmp_path)
        graph = (tmp_path / "codec.ci").read_text()
        assert deepest_stack(graph, "codec_(?!decode_erasures).*") <= made.stack.cortex
        assert deepest_stack(graph, "codec_decode_erasures") <= stated_stack(made, "ERASURES")[1]
        if "retries" in layer:
            of_port = deepest_stack(graph, "codec_(open|.*send|poll|receive)")
            assert of_port <= stated_stack(made, "PORT")[1]
        assert compiled.flash_and_ram(tmp_path / "codec.o")[1] == 0
    compiled.call("gcc", "-O2", *STRICT, "-c", "codec.c", folder=tmp_path)
    compiled.call("g++", *STRICT[1:], "-fsyntax-only", "-xc++", "codec.c", folder=tmp_path)
