"""The board's codec of packet format 2 against the reference, and that a fault in it shows."""

import shlex

import pytest

import picofec
from picofec.verification import selftest
from support import altered_firmware

KERNELS, CODEC = "fec/kernels/connection.py", "fec/_parts/format2.py"


@pytest.fixture(autouse=True)
def without_format_1(monkeypatch):
    monkeypatch.setattr(selftest, "PACKET_SPECS", ())


@pytest.mark.parametrize(("interpreter", "seeds"), [("wheel", 8), ("cpython", 1)])
def test_it_makes_and_finds_the_same_packets_with_viper_and_without(
    interpreter, seeds, monkeypatch
):
    monkeypatch.setenv("PICOFEC_INTERPRETER", interpreter)
    with picofec.connect("virtual") as board:
        assert (board.identity.kernels == "portable") == (interpreter == "cpython")
        for seed in range(seeds):
            result, _ = picofec.selftest(board, packets=True, seed=seed).results
            assert (result.name, result.mismatch) == ("packets of a Connection", "")


@pytest.mark.parametrize(
    ("path", "old", "new"),
    [
        (KERNELS, "\n_TOLERANCE = const(4)", "\n_TOLERANCE = const(5)"),
        (KERNELS, "in_sync <= _PART_TOLERANCE", "in_sync < _PART_TOLERANCE"),
        (CODEC, "if corrected <= 0:", "if corrected <= 0 or corrected == 68:"),
        (CODEC, "None if tag > _MAX_TAG else (content, tag,", "(content, tag & _MAX_TAG,"),
    ],
)
def test_the_selftest_catches_a_fault(path, old, new, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("PICOFEC_FIRMWARE", altered_firmware(tmp_path, path, old, new))
    result, _ = picofec.selftest("virtual", packets=True, seed=3).results
    assert shlex.split(result.mismatch.partition("replay")[2])[-2:] == ["--seed", "3"]


def test_released_firmware_is_not_asked(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    version = '__version__ = "0.2.0" #'
    older = altered_firmware(tmp_path, "fec/__init__.py", "__version__ =", version)
    monkeypatch.setenv("PICOFEC_FIRMWARE", older)
    with pytest.warns(picofec.InputWarning, match="0.2.0 lacks the packets of a Connection"):
        assert picofec.selftest("virtual", packets=True).results == []
