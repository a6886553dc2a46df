import csv
import json
from dataclasses import replace

import pytest

from picofec.boards.target import targets
from picofec.errors import InputError
from picofec.service.access import Access
from picofec.service.server import in_thread
from picofec.sweeps import board_check, results, sweep, workers
from support import altered_firmware, picofec

SWEEP = "sweep", "--code", "hamming:7,4", "--code", "rs:8,4", "--at", "1e-5,0.02"
COUNTS = "method", "frames", "frame_errors", "bit_errors", "undetected_errors", "fer"


def counts(run):
    assert run.status == 0, run.err
    return [[point[key] for key in COUNTS] for point in run.json["points"]]


@pytest.mark.parametrize(
    ("channel", "at", "expected"),
    [
        ("bsc", "1e-3..1e-1:3", ["bsc:0.001", "bsc:0.01", "bsc:0.1"]),
        ("bsc", "0.1..0.01", ["bsc:0.1", "bsc:0.0316228", "bsc:0.01"]),
        ("bsc:0.5", "0, 1", ["bsc:0", "bsc:1"]),
        ("awgn", "-1..1", ["awgn:-1", "awgn:0", "awgn:1"]),
        ("awgn", "0,2,4", ["awgn:0", "awgn:2", "awgn:4"]),
        ("burst:length=12", "0.1,0.2", ["burst:0.1,length=12", "burst:0.2,length=12"]),
    ],
)
def test_the_points(channel, at, expected):
    run = picofec(*SWEEP[:3], "--channel", channel, "--at", at, "--frames", 10, "--json")
    assert [point["channel"] for point in run.json["points"]] == expected


@pytest.mark.parametrize(
    ("arguments", "hint"),
    [
        ("--at 0,01", "decimal point: 0.01"),
        ("--at 0,001..0,1", "decimal point"),
        ("--at 1,5e-3", "decimal point"),
        ("--channel awgn --at 2,5", "decimal point: 2.5"),
        ("--channel awgn --at 1,5,2,5", "decimal point"),
        ("--at 0..0.1", "logarithmic"),
        ("--at nan", "is no number"),
        ("--at 2", "from 0 to 1"),
        ("--at 0.01..0.1:999999", "at most 1,000 points"),
        ("--channel bsc", "--at 1e-4..1e-1"),
        ("--channel flip:1 --at 0.1", "no parameter"),
        ("--channel awgn:4 --method stratified", "--method monte-carlo"),
        ("--at 0.1 --frame-bytes 99999999", "--frame-bytes"),
        ("--at 0.1 --out a.xls", ".json or .csv"),
        ("--at 0.1 --out missing/a.csv", "cannot write"),
        ("--at 0.1 --plot a.bmp", "svg"),
        ("--at 0.1 --engine pio", "--board"),
    ],
)
def test_bad_input(arguments, hint):
    run = picofec(*SWEEP[:3], *arguments.split())
    assert run.status == 2
    assert hint in run.err


def test_a_bound_is_never_shown_as_zero(tmp_path, monkeypatch):
    monkeypatch.setenv("PICOFEC_BOARD", "virtual")
    out = tmp_path / "a.csv"
    run = picofec(*SWEEP[:3], "--channel", "clean", "--frames", 1000, "--out", out)
    assert run.out.count("< 3.68e-03") == 3
    (row,) = csv.DictReader(out.read_text().splitlines())
    assert (row["code"], row["fer_is_bound"], row["board"]) == ("hamming:7,4", "True", "none")
    assert float(row["fer"]) == pytest.approx(3.68e-3, rel=0.01)


def test_saved_results(tmp_path):
    out = tmp_path / "a.json"
    run = picofec(*SWEEP, "--out", out, "--json")
    assert picofec("sweep", "--from", out, "--json").json["points"] == run.json["points"]
    hostile = replace(results.read(str(out)).points[0], board="=1+1")
    assert ",'=1+1," in results.Results(1, [hostile]).as_csv()
    point = run.json["points"][0]
    for change, hint in (
        ({"version": 2}, "Upgrade"),
        ({"points": [point, {}]}, "point 2 has no `code`"),
        ({"points": [point | {"fer": "low"}]}, "point 1 cannot have '\"low\"' as its `fer`"),
        ({"points": [point | {"ber": float("nan")}]}, "'NaN' as its `ber`"),
        ({"seed": None}, "'null' as its `seed`"),
        ({"format": "other"}, "its `format` is 'other'"),
    ):
        out.write_text(json.dumps(run.json | change))
        assert hint in picofec("sweep", "--from", out).err


@pytest.mark.parametrize(("columns", "lines"), [(80, 5), (200, 2)])
def test_the_table_fits_the_terminal(monkeypatch, columns, lines):
    monkeypatch.setenv("COLUMNS", str(columns))
    run = picofec(*SWEEP[:3], "--channel", "bsc:0.1", "--frames", 1000, "--seed", 1)
    assert max(map(len, run.out.splitlines())) <= columns
    assert len(run.out.split("\n\n")[0].splitlines()) == 1 + lines


