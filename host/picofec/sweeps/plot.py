"""A sweep as a picture: measurements as marks, and theory as lines."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from picofec import channels, codes, files
from picofec.errors import InputError, quote
from picofec.sweeps.point import Point
from picofec.theory import capacity
from picofec.theory.rates import Rates, closed_form

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Curve = list[Rates | None]

FORMATS = ("png", "svg", "pdf")

# Okabe and Ito's colours, which stay apart for the colour-blind. Shapes say the same again.
_COLOURS = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"
_MARKERS = "osDP^X*<>p"
_GREY = "#555555"
_EXACT: dict[str, Any] = {"linewidth": 1.2}
_ESTIMATE: dict[str, Any] = {"linestyle": "-.", "linewidth": 0.9}
_UNCODED: dict[str, Any] = {"color": _GREY, "linestyle": "--", "linewidth": 1, "zorder": 2.2}
_BOUND: dict[str, Any] = {"marker": "v", "markerfacecolor": "white", "linestyle": ""}
_LIMIT: dict[str, Any] = {"linestyle": ":", "linewidth": 1.8}
_CURVE_STEPS = 120
_LONGEST_LABEL = 44
_X_LABELS = {
    "bsc": "chance that a bit flips",
    "erasure": "chance that a bit is erased",
    "burst": "chance of a burst in a frame",
    "gilbert": "chance per bit of entering the bad state",
    "slip": "chance that a byte is lost",
    "drop": "chance that a run of bytes is lost whole",
    "awgn": "Eb/N0 (dB)",
}


@dataclass(frozen=True)
class _Panel:
    title: str
    name: str  # of the rate in `Rates`, and how its fields in `Point` begin
    field: str

    def measured(self, point: Point) -> tuple[float, float, float, bool]:
        """The rate, the limits of its interval, and whether it is only an upper bound."""
        low, high, bound = (getattr(point, f"{self.name}_{x}") for x in ("low", "high", "is_bound"))
        return getattr(point, self.field), low, high, bound

    def curve(self, rates: Curve) -> list[float]:
        """With gaps where there is no closed form, and at 0, which a log axis has no place for."""
        return [(each and getattr(each, self.name)) or math.nan for each in rates]


_PANELS = (
    _Panel("Frames not delivered intact", "fer", "fer"),
    _Panel("Frames wrong, and undetected", "undetected", "undetected_rate"),
    _Panel("Wrong message bits", "ber", "ber"),
)


def require_format(path: str | Path) -> str:
    """The format that a file's name asks for."""
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in FORMATS:
        name = quote(str(path))
        raise InputError(f"cannot plot to {name}: the name must end in .png, .svg or .pdf")
    return suffix


def draw(points: Sequence[Point], path: str | Path) -> "Figure":
    """Plot the points of one sweep to a file."""
    kind = require_format(path)
    picture = figure(points)
    with files.writing(path) as file:
        picture.savefig(file, format=kind, dpi=100)
    return picture


def figure(points: Sequence[Point]) -> "Figure":
    """A panel for each rate. The points may be of many codes, over one kind of channel."""
    from matplotlib.figure import Figure

    if not points:
        raise InputError("there is nothing to plot: no point has been measured")
    series: dict[str, list[Point]] = {}
    for point in sorted(points, key=lambda point: point.at or 0):
        series.setdefault(point.code, []).append(point)
    in_order = [series[code] for code in dict.fromkeys(point.code for point in points)]

    picture = Figure(figsize=(11, 4.9 + 0.22 * math.ceil(len(series) / 3)), layout="constrained")
    panels = dict(zip(_PANELS, picture.subplots(1, len(_PANELS), sharex=True), strict=True))
    limits = [_limit(each[0]) for each in in_order]
    grid = _set_x_axis(list(panels.values()), points, limits)
    shortest = min(points, key=lambda point: point.frame_bits)
    uncoded = _theory("none", shortest, grid)
    theories = [_theory(each[0].code, each[0], grid) for each in in_order]

    for panel, axes in panels.items():
        _set_y_axis(axes, panel, points)
        axes.plot(grid, panel.curve(uncoded), **_UNCODED)
        for index, (each, theory) in enumerate(zip(in_order, theories, strict=True)):
            style = _style(index)
            line = _ESTIMATE if panel.name == "undetected" and _is_estimate(theory) else _EXACT
            axes.plot(grid, panel.curve(theory), color=style["color"], **line)
            if all(map(math.isnan, panel.curve(theory))):
                _join(axes, panel, each, style["color"])
            _mark(axes, panel, each, style)
            if (limit := limits[index]) is not None:
                axes.axvline(limit, ymax=0.3, color=style["color"], **_LIMIT)

    picture.suptitle(_title(points), parse_math=False)
    _add_legend(picture, in_order, theories, shortest.frame_bits if any(uncoded) else None, limits)
    return picture


