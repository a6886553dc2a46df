"""picofec selftest"""

import sys
from dataclasses import asdict, replace
from functools import partial
from typing import TYPE_CHECKING, Annotated

from typer import Context, Option

from picofec.cli import options, output
from picofec.errors import MismatchError, UnavailableError
from picofec.files import STANDARD_STREAM
from picofec.progress import no_progress

if TYPE_CHECKING:
    from picofec.verification.selftest import Result


def selftest(
    context: Context,
    board: options.Board = None,
    code: Annotated[
        list[str] | None, Option("--code", metavar="SPEC", help="Test only these codes.")
    ] = None,
    packets: Annotated[bool, Option("--packets", help="Test only packets.")] = False,
    quick: Annotated[bool, Option("--quick", help="Only a few codes, on short frames.")] = False,
    seed: Annotated[int, Option(min=0, metavar="N", help="Random seed of the test cases.")] = 0,
    junit: Annotated[str | None, Option(metavar="FILE", help="Also write JUnit XML.")] = None,
    wire: options.Wire = None,
    baud: options.Baud = None,
    server: options.Server = None,
    token: options.Token = None,
    tls_ca: options.TlsCa = None,
    insecure: options.Insecure = False,
    as_json: options.Json = False,
) -> None:
    """Test a board against the reference: every code family and engine, and the packet framer.

    With --wire it tests the codes that run on pins instead, over a jumper.
    """
    from picofec.verification._junit import Report
    from picofec.verification.selftest import selftest
    from picofec.verification.wire import Wiring

    output.require_one_output(as_json, junit)
    log = sys.stderr if as_json or junit == STANDARD_STREAM else sys.stdout
    logged = log is not None and not log.isatty()  # a terminal has the bar instead
    piped = logged and not log.seekable()  # as to tee, whose lines would run into the bar

    def note(result: "Result") -> None:
        report.add(result)
        if logged:
            print(*_row(result), sep="  ", file=log, flush=True)

    with Report(junit, output.in_flags) as report:
        specs = [options.code_of(spec) for spec in code or ()]
        source = context.get_parameter_source("server")
        if source and source.name == "ENVIRONMENT" and options.board_or_default(board, ""):
            server = None  # a board that is named is one's own, unless --server is given too
        connection = options.Connection(board, "auto", server, token, tls_ca, insecure)
        if wire is not None:
            Wiring.of(wire, baud)  # check the pins before a board is started
            connection.choose_for_wire()
        with connection.open() as device:
            connection.board = device.name if server else options.board_or_default(connection.board)
            report.describe(device)
            proof = selftest(
                device,
                specs,
                packets=packets,
                seed=seed,
                replay_with=f" {connection.flags}",
                progress=no_progress if piped else partial(output.progress, "testing"),
                wire=wire,
                baud=baud,
                quick=quick,
                on_result=note,
            )
        report.describe(device, proof.left_out)

    results = [replace(each, error=output.in_flags(each.error)) for each in proof.results]
    wrong = [result for result in results if result.mismatch]
    refusals = [result.error for result in results if result.error]
    if refusals and not wrong:
        raise UnavailableError("\n".join(dict.fromkeys(refusals)))
    passed = sum(result.passed for result in results)
    lines = [] if logged else [output.table(map(_row, results))]
    lines.append(f"{passed} of {len(results)} passed on {device.describe()}")
    if proof.left_out:
        lines.append(f"--quick left out {proof.left_out}")
    facts = {
        "board": proof.board,
        **asdict(proof.identity),
        "verified": proof.verified,
        "passed": passed,
        "failed": len(results) - passed,
        "left_out": proof.left_out,
        "results": [*map(asdict, results)],
    }
    output.report(as_json, facts, "\n".join(lines), junit)
    if wrong:
        details = (f"{each.name} on {each.engine}:\n{each.mismatch}" for each in wrong)
        raise MismatchError("the board disagrees with the reference\n" + "\n".join(details))


def _row(result: "Result") -> tuple[str, str, str]:
    return "ok" if result.passed else "FAILED", result.engine, result.name
