"""The script that races the host against its peers. How fast either side is, is not tested."""

import json
import subprocess
import sys
from dataclasses import replace
from types import SimpleNamespace

import pytest

import peers
from picofec import Bits, Client
from races import Effort, Result, stream
from support import ROOT


@pytest.mark.parametrize(
    ("ours", "theirs", "bound", "ratio", "verdict"),
    [
        (300, 400, {"at_least": 0.5}, "0.75", ">= 0.5: met"),
        (200, 400, {"at_least": 0.5}, "0.50", ">= 0.5: met"),
        (100, 400, {"at_least": 0.5}, "0.25", ">= 0.5: MISSED"),
        (6, 2, {"at_most": 3}, "3.00", "<= 3: met"),
        (7, 2, {"at_most": 3}, "3.50", "<= 3: MISSED"),
        (7, 2, {}, "3.50", ""),
    ],
)
def test_a_rate_is_bounded_from_below_and_a_cost_from_above(ours, theirs, bound, ratio, verdict):
    row = peers.row(Result("work", "peer", "s", ours, theirs, **bound))
    assert row == ["work", f"{ours} s", "peer", f"{theirs} s", ratio, verdict]


def test_the_sides_take_turns_and_the_best_run_of_each_counts():
    turns, readings = [], iter([0, 5, 5, 7, 7, 10, 10, 14])
    sides = [lambda: turns.append("ours"), lambda: turns.append("theirs")]
    assert Effort(runs=2).best(sides, lambda: next(readings)) == [3, 2]
    assert turns == ["ours", "theirs", "ours", "theirs"]


def test_a_rate_is_the_frames_over_the_time_of_its_own_side(monkeypatch):
    readings = iter([0, 2, 2, 2.5])
    monkeypatch.setattr(stream, "time", SimpleNamespace(perf_counter=lambda: next(readings)))
    (result,) = stream.race(Effort(runs=1, scale=0.01))  # 50 frames
    assert (result.ours, result.theirs, result.met) == (25, 100, False)


def test_a_side_that_delivers_wrong_frames_voids_the_race(monkeypatch):
    transmit = Client.transmit

    def careless(*arguments):
        return (replace(each, message=Bits(b"wrong")) for each in transmit(*arguments))

    monkeypatch.setattr(Client, "transmit", careless)
    with pytest.raises(SystemExit, match="the race is void"):
        list(stream.race(Effort(runs=1, scale=0.01)))


@pytest.mark.skipif(sys.platform != "linux", reason="the script needs Linux")
def test_the_script_runs_the_race_that_is_named():
    arguments = ["--only", "transmit", "--runs", "1", "--scale", "0.01", "--json"]
    printed = subprocess.check_output([sys.executable, ROOT / "benchmarks/peers.py", *arguments])
    (result,) = json.loads(printed)["results"]
    assert (result["peer"], result["unit"], result["at_least"]) == ("gRPC echo", "frames/s", 0.5)
