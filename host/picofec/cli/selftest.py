"""picofec selftest"""

import shlex
from contextlib import ExitStack
from dataclasses import asdict
from typing import Annotated

from typer import Option

from picofec import files
from picofec.cli import options, output
from picofec.errors import MismatchError, UnavailableError


def selftest(
    board: options.Board = None,
    code: Annotated[
        list[str] | None, Option("--code", metavar="SPEC", help="Prove only these codes.")
    ] = None,
    seed: Annotated[int, Option(min=0, metavar="N", help="Other messages and errors.")] = 0,
    junit: Annotated[str | None, Option(metavar="FILE", help="Also write JUnit XML.")] = None,
    as_json: options.Json = False,
) -> None:
    """Prove a board against the reference: every family and engine."""
    from picofec.experiments import selftest as proof

    output.require_one_output(as_json, junit)
    specs = [options.code_of(spec) for spec in code or ()]
    replay_with = f" --board {shlex.quote(options.board_or_default(board))}"
    results: list[proof.Result] = []
    with ExitStack() as stack:
        report = stack.enter_context(files.writing(junit)) if junit else None
        device = stack.enter_context(options.connect(board))
        specs = specs or proof.specs_for(device)
        advance = stack.enter_context(output.progress("proving", len(specs)))
        for spec in specs:
            results += proof.prove(device, spec, seed, replay_with)
            advance(1)
        about = {"board": device.name, **asdict(device.identity)}
        if report:
            report.write(proof.junit(results, about))

    wrong = [result for result in results if result.mismatch]
    refusals = [result.error for result in results if result.error]
    if refusals and not wrong:
        raise UnavailableError("\n".join(dict.fromkeys(refusals)))
    passed = sum(result.passed for result in results)
    rows = [("ok" if each.passed else "FAILED", each.engine, each.name) for each in results]
    text = f"{output.table(rows)}\n{passed} of {len(results)} passed on {device.describe()}"
    facts = {
        "verified": passed == len(results),
        "passed": passed,
        "failed": len(results) - passed,
        "results": [*map(asdict, results)],
    }
    output.report(as_json, about | facts, text, junit)
    if wrong:
        stories = (f"{each.name} on {each.engine}:\n{each.mismatch}" for each in wrong)
        raise MismatchError("the board disagrees with the reference\n" + "\n".join(stories))
