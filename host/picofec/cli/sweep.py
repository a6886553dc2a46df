"""picofec sweep"""

import re
import shutil
import sys
from contextlib import ExitStack
from itertools import groupby
from typing import TYPE_CHECKING, Annotated

from typer import Argument, BadParameter, Exit, Option

from picofec.cli import options, output
from picofec.errors import InputError, quote
from picofec.files import STANDARD_STREAM

if TYPE_CHECKING:
    from picofec.boards.checks import Verdict
    from picofec.experiments.sweep import Point
    from picofec.experiments.sweep.chunks import Workers
    from picofec.experiments.sweep.results import Results

_INTERRUPTED = 130
_MAX_COUNT = 10**13
_HEADINGS = (
    *("channel", "method", "frames", "FER (95% interval)", "theory"),
    *("BER", "theory", "undetected", "theory"),
)


def _count(text: str | int) -> int:
    """A whole number, also as 1e6 or 2.5e5."""
    written = re.fullmatch(r"[0-9]{1,15}((\.[0-9]{1,9})?e\+?[0-9]{1,2})?", str(text).lower())
    if not written or not (value := float(text)).is_integer() or value > _MAX_COUNT:
        raise BadParameter(f"{quote(str(text))} is no whole number up to {_MAX_COUNT:.0e}")
    return int(value)


