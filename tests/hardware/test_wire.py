"""`--wire`: frames over a jumper between two pins, and the waveform as sigrok reads it."""

import re
import shutil
import subprocess
from contextlib import nullcontext
from types import SimpleNamespace

import pytest

from picofec import code, send
from picofec.boards import emulated, target
from picofec.boards.emulated.waveform import Order
from picofec.boards.protocol import Request
from picofec.errors import InputError, InputWarning, UnavailableError
from picofec.verification import wire_cases
from picofec.verification.checked import CheckedWire
from picofec.verification.wire import Wire, Wiring
from pin_codes import BAUD, KINDS, PinCode, thorough
from support import altered_firmware, picofec

MESSAGE = b"\x00\xffU\x80 wire!"
SEND = "send", "-", "--code", "secded:8,4"


def on_the_pico(test):
    return pytest.mark.emulated(pytest.mark.xdist_group("wire")(test))


def connect_or_skip():
    try:
        emulated.images.find(None)
    except UnavailableError as error:
        pytest.skip(str(error))
    return target.connect("emulated")


@pytest.fixture(scope="module")
def booted():
    with connect_or_skip() as board:
        yield board


@pytest.fixture
def pico(booted, monkeypatch):
    """Commands get this board in place of one that they would boot."""
    monkeypatch.setattr(target, "connect", lambda *how: nullcontext(booted))
    return booted


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--wire 6", "two GPIO numbers such as 6,7"),
        ("--wire 6,6", "two different pins"),
        ("--wire 6,99", "there is no GP99"),
        ("--wire 6,7 --baud 0", "--baud must be from 300"),
        ("--wire 6,7 --code golay:24", "Take parity:7, parity:8"),
        ("--wire 6,7 --code crc:modbus+hamming:7,4", "no program for pins"),
        ("--wire 6,7 --channel bec:0.1", "only flips bits"),
        ("--wire 6,7 --channel bsc:0.1+awgn:3", "only flips bits"),
        ("--wire 6,7 --channel slip:drop=0.1", "only flips bits"),
        ("--wire 6,7 --board virtual", "Use --board emulated"),
        ("--wire 6,7 --board none", "Use --board emulated"),
        ("--wire 6,7 --engine cpu", "Leave out --engine"),
        ("--wire 6,7 --packets", "bare codewords"),
        ("--wire 6,7 --server localhost:1", "where the board is attached"),
        ("--wire 6,7 --vcd -", "a file of its own"),
        ("--vcd wire.vcd", "as in --wire 6,7"),
        ("--baud 9600", "as in --wire 6,7"),
    ],
)
def test_refusals_need_no_board(flags, words, monkeypatch):
    monkeypatch.delattr(target, "connect")
    run = picofec(*SEND, *flags.split(), stdin=MESSAGE)
    assert run.status == 2
    assert words in run.err


def test_a_missing_file_needs_no_board(tmp_path, monkeypatch):
    monkeypatch.delattr(target, "connect")
    with pytest.raises(InputError, match="cannot read"):
        send("parity:8", tmp_path / "missing", wire=(6, 7), vcd=tmp_path / "wire.vcd")
    assert not list(tmp_path.iterdir())


def test_with_one_block_of_pio_the_selftest_keeps_to_parity():
    with pytest.warns(InputWarning, match="only parity"):
        specs = wire_cases.specs_for(SimpleNamespace(pio_blocks=[0]))
    assert {code(spec).family for spec in specs} == {"parity"}


def test_pins_of_a_wrong_type_are_told_what_would_do():
    with pytest.raises(TypeError, match=r"such as \(6, 7\)"):
        send("parity:8", MESSAGE, wire=6)


def test_firmware_without_the_requests_is_told_to_flash(tmp_path, monkeypatch):
    firmware = altered_firmware(tmp_path, "fec_agent/requests.py", "0x1C: self._joined,", "")
    monkeypatch.setenv("PICOFEC_FIRMWARE", firmware)
    with target.connect("virtual") as board:
        board.name = "pico"
        with pytest.raises(InputError, match="no codes on pins: run picofec flash"):
            Wire(board, Wiring.of("6,7"))


@on_the_pico
@pytest.mark.parametrize("spec", ["parity:7", *thorough("secded:8,4", "crc:modbus")])
def test_a_seed_gives_the_same_outcomes_as_without_a_wire(pico, spec, tmp_path):
    job = "send", "-", "--code", spec, "--channel", "bsc:0.04", "--seed", 3, "--json"
    job += "--frame-bytes", 5, "--retries", 1
    plain = picofec(*job, "--board", "none", "--out", tmp_path / "plain", stdin=MESSAGE)
    wired = picofec(*job, "--wire", "6,7", "--out", tmp_path / "wired", stdin=MESSAGE)
    wire = {"wire": {"tx": 6, "rx": 7, "baud": BAUD}, "vcd": None}
    assert wired.json == plain.json | wire | {"board": pico.name, "engine": "pio", "verified": True}
    assert wired.json["retries"] and wired.status == plain.status
    assert (tmp_path / "wired").read_bytes() == (tmp_path / "plain").read_bytes()


@on_the_pico
def test_no_frame_is_not_verified(pico):
    assert not send("parity:8", b"", wire=(6, 7)).tally.verdict.verified


