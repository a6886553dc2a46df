"""The exported erasure code gives zfec's blocks, and Python's datagrams, payloads and counts."""

import io
import re
import shlex
import shutil
import struct
from functools import cache
from pathlib import Path
from random import Random

import pytest
import zfec

import arduino_build
import compiled
from picofec import DatagramDecoder, DatagramEncoder, export_erasure
from support import ROOT, picofec

DRIVER = Path(__file__).with_name("erasure.c")
WARNINGS = "-Wall", "-Wextra", "-Wpedantic", "-Wshadow", "-Wconversion", "-Werror"
UNO = 8, 12, 28, True  # k, n, max_bytes and small
WITH_TABLES = 3, 6, 300, False
BUILDS = [UNO, pytest.param(WITH_TABLES, marks=pytest.mark.thorough)]


def export(folder, k, n, max_bytes, small):
    return export_erasure(k, n, "codec", folder, max_bytes=max_bytes, small=small)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    @cache
    def build(settings, compiler=compiled.SANITIZED):
        folder = tmp_path_factory.mktemp("erasure")
        export(folder, *settings)
        return compiled.build(folder, compiler, DRIVER)

    return build


def drive(program, requests):
    """The answers, and what the simulator notes."""
    given = b"".join(struct.pack("<cH", kind.encode(), len(data)) + data for kind, data in requests)
    command = [compiled.simulator(), program] if program.name.startswith("avr") else [program]
    printed, notes = compiled.call(*command, given=given + b"q")
    stream = io.BytesIO(printed)
    sizes = iter(lambda: stream.read(2), b"")
    return [stream.read(int.from_bytes(size, "little")) for size in sizes], notes


def sending(random, k, n, max_bytes, payloads, start):
    """The requests of a sender's run, and the datagrams that Python makes of them."""
    sender = DatagramEncoder(k, n, max_bytes + 4, start)
    requests, datagrams = [("i", struct.pack("<H", start))], []
    for _ in range(payloads):
        size = random.choice([0, max_bytes, random.randrange(max_bytes)])
        requests.append(("p", random.choice([bytes(size), random.randbytes(size)])))
        datagrams += sender.encode(requests[-1][1])
        while random.random() < 0.1:
            requests.append(("l", b""))
            datagrams += sender.flush()
    return requests, datagrams


def rough_stream(random, k, n, max_bytes, runs):
    """Of senders that restart, often with the numbers of their last run."""
    stream, start = [], 4080
    for _ in range(runs):
        start = random.choice([start, start + 300, start + 2 * k, random.getrandbits(12)]) % 4096
        own_k, loss = random.choice([k, k, random.randint(1, k)]), random.choice([0, 0.2, 0.5])
        own_n = own_k + n - k + random.choice([0, 0, 0, 1])
        for datagram in sending(random, own_k, own_n, max_bytes, random.randrange(5 * k), start)[1]:
            junk = [random.randbytes(random.randrange(max_bytes + 8))]
            junk.append(datagram[:3] + random.randbytes(len(datagram) - 3))
            junk.append(random.randbytes(1) + datagram[1:])
            stream += [datagram] * (random.random() >= loss)
            stream += [random.choice(junk + stream[-60:][::20])] * (random.random() < 0.15)
            if random.random() < 0.15 and stream:
                stream.insert(-random.randint(1, 3 * n), stream.pop())
    return stream


def tangled_stream(random, k, n, max_bytes):
    """Of many senders at once, whose groups have the same few numbers."""
    starts = random.choices([4095, 0, 1, 300], k=300)
    runs = [sending(random, k, n, max_bytes, random.randint(1, k), start)[1] for start in starts]
    stream = [datagram for run in runs for datagram in run if random.random() < 0.7]
    return [stream[at] for at in sorted(range(len(stream)), key=lambda at: random.gauss(at, n))]


def receiving(stream, k, n, max_bytes, small):
    """The requests, and Python's answers. It is not shown what is beyond the settings."""
    receiver = DatagramDecoder(2, 4 * k) if small else DatagramDecoder()
    answers, oversized = [], 0

    def counts():
        names = "delivered", "rebuilt", "lost", "duplicates", "foreign"
        return struct.pack("<6I", *(getattr(receiver, name) for name in names), oversized)

    for datagram in stream:
        place, parity = divmod(int.from_bytes(datagram[1:3]) % 4096, 64)
        is_beyond = len(datagram) > max_bytes + 4 or (parity and (place >= k or parity > n - k))
        if len(datagram) >= 4 and is_beyond:
            oversized += 1
        else:
            answers += receiver.feed(datagram)
        answers.append(counts())
    receiver.finish()
    return [*(("f", datagram) for datagram in stream), ("z", b"")], [*answers, counts()]