def sweep(
    more: Annotated[list[str] | None, Argument(metavar="SPEC", help="More codes.")] = None,
    code: Annotated[
        list[str] | None, Option(metavar="SPEC", help="A code, or several to compare.")
    ] = None,
    channel: Annotated[
        str, Option(metavar="SPEC", help="bsc, burst:length=12, or any whole spec.")
    ] = "bsc",
    at: Annotated[
        str | None,
        Option(metavar="VALUES", help="Its first parameter: 0.01,0.05 or 1e-4..1e-1[:POINTS]."),
    ] = None,
    frame_bytes: Annotated[
        int | None,
        Option(min=1, metavar="N", help="By default one block; 32 for a CRC, conv or a chain."),
    ] = None,
    errors: Annotated[
        int, Option(parser=_count, metavar="N", help="End a point at N lost frames; 0: never.")
    ] = 100,
    frames: Annotated[
        int | None,
        Option(
            parser=_count, metavar="N", help="Or at N frames; by default 10^7, or 2 x 10^8 bits."
        ),
    ] = None,
    method: Annotated[
        str, Option("--method", metavar="METHOD", help="auto, monte-carlo or stratified (bsc).")
    ] = "auto",
    seed: options.Seed = None,
    jobs: Annotated[
        int | None, Option(min=1, max=256, metavar="N", help="Processes; by default all cores.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    board: Annotated[
        str | None, Option("--board", metavar="BOARD", help="Run the firmware too, verified.")
    ] = None,
    engine: options.Engine = "auto",
    out: Annotated[str | None, Option(metavar="FILE", help="Write a .json or .csv file.")] = None,
    plot: Annotated[str | None, Option(metavar="FILE", help="Draw a .png, .svg or .pdf.")] = None,
    source: Annotated[
        str | None, Option("--from", metavar="FILE", help="Measure nothing: show a saved .json.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Measure error rates, with 95% confidence intervals, beside the theory.

    Ctrl-C keeps what is done, and the same command then resumes.
    """
    from picofec import textfiles
    from picofec.boards.verdict import Verdict
    from picofec.experiments.sweep import axis, results, runner, workers
    from picofec.experiments.sweep.checkpoint import Checkpoint
    from picofec.experiments.sweep.witness import Disagreement, Witness

    _require_outputs(as_json, out, plot)
    specs = [*(code or ()), *(more or ())]
    if bool(specs) == bool(source):
        raise InputError("give either --code, to measure, or --from, to show a saved sweep")
    if source:
        _deliver(results.read(source), None, as_json, out, plot)
        return
    board = None if board and board.lower() == "none" else board
    engine = engine.lower()
    if board and scheduler:
        raise InputError("a cluster cannot reach the board. Give --board or --scheduler, not both")
    if engine != "auto" and not board:
        raise InputError("--engine chooses how a board works. Add --board, such as --board virtual")

    codes = [options.code_of(spec) for spec in specs]
    channels = axis.along(textfiles.expand(channel), at)
    length = frame_bytes and 8 * frame_bytes
    tasks = runner.plan(codes, channels, length, method.lower(), frames, errors)

    name, engines = "none", {each.spec: "reference" for each in codes}
    witness, interrupted = None, False
    team: Workers
    with ExitStack() as stack:
        if board:
            running = stack.enter_context(options.connect(board))
            name, engines = running.name, {c.spec: running.engine(c, engine) for c in codes}
            witness = Witness(running, engine)
            team = witness.workers
        else:
            place = workers.on_cluster(scheduler) if scheduler else workers.on_cores(jobs)
            team = stack.enter_context(place)
        checkpoint = Checkpoint(tasks, seed, str(witness or ""))
        if checkpoint.resumed:
            print(f"resuming an unfinished sweep, seed {checkpoint.seed}", file=sys.stderr)
        work = runner.Sweep(tasks, checkpoint)
        try:
            with output.progress("sweeping", runner.STEPS * len(tasks)) as advance:
                if witness:
                    witness.examine(tasks, checkpoint.seed)
                work.run(team, advance)
        except KeyboardInterrupt:
            interrupted = True
        except Disagreement:
            pass  # the witness has it

    points = [each.point(name, engines[each.task.code.spec]) for each in work.begun]
    verdict = witness.verdict(points) if witness else Verdict()
    found = results.Results(checkpoint.seed, points, not (interrupted or verdict.mismatch))
    keep = points and not verdict.mismatch
    _deliver(found, verdict, as_json, out if keep else None, plot if keep else None)
    if interrupted:
        ending = checkpoint.trouble or "run the same command again to resume"
        print(f"interrupted: {ending}", file=sys.stderr)
        raise Exit(_INTERRUPTED)
    checkpoint.discard()
    output.require_agreement(
        verdict, options.Connection(board, engine, None, None, None, False).flags
    )


def _require_outputs(as_json: bool, out: str | None, plot: str | None) -> None:
    from picofec.experiments.sweep import results

    output.require_one_output(as_json, out)
    if out:
        results.require_format(out)
        if out != STANDARD_STREAM:
            results.require_writable(out)
    if plot:
        from picofec.experiments.sweep.plot import require_format

        require_format(plot)
        results.require_writable(plot)


def _deliver(
    found: "Results", verdict: "Verdict | None", as_json: bool, out: str | None, plot: str | None
) -> None:
    if out:
        found.write(out)
    if plot:
        from picofec.experiments.sweep.plot import draw

        draw(found.points, plot)
    facts, footer = found.facts(), [("seed", str(found.seed))]
    if verdict:
        facts |= output.verdict_facts(verdict)
        footer.append(output.verdict_row(verdict, "agreed with the reference on every frame"))
    if any(p.fer_is_bound or p.ber_is_bound or p.undetected_is_bound for p in found.points):
        footer.append(("<", "an upper bound: too few errors were seen for an estimate"))
    if any(point.theory_undetected_is_estimate for point in found.points):
        footer.append(("~", "an estimate from theory: neither exact nor a bound"))
    curves = groupby(found.points, lambda point: (point.code, point.frame_bits, point.rate))
    tables = [
        f"{code}, {bits:,}-bit frames, rate {rate:.3f}\n" + _table([*map(_row, points)])
        for (code, bits, rate), points in curves
    ]
    output.report(as_json, facts, "\n\n".join([*tables, output.table(footer)]), out)


def _table(rows: list[list[str]]) -> str:
    """A line for each point if the terminal is wide enough, and else one for each figure."""
    wide = output.table([_HEADINGS, *rows])
    if max(map(len, wide.splitlines())) <= shutil.get_terminal_size().columns:
        return wide
    lines = []
    for channel, method, frames, *cells in rows:
        figures = zip(("  FER", "  BER", "  undetected"), cells[::2], cells[1::2], strict=True)
        stacked = [("", "measured (95% interval)", "theory"), *figures]
        lines += [f"{channel}: {frames} frames, {method}", output.table(stacked)]
    return "\n".join(lines)


def _row(p: "Point") -> list[str]:
    def measured(rate: float, low: float, high: float, is_bound: bool) -> str:
        return f"< {high:.2e}" if is_bound else f"{rate:.2e} ({low:.2e}..{high:.2e})"

    def theory(rate: float | None) -> str:
        return "-" if rate is None else f"{rate:.2e}"

    return [
        p.channel,
        p.method + ("" if p.complete else ", unfinished"),
        f"{p.frames:,}",
        measured(p.fer, p.fer_low, p.fer_high, p.fer_is_bound),
        theory(p.theory_fer),
        measured(p.ber, p.ber_low, p.ber_high, p.ber_is_bound),
        theory(p.theory_ber),
        measured(p.undetected_rate, p.undetected_low, p.undetected_high, p.undetected_is_bound),
        "~ " * p.theory_undetected_is_estimate + theory(p.theory_undetected),
    ]
