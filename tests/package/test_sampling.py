"""Over several commits, `thorough(but_one_in=...)` runs every case."""

import re
import shutil
import subprocess
import sys

from support import ROOT

SLOW_TESTS = """
import pytest

@pytest.mark.thorough(but_one_in=2)
@pytest.mark.parametrize("case", "abcd")
def test_sampled(case): ...

@pytest.mark.thorough(but_one_in=2)
@pytest.mark.parametrize("case", "e")
def test_with_too_few_cases(case): ...

@pytest.mark.thorough
@pytest.mark.parametrize("case", "f")
def test_on_request(case): ...
"""


def test_the_seed_picks_the_cases_and_is_printed(tmp_path, monkeypatch):
    shutil.copy(ROOT / "tests/conftest.py", tmp_path)
    (tmp_path / "test_slow.py").write_text(SLOW_TESTS)
    monkeypatch.delenv("PICOFEC_THOROUGH", raising=False)
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    command = [sys.executable, "-m", "pytest", "-v", "-o", f"pythonpath='{ROOT}/benchmarks'"]
    for seed, cases in ("10", "ace"), ("11", "bde"):
        monkeypatch.setenv("PICOFEC_SAMPLE", seed)
        printed = subprocess.check_output(command, cwd=tmp_path, text=True)
        assert "".join(re.findall(r"\[(\w)\] PASSED", printed)) == cases
        assert f"PICOFEC_SAMPLE={seed}" in printed
