"""picofec conform"""

from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from picofec.cli import options, output
from picofec.errors import MismatchError, PicofecError

if TYPE_CHECKING:
    from picofec.conformance import Conformance


def conform(
    code: options.Code,
    command: Annotated[
        list[str] | None,
        Argument(metavar="-- COMMAND", help="The program to test, and its arguments."),
    ] = None,
    port: Annotated[
        str | None, Option(metavar="DEV", help="Or a serial device or pyserial URL to test.")
    ] = None,
    baud: Annotated[int | None, Option(metavar="N", help="The port's baud rate.")] = None,
    settle: options.Settle = 0.0,
    timeout: Annotated[float, Option(metavar="SECONDS", help="The wait for each answer.")] = 10.0,
    min_bytes: Annotated[int, Option(metavar="N", help="The shortest message to try.")] = 0,
    max_bytes: Annotated[int, Option(metavar="N", help="The longest message to try.")] = 1024,
    seed: Annotated[int, Option(metavar="N", help="Random seed of the test cases.")] = 0,
    junit: Annotated[str | None, Option(metavar="FILE", help="Also write JUnit XML.")] = None,
    as_json: options.Json = False,
) -> None:
    """Test your own encoder and decoder against the reference, as a program or over a serial port.

    It gets a request on each line, and answers with a line. SIZE is the message's, in bytes, and
    the rest is hex. A wrong answer gives exit status 4.

    \b
    encode MESSAGE    ->  CODEWORD
    decode SIZE WORD  ->  clean MESSAGE | corrected MESSAGE | detected
    """
    from picofec.conformance import _SUITE, conform
    from picofec.verification._junit import Writer

    output.require_one_output(as_json, junit)
    try:
        wanted = options.code_of(code)
    except PicofecError:
        with Writer(_SUITE, junit, output.in_flags):  # an earlier run's report must not remain
            raise
    found = conform(
        wanted,
        command,
        port=port,
        baud=baud,
        settle=settle,
        timeout=timeout,
        min_bytes=min_bytes,
        max_bytes=max_bytes,
        seed=seed,
        junit=junit,
        reword=output.in_flags,
        progress=partial(output.progress, "testing"),
    )
    facts = asdict(found) | {
        "error": output.in_flags(found.error),
        "passed": found.passed,
        "failure": asdict(found.failure) if found.failure else None,
    }
    output.report(as_json, facts, _text(found), junit)
    if found.failure:
        ending = f"\nThe run ended early: {found.error}" if found.error else ""
        raise MismatchError(f"the codec disagrees with the reference on {found.failure}{ending}")


def _text(found: "Conformance") -> str:
    rows = [
        ("FAILED" if each.failure else "ok", each.name, output.counted(each.requests, "request"))
        for each in found.results
    ]
    passed = sum(not each.failure for each in found.results)
    return (
        f"{output.table(rows)}\n{passed} of {len(rows)} passed: {found.code}, messages of "
        f"{found.sizes[0]:,} to {found.sizes[-1]:,} bytes, seed {found.seed}"
    )
