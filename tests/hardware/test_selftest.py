import os
import shlex
import signal
import socket
import subprocess
import sys
import tarfile
from xml.etree import ElementTree

import pytest

from picofec import code
from picofec.boards import virtual
from picofec.codes import FAMILIES
from picofec.errors import InputError, UnavailableError
from picofec.verification import selftest
from picofec.verification.selftest import SPECS
from scripts import emulated_or_skip
from support import ROOT, altered_firmware, picofec


def test_it_covers_every_family():
    assert {stage.family for spec in SPECS for stage in code(spec).stages} == set(FAMILIES)


def test_a_good_board_passes(tmp_path):
    run = picofec("selftest", "--junit", tmp_path / "report.xml", "--json")
    assert (run.status, run.json["failed"], run.json["verified"]) == (0, 0, True)
    assert run.json["left_out"] == ""
    assert {result["engine"] for result in run.json["results"]} >= {"pio", "cpu"}
    assert any(result["packets"] for result in run.json["results"])
    suite = ElementTree.parse(tmp_path / "report.xml").find("testsuite")
    assert (suite.get("failures"), len(suite.findall("testcase"))) == ("0", run.json["passed"])


def test_a_fault_is_reported_with_a_command_that_replays_it(tmp_path, monkeypatch):
    faulty = altered_firmware(tmp_path, "fec/pio/programs.py", "set_(Y, 2)", "set_(Y, 1)")
    monkeypatch.setenv("PICOFEC_FIRMWARE", faulty)
    codes = "--code", "crc:CRC-32/ISO-HDLC", "--code", "crc:CRC-32/AUTOSAR"
    run = picofec("selftest", *codes, "--junit", tmp_path / "report.xml")
    assert run.status == 4
    assert "FAILED  pio" in run.out
    (failed,) = ElementTree.parse(tmp_path / "report.xml").findall(".//testcase[failure]")
    assert failed.get("name") == "crc:CRC-32/AUTOSAR"
    replay = shlex.split(run.err.partition("replay")[2])[1:]
    assert picofec(*replay).status == 4
    monkeypatch.delenv("PICOFEC_FIRMWARE")
    assert picofec(*replay).status == 0


GREEN = '<testsuites><testsuite errors="0"><testcase name="old"/></testsuite></testsuites>'


@pytest.fixture
def report(tmp_path):
    """The report of an earlier run, which passed."""
    (tmp_path / "report.xml").write_text(GREEN)
    return tmp_path / "report.xml"


def unfinished(report):
    """The names of the cases that ended, and the error that ended the run."""
    suite = ElementTree.parse(report).find("testsuite")
    *cases, last = suite.findall("testcase")
    assert (suite.get("errors"), suite.get("tests")) == ("1", str(len(cases) + 1))
    return [case.get("name") for case in cases], last.find("error").get("message")


@pytest.mark.parametrize("bad", ["--board", "--code"])
def test_a_run_that_cannot_start_leaves_a_report_of_that(report, bad):
    run = picofec("selftest", bad, report.with_name("missing"), "--junit", report)
    assert run.status in (2, 3)
    assert unfinished(report) == ([], run.err.removeprefix("error: ").strip())


def test_a_board_that_is_unplugged_leaves_the_cases_so_far(report):
    with virtual.start() as child, pytest.raises(UnavailableError, match="has gone"):
        selftest.selftest(child.device, junit=report, on_result=lambda result: child.close())
    names, error = unfinished(report)
    assert (names, "has gone" in error) == (["none"], True)


