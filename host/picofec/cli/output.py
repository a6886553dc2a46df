"""Printing for people and for programs."""

import json
import re
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NoReturn

from picofec.errors import InputError, InputWarning, MismatchError
from picofec.files import STANDARD_STREAM

if TYPE_CHECKING:
    from picofec.algebra.bits import Bits
    from picofec.verification.verdict import Verdict

_warned: list[str] = []
_ARGUMENT = re.compile(r'`([a-z_]+)=(?:(True|False)|"([^"`]*)")?`')


def in_flags(message: str) -> str:
    """A message of the library's, with its arguments as the command line takes them.

    >>> in_flags('Change `frame_bytes=`, or use `board="none"` and `totals=False`')
    'Change --frame-bytes, or use --board none and --no-totals'
    """

    def flag(match: re.Match[str]) -> str:
        name, switch, value = match.groups("")
        prefix = "--no-" if switch == "False" else "--"
        return f"{prefix}{name.replace('_', '-')} {value}".rstrip()

    return _ARGUMENT.sub(flag, message).replace("`str.encode()`", "--text")


@contextmanager
def showing_warnings() -> Iterator[None]:
    """Each InputWarning goes to standard error once, as a plain line, and into any JSON report."""
    show_other = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if not issubclass(category, InputWarning):
            show_other(message, category, *place, **more)
        elif (text := in_flags(str(message))) not in _warned:
            _warned.append(text)
            print(f"warning: {text}", file=sys.stderr)

    _warned.clear()
    with warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = show
        yield


def report(as_json: bool, facts: dict[str, Any], text: str, out: str | None = None) -> None:
    """Print a result. If the data goes to standard output, the text goes to standard error."""
    if as_json:
        print(json.dumps(facts | ({"warnings": _warned} if _warned else {})), flush=True)
    else:
        print(text, file=sys.stderr if out == STANDARD_STREAM else sys.stdout, flush=True)


def require_one_output(as_json: bool, out: str | None) -> None:
    if out == "":
        raise InputError("the name of the output file is empty")
    if as_json and out == STANDARD_STREAM:
        raise InputError("--json and `--out -` cannot both have standard output")


def fail(message: str, status: int) -> NoReturn:
    message = in_flags(message)
    if status != MismatchError.exit_status:  # which follows a report
        report_error(message)
    print(f"error: {message}", file=sys.stderr)
    sys.exit(status)


def report_error(message: str) -> None:
    """Print the error on standard output too, if JSON was asked for."""
    text = json.dumps({"error": message}) + "\n" if "--json" in sys.argv else ""
    try:
        print(text, end="", flush=True)
    except OSError:  # the disk is full, or the reader has left: Python must not try again at exit
        sys.stdout = None


def counted(count: int, unit: str) -> str:
    return f"1 {unit}" if count == 1 else f"{count:,} {unit}s"


def table(rows: Iterable[Sequence[object]]) -> str:
    """Rows in aligned columns. They are never cut or wrapped, so they can be copied."""
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


MAX_REPEATED = 4 * 1024 * 1024  # bytes that the JSON repeats, although they went to a file


def report_bits(
    bits: "Bits",
    verdict: "Verdict",
    as_json: bool,
    out: str | None,
    facts: dict[str, Any] | None = None,
    rows: Sequence[tuple[str, str]] = (),
) -> None:
    """Print the result of `encode` or `decode`. After a mismatch, only JSON shows it."""
    if as_json:
        shown: dict[str, Any] = {"bits": None, "hex": None, "length": len(bits)}
        if not out or len(bits.data) <= MAX_REPEATED:
            shown |= {"bits": str(bits), "hex": bits.hex()}
        report(True, shown | (facts or {}) | verdict_facts(verdict), "")
    elif not verdict.mismatch:
        length = counted(len(bits), "bit")
        if out:
            head = [("wrote", f"{out} ({counted(len(bits.data), 'byte')}, {length})")]
        else:
            head = [("bits", str(bits))] if len(bits) <= 512 else []
            head += [("hex", bits.hex()), ("length", length)]
        report(False, {}, table([*head, *rows, verdict_row(verdict)]), out)


def verdict_facts(verdict: "Verdict") -> dict[str, Any]:
    facts: dict[str, Any] = {
        "board": verdict.board,
        "engine": verdict.engine,
        "verified": verdict.verified,
    }
    if verdict.unchecked:
        facts["unchecked"] = in_flags(verdict.unchecked)
    if found := verdict.mismatch:
        facts["mismatch"] = {key: str(value) for key, value in vars(found).items()}
    return facts


def verdict_row(verdict: "Verdict", agreed: str = "agreed with the reference") -> tuple[str, str]:
    if verdict.board == "none":
        return "board", "none: the reference alone"
    ending = agreed if verdict.verified else f"NOT VERIFIED: {in_flags(verdict.unchecked)}"
    if verdict.mismatch:
        ending = "DISAGREED with the reference"
    return "board", f"{verdict.board}, {verdict.engine} engine: {ending}"


def require_agreement(verdict: "Verdict", flags: str, where: str = "") -> None:
    """Raise on a mismatch. Its description ends with a replay command, which gets `flags`."""
    if verdict.mismatch:
        raise MismatchError(f"{where}{verdict.mismatch.description} {flags}".rstrip())


@contextmanager
def progress(label: str, total: int | None) -> Iterator[Callable[[int], None]]:
    """A function that advances a bar on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield lambda amount: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), redirect_stdout=False) as bar:
        task = bar.add_task(label, total=total)
        yield lambda amount: bar.advance(task, amount)
