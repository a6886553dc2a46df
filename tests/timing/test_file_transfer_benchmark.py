"""How the race with ZMODEM and Kermit comes to its figures. No file is sent."""

import pytest

import file_transfer
from transfers import tables
from transfers.results import Result, load, save
from transfers.timing import Case, Run

CLEAN = Case("clean", 2)


def run(goodput, behind_ms=0):
    return Run("", 1, "whole" if goodput else "too slow", goodput, behind_ms, [0, 0, 0])


def results(**runs):
    return {(CLEAN, tool): Result(CLEAN, tool, each, slack_ms=50) for tool, each in runs.items()}


def test_picofec_gets_its_mean_a_peer_its_best_and_a_late_line_no_figure():
    measured = results(
        picofec=[run(90), run(0), run(90)],
        ZMODEM=[run(20), run(40), run(0)],
        Kermit=[run(70), run(0, behind_ms=51)],
    )
    assert tables.race(measured).endswith("\n| clean | 60 / - | 40 / - | busy / - |")


@pytest.mark.parametrize(("goodput", "verdict"), [(94, "met"), (93.9, "MISSED")])
def test_the_floor_is_compared_before_rounding(goodput, verdict):
    assert tables.floors(results(picofec=[run(goodput)])).endswith(f">= 94: {verdict}")


def test_a_late_run_is_repeated_and_each_setting_has_to_beat_the_best(monkeypatch):
    runs, asked = iter([run(99, behind_ms=80), run(40), run(0), run(50)]), []

    def transfer(case, tool, setting, seed, least):
        asked.append((setting, least))
        return next(runs)

    monkeypatch.setattr(file_transfer, "transfer", transfer)
    kept = file_transfer._try_each(CLEAN, "Kermit", ["a", "b", "c"], seed=1, slack_ms=50)
    assert kept == [run(40), run(0), run(50)]
    assert asked == [("a", 13), ("a", 13), ("b", 40), ("c", 40)]


def test_a_later_file_replaces_the_cells_of_an_earlier_one(tmp_path):
    save(tmp_path / "first", "a PC", results(picofec=[run(1)], Kermit=[run(2)]))
    save(tmp_path / "second", "a PC", results(picofec=[run(3)]))
    merged = results(picofec=[run(3)], Kermit=[run(2)])
    assert load([tmp_path / "first", tmp_path / "second"]) == ("a PC", merged)
