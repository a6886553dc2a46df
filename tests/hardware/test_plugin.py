"""The pytest plugin, on the example in the manual, from outside the checkout."""

import re
import subprocess
import sys

import pytest

from support import ROOT


@pytest.fixture
def run_example(tmp_path):
    (example,) = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/guides/testing.md").read_text(), re.S
    )
    (tmp_path / "test_example.py").write_text(example)

    def run(*arguments):
        command = [sys.executable, "-m", "pytest", "-rs", "-p", "no:hypothesispytest", *arguments]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout

    return run


def test_without_a_board_tests_skip_and_say_why(run_example):
    printed = run_example()
    assert "3 skipped" in printed
    assert "pass --picofec-board" in printed


def test_with_a_board_the_versions_are_reported(run_example, tmp_path):
    printed = run_example("--picofec-board", "virtual", "--junitxml", "report.xml")
    assert "1 passed, 2 skipped" in printed
    assert "needs a jumper" in printed
    assert "needs a real board" in printed
    assert re.search(r"picofec board: virtual .*python \d.*firmware \d", printed)
    assert 'name="picofec_firmware"' in (tmp_path / "report.xml").read_text()


def test_a_missing_board_is_no_pass(run_example, tmp_path):
    printed = run_example("--picofec-board", str(tmp_path / "unplugged"))
    assert "3 errors" in printed
    assert "no such device" in printed


def test_a_wire_on_a_board_without_pins_is_no_pass(run_example):
    printed = run_example("--picofec-board", "virtual", "--picofec-wire", "6,7")
    assert "1 error" in printed
    assert "needs pins" in printed