@pytest.mark.parametrize("settings", BUILDS)
def test_the_blocks_are_zfecs_and_any_k_restore_the_data(built, settings):
    random, requests, expected = Random(1), [], []
    cases = [(1, 1, 3), (1, 256, 2), (2, 3, 0), (8, 12, 1000), (30, 256, 5), (100, 140, 9)]
    for k, n, size in [*cases, (250, 256, 1), (256, 256, 1), *((5, 9, 7),) * 20]:
        data = [random.randbytes(size) for _ in range(k)]
        present = random.sample(range(n), random.choice([k, random.randint(k, n)]))
        flags = bytes(index in present for index in range(n))
        requests.append(("b", bytes([k - 1, n - 1]) + flags + b"".join(data)))
        expected += [*map(bytes, zfec.Encoder(k, n).encode(data)), *data]
    assert drive(built(settings), requests)[0] == expected


def test_bad_arguments_and_calls_out_of_turn_are_refused(built):
    assert drive(built(UNO), [("c", b"")])[0] == []


@pytest.mark.parametrize(
    "settings", [*BUILDS, pytest.param((2, 2, 1, True), marks=BUILDS[1].marks)]
)
def test_the_datagrams_payloads_and_counts_are_pythons(built, settings):
    requests, datagrams = sending(Random(2), *settings[:3], payloads=200, start=0xFFC0)
    assert drive(built(settings), requests)[0] == datagrams
    stream = rough_stream(Random(3), *settings[:3], runs=150)
    requests, answers = receiving(stream + tangled_stream(Random(6), *settings[:3]), *settings)
    assert drive(built(settings), requests)[0] == answers


@pytest.mark.thorough
def test_a_setting_may_be_edited_into_an_expression(tmp_path):
    header = export(tmp_path, *UNO).files["codec_settings.h"]
    for macro, value in {"K": "6 + 2", "N": "CODEC_K + 4", "HISTORY": "4 * 8"}.items():
        header = re.sub(rf"(#define CODEC_{macro}) \d+", rf"\1 {value}", header)
    (tmp_path / "codec_settings.h").write_text(header)
    to_send, datagrams = sending(Random(2), *UNO[:3], payloads=30, start=0)
    to_feed, answers = receiving(rough_stream(Random(3), *UNO[:3], runs=30), *UNO)
    program = compiled.build(tmp_path, compiled.SANITIZED, DRIVER)
    assert drive(program, to_send + to_feed)[0] == datagrams + answers


def test_the_data_of_a_sender_with_a_larger_k_is_delivered(built):
    sender = DatagramEncoder(20, 22, start=0)
    payloads = [bytes([number]) for number in range(40)]
    stream = [datagram for payload in payloads for datagram in sender.encode(payload)]
    del stream[15], stream[3], payloads[15], payloads[3]
    answers = drive(built(UNO), [*(("f", datagram) for datagram in stream), ("z", b"")])[0]
    assert [answer for answer in answers if len(answer) == 1] == payloads
    assert struct.unpack("<6I", answers[-1]) == (38, 0, 2, 0, 0, 4)


@pytest.mark.emulated
@pytest.mark.thorough
def test_a_simulated_uno_runs_both_ends_with_room_to_spare(built):
    program = built(UNO, compiled.AVR)
    to_send, datagrams = sending(Random(4), *UNO[:3], payloads=30, start=0xFFF0)
    to_feed, answers = receiving(rough_stream(Random(5), *UNO[:3], runs=12), *UNO)
    got, notes = drive(program, to_send + to_feed)
    assert got == datagrams + answers
    flash, ram = compiled.flash_and_ram(program)
    stack = int(re.search(r"stack (\d+)", notes)[1])
    print(f"{flash} bytes of flash, {ram} of RAM and {stack} of stack")
    assert flash < 6500 and ram < 1500 and stack < 250


@pytest.mark.emulated
@pytest.mark.thorough
def test_a_simulated_uno_takes_the_times_in_the_guide(built):
    payloads = [Random(seed).randbytes(28) for seed in range(8)]
    sender = DatagramEncoder(8, 12, start=0)
    datagrams = [datagram for payload in payloads for datagram in sender.encode(payload)]
    requests = [("p", payload) for payload in payloads] + [("f", each) for each in datagrams[4:]]
    notes = drive(built(UNO, compiled.AVR), requests)[1]
    marks = [int(cycle) / 16_000 for cycle in re.findall(r"cycle (\d+)", notes)]
    ms = [end - start for start, end in zip(marks[::2], marks[1::2], strict=True)]
    measured = {
        "sending a payload": ms[0],
        "receiving one": ms[8],
        "a datagram of parity": (ms[7] - ms[0]) / 4,
        "rebuilding four payloads": ms[-1],
    }
    print(measured)
    page = (ROOT / "docs/guides/c-erasure.md").read_text()
    stated = {what: float(re.search(rf"\| {what}.*\| (\S+) ms", page)[1]) for what in measured}
    assert measured == pytest.approx(stated, rel=0.2)  # other versions of avr-gcc differ a little


