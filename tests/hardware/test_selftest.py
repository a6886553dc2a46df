import shlex
import tarfile
from xml.etree import ElementTree

import pytest

from picofec import code
from picofec.codes import FAMILIES
from picofec.experiments import selftest
from picofec.experiments.selftest import SPECS
from scripts import emulated_or_skip
from support import ROOT, altered_firmware, picofec


def test_it_covers_every_family():
    assert {stage.family for spec in SPECS for stage in code(spec).stages} == set(FAMILIES)


def test_a_good_board_passes(tmp_path):
    run = picofec("selftest", "--junit", tmp_path / "report.xml", "--json")
    assert (run.status, run.json["failed"], run.json["verified"]) == (0, 0, True)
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
