"""picofec selftest"""

from dataclasses import asdict, replace
from functools import partial
from typing import Annotated

from typer import Context, Option

from picofec.cli import options, output
from picofec.errors import MismatchError, UnavailableError


def selftest(
    context: Context,
    board: options.Board = None,
    code: Annotated[
        list[str] | None, Option("--code", metavar="SPEC", help="Prove only these codes.")
    ] = None,
    packets: Annotated[bool, Option("--packets", help="Prove only the framer.")] = False,
    seed: Annotated[int, Option(min=0, metavar="N", help="Other messages and errors.")] = 0,
    junit: Annotated[str | None, Option(metavar="FILE", help="Also write JUnit XML.")] = None,
    wire: options.Wire = None,
    baud: options.Baud = None,
    server: options.Server = None,
    token: options.Token = None,
    tls_ca: options.TlsCa = None,
    insecure: options.Insecure = False,
    as_json: options.Json = False,
) -> None:
    """Prove a board against the reference: every family and engine, and the framer.

    With --wire it proves the codes on pins instead.
    """
    from picofec.boards.wire import Wiring
    from picofec.experiments.selftest import selftest

    output.require_one_output(as_json, junit)
    specs = [options.code_of(spec) for spec in code or ()]
    source = context.get_parameter_source("server")
    if source and source.name == "ENVIRONMENT" and options.board_or_default(board, ""):
        server = None  # a board that is named is one's own, unless --server is given too
    connection = options.Connection(board, "auto", server, token, tls_ca, insecure)
    if wire is not None:
        Wiring.of(wire, baud)  # for its refusal, before a board is started
        connection.choose_for_wire()
    with connection.open() as device:
        connection.board = device.name if server else options.board_or_default(connection.board)
        replay, bar = f" {connection.flags}", partial(output.progress, "proving")
        proof = selftest(
            device,
            specs,
            packets=packets,
            seed=seed,
            junit=junit,
            replay_with=replay,
            progress=bar,
            wire=wire,
            baud=baud,
        )

    results = [replace(each, error=output.in_flags(each.error)) for each in proof.results]
    wrong = [result for result in results if result.mismatch]
    refusals = [result.error for result in results if result.error]
    if refusals and not wrong:
        raise UnavailableError("\n".join(dict.fromkeys(refusals)))
    passed = sum(result.passed for result in results)
    rows = [("ok" if each.passed else "FAILED", each.engine, each.name) for each in results]
    text = f"{output.table(rows)}\n{passed} of {len(results)} passed on {device.describe()}"
    facts = {
        "board": proof.board,
        **asdict(proof.identity),
        "verified": proof.verified,
        "passed": passed,
        "failed": len(results) - passed,
        "results": [*map(asdict, results)],
    }
    output.report(as_json, facts, text, junit)
    if wrong:
        stories = (f"{each.name} on {each.engine}:\n{each.mismatch}" for each in wrong)
        raise MismatchError("the board disagrees with the reference\n" + "\n".join(stories))