@on_the_pico
@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--wire 6,30", "there is no GP30"),
        ("--wire 6,7 --baud 2000000", "Lower --baud"),
        ("--wire 6,7 --baud 300", "Raise --baud, or lower --frame-bytes"),
        ("--wire 6,7 --code hamming:7,4,layout=cyclic", "only the positional layout"),
    ],
)
def test_a_refusal_leaves_the_old_waveform(pico, flags, words, tmp_path):
    (vcd := tmp_path / "wire.vcd").write_text("old")
    run = picofec(*SEND, *flags.split(), "--vcd", vcd, stdin=MESSAGE)
    assert (run.status, vcd.read_text(), list(tmp_path.iterdir())) == (2, "old", [vcd])
    assert words in run.err


@on_the_pico
def test_a_board_taken_for_a_real_one_needs_its_jumper_and_takes_no_noise(pico, monkeypatch):
    pico.jumper.send(Order(2, 3))
    pico.jumper.recv()
    monkeypatch.setattr(pico, "jumper", None)

    def run(*flags):
        return picofec(*SEND, "--board", "auto", "--json", "--wire", *flags, stdin=MESSAGE)

    assert run("2,3").json["verified"]
    missing = run("2,4")
    assert (missing.status, "Join the two with a jumper" in missing.out) == (3, True)
    assert "Leave out --channel" in run("2,3", "--channel", "flip:0").json["error"]
    assert "Give two of its GPIO numbers" in run("2,40").json["error"]


@on_the_pico
def test_a_request_that_is_repeated_meets_the_same_noise(pico, monkeypatch):
    ask = pico.link.request

    def twice(kind, *rest, **more):
        if kind == Request.LOOP:
            ask(kind, *rest, **more)
        return ask(kind, *rest, **more)

    monkeypatch.setattr(pico.link, "request", twice)
    wire = CheckedWire(Wire(pico, Wiring.of("6,7")), pytest.fail)
    result = wire.send("secded:8,4", b"hi", "flip:3,20")
    assert (result.message.data, result.corrected) == (b"hi", (3, 20))


@on_the_pico
def test_the_selftest(pico):
    run = picofec("selftest", "--wire", "6,7", "--baud", 1_000_000, "--code", "hamming:7,4")
    assert run.status == 0
    assert re.search(r"ok +pio +hamming:7,4 on the wire", run.out)


@on_the_pico
@pytest.mark.skipif(not shutil.which("sigrok-cli"), reason="needs sigrok-cli")
@pytest.mark.parametrize("kind", [*KINDS, *thorough(PinCode("", "parity:7,odd", 8))], ids=str)
def test_sigrok_reads_the_right_bytes(pico, kind, tmp_path):
    message, vcd = b"\x00\xffU\x80wir", tmp_path / "wire.vcd"  # 56 bits: whole blocks of parity:7
    assert send(kind.spec, message, wire=(6, 7), vcd=vcd).tally.verdict.verified
    word = code(kind.spec).encode(message)
    blocks = [word[at : at + kind.bits] for at in range(0, len(word), kind.bits)]
    has_parity = kind.spec.startswith("parity")
    parity = "none" if not has_parity else "odd" if kind.spec.endswith("odd") else "even"
    bits = kind.bits - has_parity
    assert sigrok(vcd, bits, parity) == [f"{int(block[:bits]):02X}" for block in blocks]
    if has_parity:  # and it would have said so
        assert "Parity error" in sigrok(vcd, bits, "even" if parity == "odd" else "odd")


def sigrok(vcd, bits, parity):
    """The characters that its UART decoder reads on TX, and any errors among them."""
    decoder = f"uart:rx=tx:baudrate={BAUD}:data_bits={bits}:parity={parity}"
    shown = "uart=rx-data:rx-parity-err:rx-warnings:rx-break"
    command = ["sigrok-cli", "-I", "vcd", "-i", vcd, "-P", decoder, "-A", shown]
    done = subprocess.run(command, capture_output=True, text=True, check=True, timeout=120)
    return [line.removeprefix("uart-1: ") for line in done.stdout.splitlines()]


@on_the_pico
def test_faults_in_the_firmware_are_caught(tmp_path, monkeypatch):
    """One is in the receiver. The other is at both ends, so the board understands itself."""
    repair = "CORRECTED << 4 | IN_NIBBLE[bit]"
    firmware = altered_firmware(tmp_path, "fec/uart/receiving.py", repair, "CORRECTED << 4")
    designs = tmp_path / "firmware/fec/uart/designs.py"
    designs.write_text(designs.read_text().replace("self._odd)", "not self._odd)"))
    monkeypatch.setenv("PICOFEC_FIRMWARE", firmware)
    out, vcd = tmp_path / "out", tmp_path / "wire.vcd"
    with connect_or_skip() as board:
        monkeypatch.setattr(target, "connect", lambda *how: nullcontext(board))
        wire = "--wire", "6,7", "--out", out, "--vcd", vcd
        unrepaired = picofec(*SEND, *wire, "--channel", "flip:4", stdin=b"A")
        inverted = picofec(*SEND, *wire, "--code", "parity:8", stdin=b"A")
    assert (unrepaired.status, inverted.status, out.exists(), vcd.exists()) == (4, 4, False, True)
    assert "printf '\\101' | picofec send - --code secded:8,4" in unrepaired.err
    assert "--channel flip:4 --wire 6,7 --baud 500000 --board emulated" in unrepaired.err
    assert re.search("board +01000001011 .*\n +reference +01000001001", inverted.err)