def _style(index: int) -> dict[str, Any]:
    colour, marker = _COLOURS[index % len(_COLOURS)], _MARKERS[index % len(_MARKERS)]
    return {"color": colour, "marker": marker, "markersize": 4.5, "linestyle": ""}


def _join(axes: "Axes", panel: _Panel, points: list[Point], colour: str) -> None:
    """A pale band leads the eye from one measurement to the next, where no theory does."""
    seen = [point for point in points if not panel.measured(point)[3]]
    if len(seen) > 1:
        rates = [panel.measured(point)[0] for point in seen]
        axes.plot([point.at or 0 for point in seen], rates, color=colour, linewidth=3, alpha=0.2)


def _mark(axes: "Axes", panel: _Panel, points: list[Point], style: dict[str, Any]) -> None:
    for point in points:
        rate, low, high, is_bound = panel.measured(point)
        at = point.at or 0
        if is_bound or rate <= 0:
            axes.plot(at, high or math.nan, color=style["color"], zorder=2.5, **_BOUND)
        else:
            reach = [[max(0, rate - low)], [max(0, high - rate)]]
            axes.errorbar(at, rate, reach, capsize=2, elinewidth=1, zorder=3, **style)


def _theory(spec: str, point: Point, grid: Sequence[float]) -> Curve:
    """A code's closed forms for the point's frame, as the first parameter of its channel varies."""
    if not _has_theory(point):
        return [None] * len(grid)
    code, (family, options) = codes.code(spec, quiet=True), _split(point.channel)
    varied = (channels.channel(f"{family}:{at:.12g}{options}") for at in grid)
    return [closed_form(code, channel, point.frame_bits) for channel in varied]


def _has_theory(point: Point) -> bool:
    """Closed forms and capacities are for bare frames over a single channel."""
    return not point.packets and len(channels.parts(point.channel)) == 1


def _is_estimate(theory: Curve) -> bool:
    return any(rates and not rates.undetected_is_exact for rates in theory)


def _limit(point: Point) -> float | None:
    """Where the code's rate meets the capacity, for the decisions that its decoder takes."""
    if not _has_theory(point) or _split(point.channel)[0] not in _X_LABELS:
        return None
    code = codes.code(point.code, quiet=True)
    soft = any(stage.soft for stage in code.stages)
    size = code.encoded_length(point.frame_bits)
    found = capacity.limit(
        channels.channel(point.channel), point.rate, hard=not soft, frame_bits=size
    )
    return found or None


def _set_x_axis(
    row: list["Axes"], points: Sequence[Point], limits: list[float | None]
) -> list[float]:
    """Returns the values at which to work out the theory."""
    axes, family = row[0], _swept(points)[0]
    values = [point.at for point in points if point.at is not None]
    if family not in _X_LABELS or not values:
        axes.set_xticks([points[0].at or 0], [_shorten(points[0].channel)], parse_math=False)
        return []
    for each in row:
        each.set_xlabel(_X_LABELS[family])
    values += [limit for limit in limits if limit is not None]
    if family == "awgn":
        low, high = axes.set_xlim(min(values) - 0.5, max(values) + 0.5)
        return list(np.linspace(max(low, -30), min(high, 60), _CURVE_STEPS))
    positive = [value for value in values if value > 0] or [1]
    low, high = max(min(positive) / 1.5, 1e-300), max(positive) * 1.5
    if 0 in values:  # a short linear stretch gives it a place
        decade = 10 ** math.floor(math.log10(low))
        axes.set_xscale("symlog", linthresh=decade)
        axes.set_xlim(-decade / 4, high)
    else:
        axes.set_xscale("log")
        axes.set_xlim(low, high)
    return list(np.geomspace(low, min(high, 1), _CURVE_STEPS))


