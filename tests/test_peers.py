"""The script that races the host against its peers. How fast either side is, is not tested."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[1] / "benchmarks" / "peers.py"


@pytest.mark.skipif(sys.platform != "linux", reason="the script needs Linux")
def test_the_smallest_run_reports_a_ratio():
    arguments = ["--only", "transmit", "--runs", "1", "--scale", "0.01", "--json"]
    printed = subprocess.check_output([sys.executable, SCRIPT, *arguments], timeout=60)
    (result,) = json.loads(printed)["results"]
    assert result["ratio"] == pytest.approx(result["ours"] / result["theirs"])
    assert result["met"] == (result["ratio"] >= 0.5)
