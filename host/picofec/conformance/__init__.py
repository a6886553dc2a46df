"""Conformance testing: someone else's encoder and decoder against the reference."""

import os
import shlex
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from picofec import codes
from picofec.conformance._cases import Plan
from picofec.conformance._program import Program
from picofec.conformance._protocol import Codec
from picofec.conformance._search import Failure, Search
from picofec.errors import InputError, LimitError, UnavailableError, require_seconds, whole_argument
from picofec.progress import Progress, no_progress
from picofec.serial_ports import lines
from picofec.verification import _junit

_SUITE = _junit.Suite("conform", "the conformance test", "the codec")
_MAX_BYTES = 16_384
_MAX_TIMEOUT = 3600  # seconds
# Decoding comes first, because no line of a boot banner looks like its answer.
_TESTS = {
    "decode clean words": ("clean",),
    "encode": ("encode",),
    "correct errors": ("corrected",),
    "detect errors": ("detected", "damaged"),
}

_Command = Sequence[str | os.PathLike[str]]


@dataclass(frozen=True)
class Result:
    """One of the tests. It ends at its first failure."""

    name: str
    requests: int
    failure: Failure | None


@dataclass(frozen=True)
class Conformance:
    """What `conform` found.

    >>> Conformance("parity:8", "./adapter", 0, (1,), (Result("encode", 4, None),), 60).passed
    True
    """

    code: str  # its spec
    codec: str  # the command or the port
    seed: int
    sizes: tuple[int, ...]  # of the messages, in bytes
    results: tuple[Result, ...]
    characters: int  # sent and received
    error: str = ""  # what ended the run early, after a failure had been found

    @property
    def failure(self) -> Failure | None:
        """The smallest failing case: the shortest message, and then the fewest errors."""
        failures = (result.failure for result in self.results if result.failure)
        return min(failures, key=lambda each: (each.size, len(each.errors)), default=None)

    @property
    def passed(self) -> bool:
        """Whether every answer was right."""
        return not self.failure


def conform(
    code: codes.CodeLike,
    command: _Command | None = None,
    *,
    port: lines.PortLike | None = None,
    baud: int | None = None,
    settle: float = 0.0,
    timeout: float = 10.0,
    min_bytes: int = 0,
    max_bytes: int = 1024,
    seed: int = 0,
    junit: str | Path | None = None,
    reword: Callable[[str], str] = str,
    progress: Progress = no_progress,
) -> Conformance:
    """Test a codec against the reference. A disagreement is told in the result, not raised.

    The codec answers `encode MESSAGE` with `CODEWORD`, and `decode SIZE WORD` with `clean MESSAGE`,
    `corrected MESSAGE` or `detected`, in hex and a line each. If it does not start, hangs, dies or
    breaks that protocol before any failure is found, UnavailableError is raised.

    Args:
        code: The code that it should implement.
        command: A program and its arguments. It answers on standard output.
        port: Or else a serial device, a pyserial URL, or an open pyserial port, which stays open.
        baud: The port's rate.
        settle: Seconds to wait after opening the port, for a device that then restarts.
        timeout: Seconds for each answer, besides the time that the characters take on a port.
        min_bytes: The shortest message to try.
        max_bytes: The longest, up to 16,384.
        seed: Draws other messages and errors.
        junit: A file for the report as JUnit XML. A run that ends early leaves one too.
        reword: Applied to the text of an error before it goes into that file.
        progress: Given the number of tests, returns a context manager whose value is called with
            1 after each.

    >>> import sys
    >>> lazy = "while True: print('detected' if 'decode' in input() else '', flush=True)"
    >>> print(conform("crc:xmodem", [sys.executable, "-c", lazy], min_bytes=1, max_bytes=4).failure)
    a message of 1 byte
    request   decode 1 000000
    expected  clean 00
    actual    detected
    """
    with _junit.Writer(_SUITE, junit, reword) as report:
        seed = whole_argument("seed", seed, 0)
        plan = Plan(codes.code(code), *_size_range(min_bytes, max_bytes), seed)
        report.properties = {"code": plan.code.spec, "seed": str(seed)}
        report.properties["sizes"] = " ".join(map(str, plan.sizes))
        results: list[Result] = []
        error = ""
        try:
            with _connect(command, port, baud, settle, timeout) as codec:
                report.properties["codec"] = codec.name
                _run(plan, codec, results, report, progress)
        except UnavailableError as cause:
            if not any(result.failure for result in results):
                raise
            error = str(cause)
            report.add_case(_junit.Case(_SUITE.command, "the whole run", error=reword(error)))
    sizes = tuple(plan.sizes)
    return Conformance(
        plan.code.spec, codec.name, seed, sizes, tuple(results), codec.characters, error
    )


def _run(
    plan: Plan, codec: Codec, results: list[Result], report: _junit.Writer, progress: Progress
) -> None:
    """Add each test that has a verdict to `results` and `report`."""
    tests: list[tuple[str, tuple[str, ...], list[int]]] = [
        (name, kinds, [size for size in plan.sizes if size]) for name, kinds in _TESTS.items()
    ]
    if 0 in plan.sizes:  # last, since a codec that dies of it should be judged on the rest
        tests.append(("empty message", ("clean", "encode"), [0]))
    with progress(len(tests)) as advance:
        for name, kinds, sizes in tests:
            search, start, is_done = Search(plan, kinds, codec.ask), time.monotonic(), False
            try:
                search.run(sizes)
                is_done = True
            finally:
                if search.failure or (is_done and search.requests):
                    results.append(Result(name, search.requests, search.failure))
                    seconds, mismatch = time.monotonic() - start, str(search.failure or "")
                    report.add_case(_junit.Case(str(plan.code), name, seconds, mismatch))
            advance(1)


def _size_range(min_bytes: int, max_bytes: int) -> tuple[int, int]:
    least = whole_argument("min_bytes", min_bytes, 0)
    most = whole_argument("max_bytes", max_bytes, max(1, least))
    if most > _MAX_BYTES:
        raise LimitError(f"`max_bytes=` is at most {_MAX_BYTES:,}, not {most:,}")
    return least, most


@contextmanager
def _connect(
    command: _Command | None,
    port: lines.PortLike | None,
    baud: int | None,
    settle: float,
    timeout: float,
) -> Iterator[Codec]:
    require_seconds("timeout", timeout)
    if not timeout or timeout > _MAX_TIMEOUT:
        raise InputError(f"`timeout=` must be above 0 and at most {_MAX_TIMEOUT:,} seconds")
    if isinstance(command, str | bytes | os.PathLike):
        raise TypeError('`command=` is a list of a program and its arguments, as ["./adapter"]')
    if bool(command) == (port is not None):
        raise InputError("give either the command of a program, or `port=` and `baud=`")
    if port is not None:
        with lines.opened(port, baud, settle, timeout=0, write_timeout=timeout) as device:
            with lines.using(device):
                device.reset_input_buffer()
            line = lines.PortLine(device, device)
            yield Codec(line.name, line.exchange, timeout, line.baud)
        return
    if baud is not None or settle:
        raise InputError("`baud=` and `settle=` are for `port=`, and not for a program")
    words = [os.fspath(word) for word in command or ()]
    name = shlex.join(words)
    program = Program(words)
    try:
        with program:
            yield Codec(name if name.isprintable() else ascii(name), program.exchange, timeout)
    except UnavailableError as error:
        if stderr := program.stderr():
            raise UnavailableError(f"{error}\nits standard error ends with:\n{stderr}") from None
        raise
