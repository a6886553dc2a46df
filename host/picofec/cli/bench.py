"""picofec bench"""

from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, Annotated

from typer import Option

from picofec.cli import options, output

if TYPE_CHECKING:
    from picofec.timing.figures import Figure, Timings

_ONLY_HELP = "short, crc, blocks, algebraic, packets, pio, pins, families or link. May be repeated."
_VERDICTS = {True: "met", False: "MISSED", None: ""}


def bench(
    board: options.Board = None,
    only: Annotated[list[str] | None, Option("--only", metavar="PART", help=_ONLY_HELP)] = None,
    as_json: options.Json = False,
) -> None:
    """Time a board's codecs and its USB connection, against baselines and targets.

    A missed target is reported, and is no error. The emulated board takes many minutes.
    """
    from picofec.timing import bench

    spec, timeout = options.board_or_default(board), options.board_timeout()
    report = bench(spec, only or (), timeout=timeout, progress=partial(output.progress, "timing"))

    figures = [asdict(figure) | {"met": report.met(figure)} for figure in report.figures]
    sections = _heading(report), _figures(report), _families(report)
    text = "\n\n".join(filter(None, sections))
    output.report(as_json, asdict(report) | {"figures": figures}, text)


def _heading(report: "Timings") -> str:
    if not report.judged:
        note = "Times are this computer's nanoseconds, not a chip's cycles: no target applies."
    elif report.emulated:
        note = "All figures are emulated: none was measured on silicon."
    else:
        note = "Codecs are timed with interrupts off."
    return f"{report.board} ({report.runtime})\n{note}"


def _figures(report: "Timings") -> str:
    if not report.figures:
        return ""
    rows = [("part", "work", "figure", "peer", "ratio", "target", "")]
    rows += [
        (
            each.part,
            each.work,
            f"{_number(each.value)} {each.unit}",
            "" if each.peer_value is None else f"{_number(each.peer_value)} {each.peer}",
            _ratio(each),
            _target(each),
            _VERDICTS[report.met(each)],
        )
        for each in report.figures
    ]
    return output.table(rows)


def _families(report: "Timings") -> str:
    if not report.families:
        return ""
    rows = [["family", "import", "make", "modules", "code", "encode", "decode", "compute"]]
    for each in report.families:
        code, *values = asdict(each).values()
        rows.append([code, *("" if value is None else f"{value:,}" for value in values)])
    legend = f"Modules and code are bytes of heap, the rest {report.unit}. A call takes 16 bytes."
    return f"{output.table(rows)}\n{legend}"


def _ratio(figure: "Figure") -> str:
    if figure.times_as_long is not None:
        return f"{_number(figure.times_as_long)}x as long"
    return "" if figure.ratio is None else f"{_number(figure.ratio)}x as fast"


def _target(figure: "Figure") -> str:
    times = "" if figure.peer is None else "x"
    if figure.at_least is not None:
        return f">= {figure.at_least:g}{times}"
    return "" if figure.at_most is None else f"<= {figure.at_most:g}{times}"


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
