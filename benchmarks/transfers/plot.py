"""Goodput against the bit error rate, with a panel for each delay."""

import io
import math
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from transfers.results import GIVE_UP, Result, Results
from transfers.tools import KERMIT, PICOFEC, ZMODEM
from transfers.trials import TRIALS

_STYLES = {  # the label, the colour, the marker and the width of the line
    PICOFEC: ("picofec, with no options", "#0072b2", "o", 2.8),
    KERMIT: ("Kermit, tuned for each point", "#d55e00", "s", 1.5),
    ZMODEM: ("ZMODEM, tuned for each point", "#009e73", "^", 1.5),
}
_CLEAN = 2e-6  # where a line without errors stands on the logarithmic axis
_TICKS = {_CLEAN: "none"} | {10.0**-power: f"1 in\n{10**power:,}" for power in (5, 4, 3, 2)}
_COLOURS = 64  # of the file, which keeps it small


def _bit_error_rate(result: Result) -> float | None:
    """None for a line with any other fault."""
    if result.case.channel == "clean":
        return _CLEAN
    family, _, rate = result.case.channel.partition(":")
    return float(rate) if family == "bsc" and "+" not in rate else None


def _panel(axes: Axes, results: list[Result]) -> None:
    for tool, (label, colour, marker, width) in _STYLES.items():
        points = sorted(
            (rate, math.nan if each.goodput is None else each.goodput)
            for each in results
            if each.tool == tool and (rate := _bit_error_rate(each))
        )
        if points:
            rates, goodputs = zip(*points, strict=True)
            (curve,) = axes.plot(rates, goodputs, label=label, color=colour, marker=marker)
            curve.set(linewidth=width, zorder=2 + width, clip_on=False)
    axes.axhspan(0, GIVE_UP, color="0.92", zorder=0)
    axes.text(_CLEAN, GIVE_UP / 2, "too slow: drawn as 0", va="center", color="0.35")
    axes.set(xscale="log", xlim=(_CLEAN / 1.5, 5e-2), ylim=(0, 100), xlabel="bits that are wrong")
    axes.set_xticks(list(_TICKS), list(_TICKS.values()))
    axes.minorticks_off()
    axes.yaxis.set_major_formatter("{x:.0f}%")
    axes.grid(color="0.88", linewidth=0.8)
    axes.spines[["top", "right"]].set_visible(False)


def draw(measured: Results, path: Path) -> None:
    raced = {trial.case for trials in TRIALS.values() for trial in trials if trial.faults}
    results = [each for each in measured.values() if each.case in raced and _bit_error_rate(each)]
    if not results:
        raise SystemExit("error: there is nothing to draw without a clean line or bit errors")
    delays = sorted({each.case.delay_ms for each in results})
    figure = Figure(figsize=(9, 4.2), layout="constrained")
    panels = figure.subplots(1, len(delays), sharey=True, squeeze=False)[0]
    for axes, delay in zip(panels, delays, strict=True):
        _panel(axes, [each for each in results if each.case.delay_ms == delay])
        axes.set_title(f"{delay} ms of delay each way", fontsize=11)
    panels[0].set_ylabel("useful share of the line's rate (goodput)")
    case = results[0].case
    figure.suptitle(
        f"Sending a {case.size / 1000:g} kB file over a noisy serial line at {case.baud:,} baud",
        fontweight="bold",
    )
    handles, labels = panels[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=len(_STYLES), frameon=False)
    figure.savefig(picture := io.BytesIO(), dpi=100)
    reduced = Image.open(picture).convert("RGB").quantize(_COLOURS, Image.Quantize.MAXCOVERAGE)
    reduced.save(path, optimize=True)
