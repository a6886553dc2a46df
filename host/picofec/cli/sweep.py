"""picofec sweep"""

import re
import shutil
import sys
from contextlib import nullcontext
from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING, Annotated

from typer import Argument, BadParameter, Exit, Option

from picofec.cli import options, output
from picofec.errors import InputError, quote

if TYPE_CHECKING:
    from picofec.sweeps import Point
    from picofec.sweeps.results import Results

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
        str, Option(metavar="SPEC", help="The channel model, such as bsc or burst:length=12.")
    ] = "bsc",
    at: Annotated[
        str | None,
        Option(metavar="VALUES", help="The channel's parameter: 0.01,0.05 or 1e-4..1e-1[:POINTS]."),
    ] = None,
    frame_bytes: Annotated[
        int | None,
        Option(min=1, metavar="N", help="By default one block; 32 for a chain or blockless code."),
    ] = None,
    packets: Annotated[
        bool,
        Option("--packets", help="Send packets (32 bytes by default). Needed if bytes get lost."),
    ] = False,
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
        str | None, Option("--board", metavar="BOARD", help="Repeat every frame on this board.")
    ] = None,
    engine: options.Engine = "auto",
    server: Annotated[  # not from PICOFEC_SERVER: a board makes a sweep far slower
        str | None, Option(metavar="HOST:PORT", help="Use a board of a running `picofec serve`.")
    ] = None,
    token: options.Token = None,
    tls_ca: options.TlsCa = None,
    insecure: options.Insecure = False,
    out: Annotated[str | None, Option(metavar="FILE", help="Write a .json or .csv file.")] = None,
    plot: Annotated[str | None, Option(metavar="FILE", help="Draw a .png, .svg or .pdf.")] = None,
    source: Annotated[
        str | None, Option("--from", metavar="FILE", help="Measure nothing: show a saved .json.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Simulate frame and bit error rates (FER, BER), with 95% confidence intervals and theory.

    Ctrl-C keeps what is done, and the same command then resumes.
    """
    from picofec import parsing
    from picofec.sweeps import results, runner

    output.require_one_output(as_json, out)
    specs = [*(code or ()), *(more or ())]
    if bool(specs) == bool(source):
        raise InputError("give either --code, to measure, or --from, to show a saved sweep")
    if source:
        results.require_outputs(out, plot)
        found = results.Results.load(source)
        results.write_outputs(found, out, plot)
        _show(found, as_json, out)
        return
    connection = options.Connection(board, engine, server, token, tls_ca, insecure)
    try:
        with connection.open() if server else nullcontext() as served:
            found = runner.sweep(
                [options.code_of(spec) for spec in specs],
                parsing.expand(channel),
                at,
                frame_bytes=frame_bytes,
                packets=packets,
                errors=errors,
                frames=frames,
                method=method,
                seed=seed,
                jobs=jobs,
                scheduler=scheduler,
                board=served or board,
                engine=engine,
                timeout=options.board_timeout() if board else None,
                out=out,
                plot=plot,
                progress=partial(output.progress, "sweeping"),
                on_resume=_print_resuming,
            )
    except runner.SweepInterrupt as interrupt:
        _show(interrupt.results, as_json, out)
        print(f"interrupted: {interrupt}", file=sys.stderr)
        raise Exit(_INTERRUPTED) from None
    _show(found, as_json, out)
    assert found.verdict
    connection.board = served.name if served else board
    output.require_agreement(found.verdict, connection.flags)


def _print_resuming(seed: int) -> None:
    print(f"resuming an unfinished sweep, seed {seed}", file=sys.stderr)


def _show(found: "Results", as_json: bool, out: str | None) -> None:
    facts, footer = found.facts(), [("seed", str(found.seed))]
    if verdict := found.verdict:
        facts |= output.verdict_facts(verdict)
        footer.append(output.verdict_row(verdict, "agreed with the reference on every frame"))
    if any(p.fer_is_bound or p.ber_is_bound or p.undetected_is_bound for p in found.points):
        footer.append(("<", "an upper bound: too few errors were seen for an estimate"))
    if any(point.theory_undetected_is_estimate for point in found.points):
        footer.append(("~", "an estimate from theory: neither exact nor a bound"))
    tables = [
        f"{heading}\n{_table([*points])}" for heading, points in groupby(found.points, _heading)
    ]
    output.report(as_json, facts, "\n\n".join([*tables, output.table(footer)]), out)


def _heading(point: "Point") -> str:
    bits = point.frame_bits
    frames = f"packets of {bits // 8:,} bytes" if point.packets else f"{bits:,}-bit frames"
    return f"{point.code}, {frames}, rate {point.rate:.3f}"


def _table(points: list["Point"]) -> str:
    """A line for each point if the terminal is wide enough, and else one for each figure."""
    rows = [*map(_row, points)]
    if points[0].packets:  # they have no theory, and bytes that slip
        kept = [column for column, heading in enumerate(_HEADINGS) if heading != "theory"]
        slips = [("dropped", "inserted"), *((f"{p.dropped:,}", f"{p.inserted:,}") for p in points)]
        wide = output.table(
            [*(row[column] for column in kept), *more]
            for row, more in zip([_HEADINGS, *rows], slips, strict=True)
        )
    else:
        wide = output.table([_HEADINGS, *rows])
    if max(map(len, wide.splitlines())) <= shutil.get_terminal_size().columns:
        return wide
    lines = []
    for point, (channel, method, frames, *cells) in zip(points, rows, strict=True):
        figures = zip(("  FER", "  BER", "  undetected"), cells[::2], cells[1::2], strict=True)
        stacked = [("", "measured (95% interval)", "theory"), *figures]
        lines += [f"{channel}: {frames} frames, {method}", output.table(stacked)]
        if point.packets:
            lines.append(f"  bytes: {point.dropped:,} dropped, {point.inserted:,} inserted")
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
        ("~ " if p.theory_undetected_is_estimate else "") + theory(p.theory_undetected),
    ]