def test_a_cluster_counts_as_one_core_does():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        host="127.0.0.1",
        protocol="tcp://",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        processes=False,
    ) as cluster:
        run = picofec(*SWEEP, "--seed", 1, "--scheduler", cluster.scheduler_address, "--json")
        assert cluster.scheduler.n_tasks > 10
    assert counts(run) == counts(picofec(*SWEEP, "--seed", 1, "--jobs", 1, "--json"))
    with pytest.raises(InputError, match="'8786' is no address"):
        sweep("none", "clean", scheduler=8786)


@pytest.mark.parametrize("after", [1, 6, 12])
def test_a_rerun_resumes(monkeypatch, cache, after):
    ran, real = [], workers.run

    def run(chunk):
        ran.append(chunk)
        if len(ran) == after + 1:
            raise KeyboardInterrupt
        return real(chunk)

    monkeypatch.setattr(workers, "run", run)
    command = *SWEEP, "--jobs", 1, "--json"
    cut = picofec(*command)
    assert (cut.status, cut.json["complete"]) == (130, False)
    assert "resuming" not in picofec(*command, "--errors", 5).err
    ran[after + 1 :] = []
    resumed = picofec(*command)
    assert resumed.json["seed"] == cut.json["seed"]
    assert ran[0] not in ran[1:]
    assert not list(cache.iterdir())
    assert counts(resumed) == counts(picofec(*command, "--seed", cut.json["seed"]))


def test_a_rerun_on_the_virtual_board_resumes(monkeypatch, cache):
    ran, real = [], board_check.run

    def run(chunk, verify):
        ran.append(chunk)
        if len(ran) == 2:
            raise KeyboardInterrupt
        return real(chunk, verify)

    monkeypatch.setattr(board_check, "run", run)
    points = "--code", "parity:8", "--at", "0.1,0.2", "--frames", 20, "--method", "monte-carlo"
    command = "sweep", *points, "--board", "virtual", "--json"
    assert picofec(*command).status == 130
    resumed = picofec(*command)
    assert "resuming" in resumed.err
    assert resumed.json["verified"]
    assert not list(cache.iterdir())


def test_frames_that_fit_no_board_are_still_measured_by_their_blocks():
    frames = "--code", "hamming:7,4+interleave:8", "--frame-bytes", 6000, "--method", "stratified"
    run = picofec("sweep", *frames, "--channel", "bsc:1e-6", "--board", "virtual", "--json")
    assert (run.status, run.json["verified"]) == (0, False)
    assert "interleave:8 needs a whole frame" in run.json["unchecked"]
    # Each of 12,000 blocks is lost to any of its 21 pairs of errors.
    assert run.json["points"][0]["fer"] == pytest.approx(12_000 * 21 * 1e-12, rel=1e-3)


@pytest.mark.parametrize("channel", ["bsc:1e-6", "bsc:0.1", "erasure:0.2"])
def test_a_board_gives_the_same_counts(channel):
    command = *SWEEP[:3], "--channel", channel, "--frames", 150, "--errors", 10, "--seed", 1
    run = picofec(*command, "--board", "virtual", "--engine", "cpu", "--json")
    assert (run.json["verified"], run.json["points"][0]["engine"]) == (True, "cpu")
    assert counts(run) == counts(picofec(*command, "--json"))


def test_a_services_board_is_used_only_when_the_command_says_so(monkeypatch):
    command = *SWEEP[:3], "--channel", "bsc:0.1", "--frames", 50, "--seed", 1, "--json"
    with in_thread(targets(["virtual"]), Access(token="open")) as service:
        monkeypatch.setenv("PICOFEC_SERVER", service.address)
        alone = picofec(*command)
        served = picofec(*command, "--server", service.address, "--token", "open")
        refused = picofec(*command, "--server", service.address)
    assert (alone.json["board"], served.json["verified"], refused.status) == ("none", True, 3)
    assert counts(served) == counts(alone)


def test_a_board_that_disagrees(tmp_path, monkeypatch):
    fault = "fec/syndrome.py", "flip(self._block, wrong)", "flip(self._block, 0)"
    monkeypatch.setenv("PICOFEC_FIRMWARE", altered_firmware(tmp_path, *fault))
    out = tmp_path / "a.csv"
    run = picofec(
        *SWEEP[:3], "--at", 0.1, "--frames", 50, "--seed", 1, "--board", "virtual", "--out", out
    )
    assert run.status == 4
    assert "replay     picofec decode" in run.err
    assert not out.exists()


def test_codes_in_a_row_and_counts_with_an_exponent():
    command = "sweep", "--code", "none", "repeat:3", "--at", 0.1, "--errors", 0, "--frames"
    points = picofec(*command, "2.5e2", "--json").json["points"]
    assert [(p["code"], p["frames"]) for p in points] == [("none", 250), ("repeat:3", 250)]
    assert [picofec(*command, count).status for count in ("1.5", "1.000", "1e99", 0)] == [2] * 4
