"""`picofec.sweep`, as a program calls it."""

import subprocess
import sys

import numpy as np
import pytest

import picofec
from picofec.boards import target
from picofec.errors import InputError, UnavailableError
from picofec.sweeps import processes, workers
from picofec.sweeps.results import Results

SETTINGS = {"frames": 200, "errors": 0, "seed": 1}


def sweep(code="repeat:3", channel="bsc:0.1", **more):
    return picofec.sweep(code, channel, **SETTINGS | more)


def test_objects_numbers_and_text_mean_the_same():
    expected = sweep(channel="bsc", at="0.00001, 0.1")
    assert [point.channel for point in expected.points] == ["bsc:1e-05", "bsc:0.1"]
    code, channel = picofec.code("repeat:3"), picofec.channel("bsc:0.5")
    assert sweep([code], channel, at=[1e-5, 0.1], frames=2e2) == expected
    assert sweep(code, "bsc", at=np.array([1e-5, 0.1]), seed=np.int64(1)) == expected
    assert sweep(at=0.1).points == sweep().points == expected.points[1:]


@pytest.mark.parametrize(
    ("arguments", "error", "hint"),
    [
        ({"code": 7}, TypeError, "a code is a spec"),
        ({"code": b"none"}, TypeError, "this is bytes"),
        ({"channel": 0.1}, TypeError, "a channel is a spec"),
        ({"at": [None]}, TypeError, "a list of numbers"),
        ({"frames": "many"}, TypeError, "`frames=` takes a whole number"),
        ({"frame_bytes": 1.5}, TypeError, "`frame_bytes=` takes a whole number"),
        ({"board": True}, TypeError, "a connected board"),
        ({"code": []}, InputError, "nothing to measure"),
        ({"at": [0.1, 2]}, InputError, "`at=`: a probability"),
        ({"frame_bytes": 0}, InputError, "at least 1"),
        ({"jobs": -1}, InputError, "at least 1"),
        ({"jobs": 10**6}, InputError, "at most 256"),
        ({"engine": "pio"}, InputError, "Add `board=`"),
    ],
)
def test_bad_arguments(arguments, error, hint):
    with pytest.raises(error, match=hint):
        sweep(**arguments)


def test_results_are_saved_and_loaded(tmp_path, capsys):
    found = sweep(["none", "repeat:3"], out=tmp_path / "a.json")
    assert Results.load(tmp_path / "a.json").points == found.points
    found.save(tmp_path / "a.csv")
    assert len((tmp_path / "a.csv").read_text().splitlines()) == 3
    assert capsys.readouterr() == ("", "")


def test_a_connected_board_stays_open():
    with target.connect("virtual") as board:
        assert sweep(board=board).verdict.verified
        board.ping()


def test_ctrl_c_is_a_keyboard_interrupt_with_the_points_so_far(monkeypatch):
    real, resumed = workers.run, []

    def run(chunk):
        if chunk.code == "repeat:3":
            raise KeyboardInterrupt
        return real(chunk)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt) as caught:
        patch.setattr(workers, "run", run)
        sweep(["none", "repeat:3"], jobs=1)
    partial = caught.value.results
    assert ([point.code for point in partial.points], partial.complete) == (["none"], False)
    assert sweep(["none", "repeat:3"], on_resume=resumed.append).complete
    assert resumed == [1]


def test_processes_count_as_one_does_in_a_thread_of_a_script_without_a_guard(tmp_path):
    arguments = ["hamming:7,4", "rs:8,4"], "bsc", [1e-5, 0.02]
    script = tmp_path / "script.py"
    script.write_text(f"""
from concurrent.futures import ThreadPoolExecutor
from picofec.sweeps import sweep, workers
print("started")
workers.WORTH_A_POOL = 0
print(ThreadPoolExecutor().submit(sweep, *{arguments}, jobs=2, seed=1).result())
""")
    done = subprocess.run([sys.executable, script], capture_output=True, text=True)
    alone = picofec.sweep(*arguments, jobs=1, seed=1)
    assert (done.stdout, done.stderr) == (f"started\n{alone}\n", "")


def test_another_seed_gives_other_counts():
    assert sweep(seed=2).points != sweep().points


def test_a_worker_that_dies_is_reported(monkeypatch):
    monkeypatch.setattr(workers, "WORTH_A_POOL", 0)
    monkeypatch.setattr(processes, "_COMMAND", [sys.executable, "-S", "-c", ""])
    with pytest.raises(UnavailableError, match="fewer `jobs=`"):
        sweep(jobs=2)
