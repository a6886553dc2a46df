"""What the plot of a sweep shows, and the files that it is written to."""

import math

import pytest

from picofec.errors import InputError
from picofec.sweeps import plot
from picofec.sweeps.point import Point


def point(code="repeat:3", channel="bsc:0.1", at=0.1, fer=0.03, bound=False):
    low, high = (0, fer) if bound else (fer / 2, fer * 2)
    fields = {"fer": fer, "ber": fer, "undetected_rate": fer}
    for name in ("fer", "ber", "undetected"):
        fields |= {f"{name}_low": low, f"{name}_high": high, f"{name}_is_bound": bound}
    about = {"frame_bits": 1, "rate": 1 / 3, "method": "monte-carlo", "frames": 1000}
    return Point(code=code, channel=channel, at=at, **about, **fields)


def lines(axes, style):
    return [line for line in axes.lines if line.get_linestyle() == style]


@pytest.mark.parametrize(
    ("name", "start", "subject"),
    [
        ("a.png", b"\x89PNG", point(channel="bsc:0", at=0, bound=True)),
        ("a.SVG", b"<?xml", point(channel="clean", at=None, bound=True)),
        ("a.pdf", b"%PDF", point(channel="gilbert:0.1,recover=0.2")),
    ],
)
@pytest.mark.thorough(but_one_in=3)
def test_a_single_point_in_the_format_of_the_suffix(tmp_path, name, start, subject):
    plot.draw([subject], str(tmp_path / name))
    assert (tmp_path / name).read_bytes().startswith(start)


def test_refusals_leave_no_file(tmp_path):
    with pytest.raises(InputError, match=r"must end in \.png, \.svg or \.pdf"):
        plot.draw([point()], str(tmp_path / "a.gif"))
    with pytest.raises(InputError, match="nothing to plot"):
        plot.draw([], str(tmp_path / "a.png"))
    with pytest.raises(InputError, match="cannot write"):
        plot.draw([point()], str(tmp_path / "missing" / "a.png"))
    assert not any(path.is_file() for path in tmp_path.iterdir())


def test_intervals_bounds_theory_and_capacity():
    axes = plot.figure([point(), point(channel="bsc:0.001", at=0.001, bound=True)]).axes[0]
    assert (axes.get_xscale(), axes.get_yscale()) == ("log", "log")
    (interval,) = axes.collections
    assert interval.get_segments()[0].tolist() == [[0.1, 0.015], [0.1, 0.06]]
    (bound,) = (line for line in axes.lines if line.get_marker() == "v")
    assert bound.get_xydata().tolist() == [[0.001, 0.03]]
    (theory,), (uncoded,), (limit,) = (lines(axes, style) for style in ("-", "--", ":"))
    p, fer = theory.get_xydata().T
    assert fer == pytest.approx(3 * p**2 - 2 * p**3)
    assert uncoded.get_ydata() == pytest.approx(p)
    assert limit.get_xdata()[0] == pytest.approx(0.174, abs=1e-3)


def test_decibels_are_linear_and_soft_decisions_have_their_own_limit():
    points = [point(code, "awgn:3", 3) for code in ("conv:7,7,5", "conv:7,7,5,soft")]
    axes = plot.figure(points).axes[0]
    assert axes.get_xscale() == "linear"
    assert [line.get_xdata()[0] for line in lines(axes, ":")] == pytest.approx(
        [1.21, -0.495], abs=0.01
    )
    assert all(math.isnan(y) for line in lines(axes, "-") for y in line.get_ydata())


def test_a_long_spec_is_shortened_and_stays_text():
    spec = "crc:CRC-32/ISO-HDLC+rs:255,223+interleave:16+conv:171,133"
    label = plot.figure([point(spec)]).legends[0].get_texts()[0]
    assert label.get_text().startswith("crc:CRC-32/ISO-HDLC+rs\N{HORIZONTAL ELLIPSIS}")
    assert label.get_text().endswith("conv:171,133  (rate 0.33)")
    assert not label.get_parse_math()
