"""The results as text: the manual's tables in Markdown, and picofec against its floors."""

from statistics import fmean

from picofec.cli.output import table
from transfers.results import Result, Results
from transfers.tools import PICOFEC, PROGRAMS
from transfers.trials import DELAYS_MS, TRIALS, Trial

_ALL = [trial for trials in TRIALS.values() for trial in trials]


def _markdown(heading: list[str], rows: list[list[str]]) -> str:
    if not rows:
        return ""
    head, *body = (f"| {' | '.join(row)} |" for row in [heading, *rows])
    return "\n".join([head, "|---" * len(heading) + "|", *body])


def _figure(result: Result | None, decimals: int = 0) -> str:
    if result is None:
        return "-"
    return "busy" if result.goodput is None else f"{result.goodput:.{decimals}f}"


def _picofec(results: Results) -> list[tuple[Trial, Result]]:
    return [(each, results[each.case, PICOFEC]) for each in _ALL if (each.case, PICOFEC) in results]


def race(results: Results) -> str:
    rows = []
    for trials in TRIALS.values():
        cells = [[results.get((trial.case, tool)) for trial in trials] for tool in PROGRAMS]
        if trials[0].faults and any(map(any, cells)):
            rows.append([trials[0].line, *(" / ".join(map(_figure, cell)) for cell in cells)])
    return _markdown([f"line, at {' / '.join(map(str, DELAYS_MS))} ms", *PROGRAMS], rows)


def alone(results: Results) -> str:
    rows = []
    for trial, result in _picofec(results):
        if not trial.faults:
            cores = zip(*(run.cores for run in result.runs), strict=True)
            sizes = f"{trial.case.baud:,}", f"{trial.case.size // 1000:,} kB"
            rows.append([trial.line, *sizes, _figure(result), *(f"{fmean(c):.0%}" for c in cores)])
    heading = ["line", "baud", "file", "goodput", "sender's CPU", "receiver's CPU", "line's CPU"]
    return _markdown(heading, rows)


def floors(results: Results) -> str:
    rows = []
    for trial, result in _picofec(results):
        verdict = ""
        if trial.floor and result.goodput is not None:
            verdict = f">= {trial.floor}: {'met' if result.goodput >= trial.floor else 'MISSED'}"
        seeds = " ".join(f"{run.goodput:.1f}" for run in result.runs)
        line = trial.line, f"{trial.case.baud:,}", f"{trial.case.delay_ms} ms"
        rows.append([*line, seeds, _figure(result, 1), verdict])
    heading = ["line", "baud", "delay", "each seed", "picofec", "floor"]
    return table([heading, *rows]) if rows else ""
