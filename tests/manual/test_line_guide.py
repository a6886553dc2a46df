"""The guide's tests of a Modbus slave pass, and catch the bug that the guide plants."""

import subprocess
import sys

from pages import blocks
from support import ROOT

PAGE = ROOT / "docs/guides/line.md"
TESTS, BUG = (text for text in blocks(PAGE, "python") if not text.startswith(">>>"))


def run(folder, *options):
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:hypothesispytest", *options]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600).stdout


def test_pymodbus_passes(tmp_path):
    (tmp_path / "test_modbus.py").write_text(TESTS)
    assert "\n3 passed" in run(tmp_path, "--picofec-seed", "1")


def test_half_a_crc_is_caught(tmp_path):
    # The answer ends the wait, so on a loaded machine a long timeout costs nothing.
    (tmp_path / "test_modbus.py").write_text(TESTS.replace("TIMEOUT = 0.1", "TIMEOUT = 60"))
    (tmp_path / "conftest.py").write_text(BUG)
    printed, [summary] = run(tmp_path, "-k", "56"), blocks(PAGE, "text")
    assert "DID NOT RAISE" in printed and summary.removesuffix("...\n") in printed