@pytest.mark.thorough
@pytest.mark.skipif(not shutil.which("cmake"), reason="cmake is not installed")
def test_cmake_takes_the_folder_into_a_project(tmp_path):
    export(tmp_path / "codec", *UNO)
    (tmp_path / "CMakeLists.txt").write_text(
        f"cmake_minimum_required(VERSION 3.13)\nproject(app C)\nadd_executable(app {DRIVER})\n"
        "add_subdirectory(codec)\ntarget_link_libraries(app PRIVATE codec)\n"
    )
    assert compiled.call("cmake", "-B", "build", folder=tmp_path)[1] == ""
    compiled.call("cmake", "--build", "build", folder=tmp_path)
    assert drive(tmp_path / "build/app", [("c", b"")])[0] == []


@pytest.mark.thorough
def test_a_sketch_takes_the_folder_as_a_library(tmp_path):
    export(tmp_path / "libraries/codec", *UNO)
    sketch = tmp_path / "sketch/sketch.ino"
    sketch.parent.mkdir()
    sketch.write_text(
        "#include <codec.h>\ncodec_decoder d;\n"
        "void setup() { codec_decoder_init(&d); }\nvoid loop() {}\n"
    )
    assert arduino_build.built(tmp_path, sketch).exists()


@pytest.mark.parametrize(
    ("compiler", "settings"),
    [
        (("gcc", "-std=c99", "-fno-pie"), WITH_TABLES),
        (("g++", "-std=c++11", "-fno-pie"), UNO),
        ((*compiled.AVR, "-std=c99"), WITH_TABLES),
        ((*compiled.CORTEX, "-std=c99"), UNO),
    ],
)
@pytest.mark.thorough(but_one_in=4)
def test_it_has_no_warning_no_global_no_heap_and_the_stated_ram(tmp_path, compiler, settings):
    made = export(tmp_path, *settings)
    (tmp_path / "probe.c").write_text('#include "codec.c"\ncodec_encoder e;\ncodec_decoder d;\n')
    compiled.call(*compiler, *WARNINGS, "-fno-common", "-c", "probe.c", folder=tmp_path)
    listed = compiled.call("nm", "-S", tmp_path / "probe.o")[0].decode()
    for kind, symbol in re.findall(r"(\w) (\S+)$", listed, re.MULTILINE):
        allowed = {"U": r"mem(set|cpy|cmp)|__\w+", "T": r"codec_\w+", "B": "e|d", "b": r"\$d"}
        assert kind in "tra" or re.fullmatch(allowed[kind], symbol)
    sizes = {name: int(size, 16) for size, name in re.findall(r"(\w+) B (\w+)", listed)}
    assert 0.9 * made.encoder_ram < sizes["e"] <= made.encoder_ram
    assert 0.9 * made.decoder_ram < sizes["d"] <= made.decoder_ram


def test_the_settings_header_has_the_command_that_writes_it(tmp_path):
    files = export(None, *UNO).files
    command = re.search("picofec (export .*)", files["codec_settings.h"])[1]
    assert picofec(*shlex.split(command), "--out", tmp_path, "--json").json["max_datagram"] == 32
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == files
    assert not re.search(r"%\w+%|\bname_|\bNAME_|\bname\.[ch]\b", "".join(files.values()))


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("8", "takes K,N, such as 8,12"),
        ("12,8", "n from k to k [+] 63"),
        ("100,140", "For blocks alone, export 1,1: radio_encode_blocks"),
        ("8,12 --max-bytes 16384", "--max-bytes is at most 16,383"),
        ("8,12 --code none", "--code does not go with --erasure"),
        ("8,12 --connection", "--erasure does not go with --connection"),
        ("8,12 --window 64", "--window goes with --connection"),
    ],
)
def test_a_refusal_has_its_reason_and_writes_nothing(tmp_path, flags, cause):
    result = picofec("export", "--name", "radio", "--out", tmp_path, "--erasure", *flags.split())
    assert result.status == 2 and re.search(cause, result.err), result.err
    assert not list(tmp_path.iterdir())