def _set_y_axis(axes: "Axes", panel: _Panel, points: Sequence[Point]) -> None:
    """The measurements decide how far down it goes. Theory would go on for ever."""
    seen = [value for point in points for value in panel.measured(point)[:3:2] if value > 0]
    axes.set_yscale("log")
    axes.set_ylim(max(min([*seen, 0.1]) / 10, 1e-300), 2)
    axes.set_title(panel.title, fontsize="medium")
    axes.grid(color="#e6e6e6")
    axes.spines[["top", "right"]].set_visible(False)


def _add_legend(
    picture: "Figure",
    series: list[list[Point]],
    theories: list[Curve],
    uncoded_bits: int | None,
    limits: list[float | None],
) -> None:
    from matplotlib.lines import Line2D

    entries = [
        (f"{_shorten(first.code)}  (rate {first.rate:.2f})", _style(index))
        for index, (first, *_) in enumerate(series)
    ]
    points = [point for each in series for point in each]
    if any(map(any, theories)):
        entries.append(("closed form", {"color": _GREY, **_EXACT}))
    if any(map(_is_estimate, theories)):
        entries.append(("estimate from theory", {"color": _GREY, **_ESTIMATE}))
    if uncoded_bits is not None:
        entries.append((f"uncoded, {_size(uncoded_bits)} frames", _UNCODED))
    if any(panel.measured(point)[3] for panel in _PANELS for point in points):
        entries.append(("upper bound", {"color": _GREY, **_BOUND}))
    if any(limits):
        known = capacity.of_channel(channels.channel(points[0].channel), frame_bits=1)
        what = "capacity" if known and known.exact else "an upper bound on capacity"
        entries.append((f"rate meets {what}", {"color": _GREY, **_LIMIT}))
    handles = [Line2D([], [], label=label, **style) for label, style in entries]
    legend = picture.legend(
        handles=handles, loc="outside lower center", ncols=3, frameon=False, fontsize=9
    )
    for text in legend.get_texts():
        text.set_parse_math(False)


def _title(points: Sequence[Point]) -> str:
    family, varying = _swept(points)
    sizes = {point.frame_bits for point in points}
    unit = "packets" if points[0].packets else "frames"
    frames = f"{_size(min(sizes))} {unit}" if len(sizes) == 1 else "Frames of one block"
    over = varying if family in _X_LABELS else points[0].channel
    return f"{frames} over {_shorten(over, 70)}, with 95% intervals"


def _swept(points: Sequence[Point]) -> tuple[str, str]:
    """The family of the stage that the points vary, and their channel without that value."""
    chains = [channels.parts(point.channel) for point in points]
    stages = chains[0]
    varies = [len(set(alike)) > 1 for alike in zip(*chains, strict=False)]
    has_value = [stage.split(",")[0].endswith(f":{points[0].at or 0:.12g}") for stage in stages]
    number = next((flags.index(True) for flags in (varies, has_value) if any(flags)), 0)
    family, options = _split(stages[number])
    return family, "+".join([*stages[:number], family + options, *stages[number + 1 :]])


def _split(channel: str) -> tuple[str, str]:
    """A channel's family, and what follows its first parameter."""
    family, _, parameters = channel.partition(":")
    _, comma, options = parameters.partition(",")
    return family, comma + options


def _size(bits: int) -> str:
    return f"{bits:,}-bit" if bits % 8 else f"{bits // 8:,}-byte"


def _shorten(spec: str, most: int = _LONGEST_LABEL) -> str:
    """Both ends stay, since chains often differ only in their last stage."""
    half = most // 2
    return spec if len(spec) <= most else f"{spec[:half]}\N{HORIZONTAL ELLIPSIS}{spec[1 - half :]}"
