"""`conform` with real programs and a pseudo-terminal, and with those that misbehave."""

import os
import select
import subprocess
import sys
import threading
import tty
from xml.etree import ElementTree

import pytest

import compiled
import faulty_adapter
from pages import blocks
from picofec import conform, export
from picofec.boards import virtual
from support import ROOT, picofec

GUIDE = ROOT / "docs/guides/conform.md"
ADAPTER = sys.executable, faulty_adapter.__file__, "crc:xmodem"


def run(tmp_path, *arguments):
    """The command's outcome, and for each case of its JUnit file what is wrong with it."""
    report = tmp_path / "report.xml"
    done = picofec("conform", "--code", "crc:xmodem", "--junit", report, *arguments)
    assert "=`" not in report.read_text()  # it names flags, and not Python's arguments
    cases = ElementTree.parse(report).iter("testcase")
    return done, {case.get("name"): [each.tag for each in case] for case in cases}


def test_the_c_adapter_of_the_guide_passes(tmp_path):
    spec, [source] = "crc:modbus+rs:40,32", blocks(GUIDE, "c")
    export(spec, "my", tmp_path, max_bytes=300)
    (tmp_path / "adapter.c").write_text(source)
    compiled.call("gcc", "-Wall", "-Werror", "adapter.c", "my.c", "-o", "adapter", folder=tmp_path)
    found = conform(spec, [tmp_path / "adapter"], max_bytes=300)
    assert found.passed and len(found.results) == 5
    assert {0, 1, 30, 31, 255, 256, 257, 300} <= set(found.sizes)


def test_the_micropython_adapter_of_the_guide_passes(tmp_path):
    [source] = blocks(GUIDE, "python")
    (tmp_path / "main.py").write_text(source)
    assert conform("secded:22,16", virtual.command(tmp_path / "main.py"), max_bytes=64).passed


def test_a_device_may_print_a_banner_and_echo():
    def device():
        with open(master, "rb", closefd=False) as requests:
            banner = b"\xff\x00boot v1.2\r\n\r\ncafe\r\n"
            while (request := requests.readline().decode()[:-1]) != "stop":
                answer = faulty_adapter.answer("crc:xmodem", {}, request)
                os.write(master, banner + f"{request}\r\n{answer.upper()}\r\n".encode())
                banner = b""

    master, slave = os.openpty()
    tty.setraw(slave)
    thread = threading.Thread(target=device, daemon=True)
    thread.start()
    port = "--port", os.ttyname(slave), "--baud", 115200, "--settle", 0.01
    done = picofec("conform", "--code", "crc:xmodem", *port, "--max-bytes", 300, "--json")
    os.write(slave, b"stop\n")
    thread.join(10)
    os.close(master)
    os.close(slave)
    assert (done.status, done.json["passed"]) == (0, True)


def test_a_port_that_only_echoes_times_out(tmp_path):
    done, _ = run(tmp_path, "--port", "loop://", "--baud", 115200, "--timeout", 0.1)
    assert done.status == 3 and "gave no answer" in done.err and "--settle" in done.err


def test_a_disagreement_has_status_4_and_a_request_to_paste(tmp_path):
    done, cases = run(tmp_path, "--json", "--", *ADAPTER, "second half compared")
    assert (done.status, cases["encode"], cases["detect errors"]) == (4, [], ["failure"])
    request = done.json["failure"]["request"]
    assert request in done.err
    again = subprocess.check_output([*ADAPTER, "second half compared"], input=request.encode())
    assert again == b"clean 00\n"


@pytest.mark.parametrize(
    ("script", "said"),
    [
        (r"printf 'no\033memory' >&2; exit 7", r"status 7 before it answered"),
        (r"printf 'no\033memory' >&2", r"no\x1bmemory"),
        ("read line; kill -TERM $$", "killed by signal 15"),
        ("cat", "which is not clean HEX"),
        ("yes", "answered 'y'"),
        ("cat /dev/zero", "flooded"),
        (r"read line; printf 'detected\ndetected\n'", "a second line"),
    ],
)
def test_a_program_that_misbehaves_gets_a_clear_error(tmp_path, script, said):
    done, cases = run(tmp_path, "--", "sh", "-c", script)
    assert (done.status, cases) == (3, {"the whole run": ["error"]})
    assert said in done.err and "request: decode 1 " in done.err and "\x1b" not in done.err


def test_a_program_that_hangs_is_killed_with_its_children(tmp_path):
    os.mkfifo(held := tmp_path / "held")
    reader = os.open(held, os.O_RDONLY | os.O_NONBLOCK)
    script = f"exec 3>{held}; sleep 600 & wait"
    done, _ = run(tmp_path, "--timeout", 0.5, "--", "sh", "-c", script)
    assert done.status == 3 and "no answer in 0.5 s" in done.err and "flush" in done.err
    select.select([reader], [], [], 10)
    assert os.read(reader, 1) == b""  # nobody has it open any more
    os.close(reader)


@pytest.mark.parametrize(("bug", "status"), [("", 3), ("bytes swapped", 4)])
def test_the_report_keeps_what_was_found_before_a_program_died(tmp_path, bug, status):
    until_empty = 'while read -r line && [ "$line" != "decode 0 0000" ] && [ "$line" != encode ]'
    script = f'{until_empty}; do echo "$line"; done | "$@"'
    done, cases = run(tmp_path, "--max-bytes", 9, "--", "sh", "-c", script, "sh", *ADAPTER, bug)
    assert done.status == status and "--min-bytes" in done.err
    assert (cases["encode"], cases["the whole run"]) == ([], ["error"])
    assert "empty message" not in cases


@pytest.mark.parametrize(
    ("arguments", "status", "said"),
    [
        (["--", "./absent"], 3, "cannot start './absent'"),
        ([], 2, "either"),
        (["--port", "loop://", "--", "cat"], 2, "either"),
        (["--port", "loop://"], 2, "--baud"),
        (["--baud", 9600, "--", "cat"], 2, "not for a program"),
        (["--timeout", 0, "--", "cat"], 2, "--timeout"),
        (["--max-bytes", 10**9, "--", "cat"], 2, "at most 16,384"),
        (["--min-bytes", 9, "--max-bytes", 8, "--", "cat"], 2, "at least 9"),
        (["--code", "haming", "--", "cat"], 2, "hamming"),
    ],
)
def test_a_run_that_cannot_start_says_why(tmp_path, arguments, status, said):
    done, cases = run(tmp_path, *arguments)
    assert (done.status, cases) == (status, {"the whole run": ["error"]})
    assert said in done.err
