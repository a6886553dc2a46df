import os
import pty
import random
import subprocess

import pytest

from picofec.boards import emulated
from picofec.errors import UnavailableError
from support import PICOFEC, ROOT, altered_firmware, picofec, picofec_process

MAIN_JOB = "--code", "secded:13,8", "--channel", "bsc:0.0002", "--seed", 1


@pytest.fixture
def file(tmp_path):
    (tmp_path / "in").write_bytes(random.Random(1).randbytes(3000))
    return tmp_path / "in"


def test_the_main_job(file, tmp_path):
    run = picofec_process("send", file, *MAIN_JOB, "--out", tmp_path / "out", "--json")
    facts = run.json
    assert (run.status, run.err) == (0, "")
    assert facts["frames"] == 12 == facts["clean"] + facts["corrected"]
    assert 0 < facts["corrected"] <= facts["bit_flips"]
    assert (facts["mismatches"], facts["board"], facts["engine"]) == (0, "virtual", "pio")
    assert (tmp_path / "out").read_bytes() == file.read_bytes()


def test_a_terminal_gets_a_progress_bar_and_a_summary(file):
    master, slave = pty.openpty()
    command = [*PICOFEC, "send", file, *map(str, MAIN_JOB)]
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=slave, env={"TERM": "xterm"})
    assert b"100%" in os.read(master, 65536)
    assert b"virtual, pio engine: agreed with the reference on every frame" in done.stdout


@pytest.mark.emulated
def test_the_main_job_on_the_emulated_pico():
    try:
        emulated.images.find(None)
    except UnavailableError as error:
        pytest.skip(str(error))
    text = (ROOT / "README.md").read_bytes()[:2000]
    runs = [
        picofec("send", "-", *MAIN_JOB, "--json", "--board", board, stdin=text).json
        for board in ("emulated", "virtual")
    ]
    assert [run.pop("board") for run in runs] == ["emulated:1.28.0", "virtual"]
    assert runs[0] == runs[1]
    assert runs[0]["verified"] and runs[0]["corrected"]


def test_an_empty_file(tmp_path):
    (tmp_path / "in").touch()
    run = picofec("send", tmp_path / "in", *MAIN_JOB, "--out", tmp_path / "out", "--json")
    assert (run.status, run.json["frames"], run.json["engine"]) == (0, 0, "pio")
    assert (tmp_path / "out").read_bytes() == b""


def test_damage_is_status_1_and_the_drawn_seed_repeats_it(file):
    arguments = "send", file, "--code", "parity:8", "--channel", "bsc:0.02", "--json"
    first = picofec(*arguments)
    assert first.status == 1
    assert picofec(*arguments, "--seed", first.json["seed"]).json == first.json


@pytest.mark.parametrize(
    ("where", "old", "new", "operation"),
    [
        ("fec/pio/programs.py", "set_(Y, int(odd))", "set_(Y, 1)", "encode"),
        ("fec/syndrome.py", "flip(self._block, wrong)", "flip(self._block, 0)", "decode"),
    ],
)
def test_a_planted_fault_is_caught(file, tmp_path, monkeypatch, where, old, new, operation):
    monkeypatch.setenv("PICOFEC_FIRMWARE", altered_firmware(tmp_path, where, old, new))
    out = tmp_path / "out"
    out.write_text("keep")
    run = picofec("send", file, *MAIN_JOB, "--frame-bytes", 16, "--out", out, "--json")
    assert run.status == 4
    assert run.json["mismatches"] > 0
    found = run.json["mismatch"]
    assert found["operation"] == operation
    assert found["board_output"] != found["reference_output"]
    for part in (f"frame {run.json['first_mismatch']}:", "input ", "board ", "reference "):
        assert part in run.err
    assert out.read_text() == "keep"
    assert picofec(*run.err.partition("replay")[2].split()[1:]).status == 4


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["--channel", "bsc:0,01"], 2, "Did you mean bsc:0.01?"),
        (["--frame-bytes", 10**6], 2, "the limit is 65,536"),
        (["--frame-bytes", 0], 2, "--frame-bytes"),
        (["--engine", "poi"], 2, "Did you mean pio?"),
        (["--engine", "pio"], 2, "no PIO program"),
        (["--board", "emulted"], 2, "Did you mean emulated?"),
        (["--board", "/dev/no-such-pico"], 3, "no such device"),
        (["--out", "/no/such/folder/x"], 2, "cannot write"),
        (["--server", "nonsense"], 2, "not HOST:PORT"),
    ],
)
def test_refusals(file, arguments, status, cause):
    run = picofec("send", file, "--code", "none", *arguments)
    assert (run.status, run.out) == (status, "")
    assert cause in run.err


def test_a_missing_file(tmp_path):
    run = picofec("send", tmp_path / "nothing", "--code", "none")
    assert run.status == 2
    assert "cannot read" in run.err


def test_retries_resend_detected_frames(file, tmp_path):
    arguments = "--code", "crc:crc-32", "--channel", "bsc:0.002", "--seed", 1, "--frame-bytes", 50
    once = picofec("send", file, *arguments, "--json").json
    run = picofec("send", file, *arguments, "--retries", 30, "--out", tmp_path / "out", "--json")
    assert (run.status, run.json["clean"], run.json["verified"]) == (0, 60, True)
    assert run.json["retries"] >= once["detected"] > 20
    assert run.json["net_rate"] == pytest.approx(3000 / (54 * (60 + run.json["retries"])))
    assert (tmp_path / "out").read_bytes() == file.read_bytes()


def test_the_cd_chain_repairs_a_burst_of_thousands_of_bits_on_a_board():
    chain = "rs:28,24+interleave:128,symbol=8+rs:32,28"
    noise = "--channel", "burst:1,length=3000", "--seed", 1, "--frame-bytes", 3072
    run = picofec("send", "-", "--code", chain, *noise, "--json", stdin=bytes(range(256)) * 48)
    assert (run.json["corrected"], run.json["verified"]) == (4, True)


def test_soft_decisions_beat_hard_ones(file):
    noise = "--channel", "awgn:4", "--seed", 1, "--board", "none", "--frame-bytes", 50, "--json"
    hard, soft = (
        picofec("send", file, "--code", code, *noise).json
        for code in ("conv:171,133", "conv:171,133,soft")
    )
    assert hard["bit_flips"] == soft["bit_flips"]
    assert soft["undetected"] < hard["undetected"] / 4
