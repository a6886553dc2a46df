"""`picofec bench`: the shape of what it reports. No test depends on a time."""

from contextlib import nullcontext
from unittest.mock import MagicMock

import pytest

from picofec import bench, codes
from picofec.boards import target, virtual
from picofec.errors import UnavailableError
from picofec.timing import link, parts, scripts
from picofec.timing.figures import Figure, Timings
from scripts import emulated_or_skip
from support import altered_firmware, picofec


@pytest.fixture(scope="module")
def micropython():
    try:
        virtual.command(__file__, "wheel")
    except UnavailableError as error:
        pytest.skip(str(error))


def timed(part):
    run = picofec("bench", "--board", "virtual", "--json", "--only", part)
    assert run.status == 0, run.err
    return run.json


def test_the_virtual_board_is_timed_in_nanoseconds_and_has_no_targets(micropython):
    report = timed("crc")
    assert (report["board"], report["unit"], report["judged"]) == ("virtual", "ns", False)
    assert {figure["met"] for figure in report["figures"]} == {None}


@pytest.mark.parametrize(
    ("part", "count", "ratio"), [("crc", 5, 2), ("blocks", 6, 30), ("algebraic", 4, 20)]
)
def test_a_codec_stands_beside_its_peer(micropython, part, count, ratio):
    figures = timed(part)["figures"]
    assert [figure["part"] for figure in figures] == [part] * count
    for figure in figures:
        assert (figure["unit"], figure["at_least"]) == ("ns/byte", ratio)


def test_short_frames_stand_beside_a_loop_by_hand_and_their_clean_selves(micropython):
    figures = {figure["work"]: figure for figure in timed("short")["figures"]}
    clean = figures["secded:8,4, 16 bytes, decoding"]
    damaged = figures["secded:8,4, 16 bytes, decoding with errors"]
    assert (clean["peer"], clean["at_most"], damaged["at_most"]) == ("viper loop", 3, 2)
    assert damaged["times_as_long"] == damaged["value"] / clean["value"]


def test_a_ratio_says_how_many_times_as_fast_we_are(monkeypatch):
    """For a codec less is better, and for the link more."""
    host = scripts.Host("a Pico", "", True, False, lambda _: '["CRC-8", {"cost": 8, "peer": 20}]')
    monkeypatch.setattr(scripts, "opened", lambda *_: nullcontext(host))
    monkeypatch.setattr(link, "measure", lambda *_: [link.LinkFigure("encode", 300, 400)])
    timings = bench(only=["link", "crc"])
    assert [(each.ratio, timings.met(each)) for each in timings.figures] == [
        (2.5, True),
        (0.75, False),
    ]


def test_the_echo_loop_gets_nothing_that_a_prompt_would_run(monkeypatch):
    fed = []
    monkeypatch.setattr(link, "Repl", MagicMock())
    monkeypatch.setattr(link, "_echo_seconds", lambda _, keys, data, limit: fed.append(data) or 2)
    board = MagicMock()
    board.name = "/dev/fake"
    assert link._peer_speed(board, bytes(range(256))) == 128
    assert set(range(256)) - set(*fed) == set(b"\1\2\3\4\5\t\n\r\x10\x1b (=\xf5\xf6\xf7")


@pytest.mark.parametrize(
    ("arguments", "hint"),
    [
        ({"board": object()}, "takes a spec"),
        ({"only": 5}, "a list of parts"),
        ({"timeout": "3"}, "a number of seconds"),
    ],
)
def test_wrong_types(arguments, hint):
    with pytest.raises(TypeError, match=hint):
        bench(**arguments)


def test_state_machine_steps_are_counted(micropython):
    crc32, models, fastest, slowest = (f["value"] for f in timed("pio")["figures"])
    assert 8 < fastest < crc32 <= 160 < slowest
    assert models == 105


def test_every_family_has_a_footprint(micropython):
    report = timed("families")
    families = {codes.code(row["code"]).family for row in report["families"]}
    assert families == set(codes.FAMILIES) - {"none"}
    assert all(row["module_bytes"] > 0 for row in report["families"])
    (crc,) = (row for row in report["families"] if row["code"].startswith("crc"))
    assert crc["computing"] is not None
    assert crc["code_bytes"] > 256 * 4  # its table


def test_the_agent_protocol_is_compared_with_an_echo_loop(micropython):
    figures = timed("link")["figures"]
    assert {(f["part"], f["unit"], f["at_least"]) for f in figures} == {("link", "bytes/s", 0.8)}


def test_the_table_has_only_the_parts_asked_for(micropython):
    text = picofec("bench", "--only", "CRC").out
    assert "nanoseconds" in text
    assert [line.split()[0] for line in text.splitlines()[3:]] == ["part"] + ["crc"] * 5


@pytest.mark.parametrize(
    ("figure", "verdict"),
    [
        (Figure("crc", "a", 10, "cycles/byte", "C", 20, 2.0, at_least=2), ">= 2x   met"),
        (Figure("crc", "a", 10, "cycles/byte", "C", 19, 1.9, at_least=2), ">= 2x   MISSED"),
        (Figure("short", "a", 31, "cycles", "C", 10, at_most=3).as_slower(), "<= 3x   MISSED"),
        (Figure("pio", "a", 160, "steps/byte", at_most=160), "<= 160  met"),
        (Figure("pio", "a", 161, "steps/byte", at_most=160), "<= 160  MISSED"),
        (Figure("pio", "a", 94.9, "%", at_least=95), ">= 95   MISSED"),
        (Figure("pio", "a", 25000, "cycles"), "25,000 cycles"),
    ],
)
def test_a_chip_is_held_to_the_targets(monkeypatch, figure, verdict):
    report = Timings("emulated:1.28.0", "a Pico", True, "cycles", True, [figure], [])
    monkeypatch.setattr(parts, "measure", lambda *arguments: report)
    run = picofec("bench")
    assert run.status == 0
    assert "figures are emulated" in run.out
    assert run.out.endswith(verdict + "\n")


@pytest.mark.parametrize(
    ("arguments", "interpreter", "status", "message"),
    [
        (["--only", "block"], "", 2, "blocks"),
        (["--board", "none"], "", 2, "reference alone"),
        (["--board", "virtual:2"], "", 2, "no variants"),
        ([], "cpython", 3, "CPython"),
    ],
)
def test_refusals(monkeypatch, arguments, interpreter, status, message):
    monkeypatch.setenv("PICOFEC_INTERPRETER", interpreter)
    run = picofec("bench", *arguments)
    assert run.status == status
    assert message in run.err


def test_a_wrong_result_is_not_timed(micropython, monkeypatch, tmp_path):
    copy = altered_firmware(
        tmp_path, "fec/_parts/plans.py", "(left - after))", "(left - after) & 0)"
    )
    monkeypatch.setenv("PICOFEC_FIRMWARE", copy)
    run = picofec("bench", "--only", "blocks")
    assert run.status == 3
    assert "AssertionError" in run.err


@pytest.mark.emulated
def test_a_board_on_a_port_counts_cycles_and_gets_its_agent_back(monkeypatch):
    monkeypatch.setenv("PICOFEC_TIMEOUT", "120")
    with emulated_or_skip(None) as pico:
        report = picofec("bench", "--board", pico.device, "--only", "crc", "--json").json
        with target.connect(pico.device, 60) as board:
            assert board.identity.kernels == "thumb"
    assert (report["unit"], report["judged"]) == ("cycles", True)
    assert [type(figure["met"]) for figure in report["figures"]] == [bool] * 5
