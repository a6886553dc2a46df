"""Draws docs/images/wire.png from a run on the emulated Pico: python benchmarks/wire_picture.py"""

import tempfile
from pathlib import Path

from matplotlib.figure import Figure
from vcd.reader import TokenKind, tokenize

import picofec

PICTURE = Path(__file__).resolve().parents[1] / "docs" / "images" / "wire.png"
BIT_US, TICK_US = 2.0, 0.01
NAMES = "start", "p", "d4", "d3", "d2", "p3", "d1", "p2", "p1", "stop"  # the last bit goes first

Changes = list[tuple[float, int]]  # microseconds, and the new level


def record() -> list[Changes]:
    """The two ends of the wire, as the VCD file of one frame has them."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "wire.vcd")
        sent = picofec.send("secded:8,4", b"K", "flip:4", wire=(6, 7), vcd=path)
        assert sent.intact and sent.tally.verdict.verified
        ends: dict[str, Changes] = {}
        now = 0.0
        with path.open("rb") as file:
            for token in tokenize(file):
                if token.kind is TokenKind.CHANGE_TIME:
                    now = token.time_change * TICK_US
                elif token.kind is TokenKind.CHANGE_SCALAR:
                    name, level = token.scalar_change
                    ends.setdefault(name, []).append((now, int(level)))
    origin = min(changes[1][0] for changes in ends.values())
    return [[(time - origin, level) for time, level in changes] for changes in ends.values()]


def level_at(changes: Changes, moment: float) -> int:
    return [level for time, level in changes if time <= moment][-1]


def main() -> None:
    tx, rx = record()
    second = next(time for time, level in tx if not level and time > (len(NAMES) - 0.5) * BIT_US)
    end = second + (len(NAMES) + 1) * BIT_US
    figure = Figure(figsize=(9, 3), layout="constrained")
    axes = figure.subplots()
    for changes, base in ((tx, 1.6), (rx, 0.0)):
        times, levels = zip(*changes, (end, 1), strict=True)
        axes.step(times, [base + level for level in levels], where="post", color="C0")
    for start, nibble in ((0.0, "high nibble, 0100"), (second, "low nibble, 1011")):
        axes.text(start + len(NAMES) * BIT_US / 2, 3.25, nibble, ha="center")
        for bit, name in enumerate(NAMES):
            left, middle = start + bit * BIT_US, start + (bit + 0.5) * BIT_US
            axes.axvline(left, ymax=0.87, color="0.88", linewidth=0.8, zorder=0)
            axes.text(middle, 2.8, name, ha="center", fontsize=9)
            for changes, base in ((tx, 1.6), (rx, 0.0)):
                axes.text(middle, base + 0.4, str(level_at(changes, middle)), ha="center")
            if level_at(tx, middle) != level_at(rx, middle):
                axes.fill_between([left, left + BIT_US], 0, 1, color="C3", alpha=0.2)
                axes.text(middle, -0.35, "flipped, and corrected", ha="center", color="C3")
    axes.set(xlim=(-BIT_US, end), ylim=(-0.5, 3.6), xlabel="microseconds")
    axes.set_title('"K" in secded:8,4 at 500,000 baud, on the emulated Pico')
    axes.set_yticks([0.5, 2.1], ["RX, GP7", "TX, GP6"])
    figure.savefig(PICTURE, dpi=100)


if __name__ == "__main__":
    main()