@pytest.mark.parametrize(
    ("number", "word"),
    [(signal.SIGTERM, "interrupted"), (signal.SIGINT, "interrupted"), (signal.SIGKILL, "killed")],
)
@pytest.mark.thorough(but_one_in=3)
def test_a_signal_leaves_the_cases_that_the_log_has(report, tmp_path, monkeypatch, number, word):
    line = '        handle = order["handle"]\n'
    hang = '        while order["stages"][0][0] == "parity": sys.stdin.buffer.read(1)\n'
    firmware = altered_firmware(tmp_path, "fec_agent/requests.py", line, line + hang)
    monkeypatch.setenv("PICOFEC_FIRMWARE", firmware)
    with subprocess.Popen(
        [sys.executable, "-m", "picofec", "selftest", "--junit", report],
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert process.stdout.readline() == b"ok  cpu  none\n"
        process.send_signal(number)
    names, error = unfinished(report)
    assert (process.returncode != 0, names, word in error) == (True, ["none"], True)


def test_a_named_pipe_gets_one_report_and_is_opened_before_the_run(tmp_path):
    """To open it on the way out would wait for a reader, although a signal has said to stop."""
    os.mkfifo(pipe := tmp_path / "pipe")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb", buffering=0) as reader:
        early = []
        selftest.selftest(
            "virtual", "none", junit=pipe, on_result=lambda result: early.append(reader.read(1))
        )
        assert early == [None]  # with no writer it would be at its end
        assert ElementTree.fromstring(reader.read())[0].get("errors") == "0"


def test_a_special_file_that_cannot_be_opened_is_refused_before_the_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    results = []
    with socket.socket(socket.AF_UNIX) as unopenable:
        unopenable.bind("socket")
        with pytest.raises(InputError, match="cannot write socket"):
            selftest.selftest("virtual", "none", junit="socket", on_result=results.append)
    assert results == []


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
def test_a_report_that_cannot_be_written_is_an_error_that_hides_no_other(tmp_path):
    run = picofec("selftest", "--board", tmp_path / "missing", "--junit", "/dev/full")
    assert run.status == 3 and "no such device" in run.err
    run = picofec("selftest", "--code", "none", "--junit", "/dev/full")
    assert run.status == 2 and "cannot write /dev/full" in run.err


def test_no_control_character_spoils_the_xml():
    refused = selftest.Result("none", "cpu", 0, error="\x1b[0m")
    [suite] = ElementTree.fromstring(selftest.as_junit([refused], {"board": "é\udcff"}, "\0"))
    assert [error.get("message") for error in suite.iter("error")] == ["?[0m", "?"]
    assert suite.find("properties/property").get("value") == "é?"


def test_no_bar_runs_into_the_lines_that_a_pipe_may_bring_to_the_same_terminal():
    master, slave = os.openpty()
    with open(master, "rb", buffering=0) as screen, open(slave, "wb", buffering=0) as terminal:
        command = [sys.executable, "-m", "picofec", "selftest", "--code", "none"]
        subprocess.run(command, stdout=subprocess.PIPE, stderr=terminal, check=True)
        terminal.write(b"$")
        assert screen.read(1) == b"$"


@pytest.mark.parametrize("flags", [["--json"], ["--junit", "-"]])
def test_the_lines_keep_out_of_what_a_program_reads(flags):
    run = picofec("selftest", "--code", "parity:8", *flags)
    assert run.err.startswith("ok  cpu  parity:8\nok  pio  parity:8\n")
    assert run.json["verified"] if "--json" in flags else ElementTree.fromstring(run.out)[0][1:]


def test_a_quick_run_names_each_family_that_it_left_out(report):
    run = picofec("selftest", "--quick", "--junit", report, "--json")
    tried = {code(result["code"]).family for result in run.json["results"]}
    named = run.json["left_out"].removeprefix("the families ").partition(";")[0].split(", ")
    assert sorted([*tried, *named]) == sorted(FAMILIES)
    assert {result["engine"] for result in run.json["results"]} == {"cpu", "pio"}
    assert run.json["left_out"] in report.read_text()
    assert picofec("selftest", "--quick", "--code", "none").out.endswith("left out long frames\n")


def test_it_needs_a_board():
    assert picofec("selftest", "--board", "none").status == 2


@pytest.mark.emulated
def test_on_a_serial_device(monkeypatch):
    monkeypatch.setenv("PICOFEC_TIMEOUT", "300")  # by its device, it would get a real chip's time
    with emulated_or_skip(None) as pico:
        run = picofec("selftest", "--board", pico.device, "--code", "parity:8", "--json")
    assert (run.json["passed"], run.json["runtime"]) == (2, "micropython 1.28.0")


def test_a_correcting_crc_is_proven_within_its_period():
    assert picofec("selftest", "--code", "crc:g=1011,correct", "--json").json["passed"] == 2


def test_a_chain_of_low_rate_is_proven_on_frames_that_fit_a_board():
    run = picofec("selftest", "--code", "none+repeat:111", "--json")
    assert run.status == 0, run.err
    assert run.json["verified"]


def test_the_released_firmware_is_proven_on_the_codes_that_it_has(tmp_path, monkeypatch):
    with tarfile.open(ROOT / "tests/released/firmware-0.1.0.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    monkeypatch.setenv("PICOFEC_FIRMWARE", str(tmp_path / "firmware"))
    monkeypatch.setattr(selftest, "_lengths", lambda code: [8])  # each code, but briefly
    run = picofec("selftest", "--json")
    assert run.status == 0, run.err
    assert (run.json["firmware"], run.json["verified"]) == ("0.1.0", True)
    assert "of the codes and the framer" in run.json["warnings"][0]
    framer = picofec("selftest", "--packets")
    assert (framer.status, "has no framer: run picofec flash" in framer.err) == (3, True)
    assert picofec("selftest", "--code", "secded:12,7,odd").status == 3


def test_a_board_that_is_named_is_ones_own_whatever_the_environment(monkeypatch):
    monkeypatch.setenv("PICOFEC_SERVER", "no address")
    assert picofec("selftest", "--board", "virtual", "--code", "none").status == 0
    assert "is not HOST:PORT" in picofec("selftest", "--code", "none").err
