"""What a looped serial line does to bytes. docs/guides/probe.md has the method and its limits."""

import random
import shlex
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path

from picofec import files
from picofec.advice import delivery, fitting
from picofec.advice.capture import MAX_CAPTURE, Capture
from picofec.boards import target
from picofec.boards.board import Board
from picofec.errors import InputError, LimitError, UnavailableError, warn, whole_argument
from picofec.progress import Progress, no_progress
from picofec.serial_ports import lines
from picofec.serial_ports.lines import Line, PortLike
from picofec.serial_ports.opening import LinkError
from picofec.serial_tools.probe import diagnosis
from picofec.serial_tools.probe.board_line import BoardLine
from picofec.serial_tools.probe.run import TIMEOUT, Run

DEFAULT_BYTES = 100_000
MIN_BYTES = 64  # fewer cannot tell noise from a wrong baud rate
MAX_BYTES = MAX_CAPTURE // 2  # leaves room for inserted ones
_SEED = 1
_MARGIN_BYTES = 32
_HEAD, _TAIL = (random.Random(seed).randbytes(_MARGIN_BYTES) for seed in ("head", "tail"))
_HIGHEST_NUMBER = 99  # of a UART or a pin. The board knows which of these it has
_FILES = "sent.bin", "received.bin"


@dataclass(frozen=True)
class Probed:
    """What a line did to the bytes that went round it.

    >>> probed = probe("loop://", 115200, bytes=1000)
    >>> probed.bits, probed.bit_errors, probed.dropped, probed.inserted, probed.channel
    (8000, 0, 0, 0, 'bsc:0')
    """

    bits: int  # that were compared
    bit_errors: int  # among those, after realigning
    dropped: int  # bytes
    inserted: int  # bytes
    channel: str  # the spec of the channel that explains it best
    fit: fitting.Fit = field(repr=False)  # that channel, one with a margin, and warnings
    sent: bytes = field(repr=False)
    received: bytes = field(repr=False)
    next_command: str  # the `picofec advise` for this line
    interrupted: bool = False  # Ctrl-C ended it early


class PartialProbeError(LinkError):
    """The line or its port failed in mid-run. `probed` is what had been measured by then."""

    def __init__(self, message: str, probed: Probed) -> None:
        super().__init__(message)
        self.probed = probed


def probe(
    port: PortLike | None = None,
    baud: int | None = None,
    *,
    bytes: int = DEFAULT_BYTES,
    rx_port: PortLike | None = None,
    board: str | Board | None = None,
    uart: int | None = None,
    tx_pin: int | None = None,
    rx_pin: int | None = None,
    out: str | PathLike[str] | None = None,
    timeout: float | None = None,
    progress: Progress = no_progress,
    settle: float = 0.0,
) -> Probed:
    """Send a known sequence round a looped line, and measure the damage.

    Ctrl-C ends it early, and the result is then for the bytes that had come round.

    Args:
        port: A device or a pyserial URL, or an open pyserial port, which stays open.
        baud: The rate. An open port has its own.
        bytes: How many to send: from 64 to 8 MiB.
        rx_port: Where they come back, if not on `port`.
        board: In place of `port`, a board whose UART does it: a name, or one from `connect`.
        uart: The number of that UART.
        tx_pin: Its TX pin, if not MicroPython's default.
        rx_pin: Its RX pin, likewise.
        out: A folder for `sent.bin` and `received.bin`, which `advise` reads.
        timeout: The seconds that the board may take over a request.
        progress: Given the number of bytes, returns a context manager whose value is called with
            the size of each write.
        settle: The seconds to wait after opening `port`, for a device that restarts then. One that
            needs up to 2 s is found without it, by a second try.

    Raises:
        UnavailableError: There is no such port, nothing comes back, the line is stuck, or the
            baud rate looks wrong. If part was measured first, the error has that in `probed`.

    >>> probe("loop://", 115200, bytes=1000).bit_errors
    0
    """
    count = whole_argument("bytes", bytes, least=MIN_BYTES)
    if count > MAX_BYTES:
        raise LimitError(f"`bytes=` is at most {MAX_BYTES:,}, not {count:,}")
    lines.require_settle(settle)
    if (port is None) == (board is None):
        raise InputError("give either `port=`, or `board=` and `uart=`")
    if port is not None:
        if (uart, tx_pin, rx_pin) != (None, None, None):
            raise InputError("`uart=` and its pins go with `board=`, not with `port=`")
        opening = _port_line(port, rx_port, baud, settle)
    elif rx_port is not None:
        raise InputError("`rx_port=` goes with `port=`. A board takes `rx_pin=`")
    elif settle:
        raise InputError("`settle=` goes with `port=`")
    else:
        opening = _board_line(board, uart, baud, tx_pin, rx_pin, timeout)
    if not isinstance(out, str | PathLike | None):
        raise TypeError(f"`out=` is the path of a folder, not {type(out).__name__}")

    paths = None if out is None else [Path(out, name) for name in _FILES]
    with opening as line, _saving(paths) as save:
        run = Run(line, random.Random(_SEED).randbytes(count))
        with progress(count) as advance:
            early_end = _measure(run, advance)
        save(run)
    if isinstance(early_end, SystemExit):
        raise early_end
    probed = _analyse(run, paths, line.baud, isinstance(early_end, KeyboardInterrupt))
    if isinstance(early_end, UnavailableError):
        raise PartialProbeError(str(early_end), probed)
    return probed


def _measure(run: Run, advance: Callable[[int], None]) -> BaseException | None:
    """What ended the run early. That is raised instead if there is nothing to keep."""
    try:
        run.measure(advance)
    except (KeyboardInterrupt, SystemExit, UnavailableError) as early_end:
        if not run.salvage():
            raise
        return early_end
    return None


@contextmanager
def _port_line(
    port: PortLike, rx_port: PortLike | None, baud: int | None, settle: float
) -> Iterator[Line]:
    with ExitStack() as stack:
        tx = rx = stack.enter_context(lines.opened(port, baud, timeout=0, write_timeout=TIMEOUT))
        if rx_port not in (None, port):
            assert rx_port is not None
            rx_baud = tx.baudrate if isinstance(rx_port, str | PathLike) else baud
            rx = stack.enter_context(lines.opened(rx_port, rx_baud, timeout=0))
        time.sleep(settle)  # once, for both
        yield lines.PortLine(tx, rx)


@contextmanager
def _board_line(
    board: str | Board | None,
    uart: int | None,
    baud: int | None,
    tx_pin: int | None,
    rx_pin: int | None,
    timeout: float | None,
) -> Iterator[Line]:
    if uart is None or baud is None:
        raise InputError("`board=` needs the number of a UART in `uart=`, and its rate in `baud=`")
    pins = [
        None if pin is None else _number(name, pin)
        for name, pin in (("tx_pin", tx_pin), ("rx_pin", rx_pin))
    ]
    uart, baud = _number("uart", uart), lines.require_baud(baud)
    with ExitStack() as stack:
        if isinstance(board, str):
            board = stack.enter_context(target.connect(board, timeout))
        elif not isinstance(board, Board):
            raise TypeError('`board=` is a name such as "auto", or a board from `connect`')
        line = BoardLine(board, uart, baud, *pins)
        stack.callback(line.close)
        yield line


def _number(name: str, value: int) -> int:
    if (number := whole_argument(name, value, least=0)) > _HIGHEST_NUMBER:
        raise InputError(f"`{name}=` cannot be {number}: no board has so many")
    return number


@contextmanager
def _saving(paths: list[Path] | None) -> Iterator[Callable[[Run], None]]:
    """Both files are begun before the run, which a bad folder would waste, and replaced after."""
    if paths is None:
        yield lambda run: None
        return
    try:
        paths[0].parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {paths[0].parent}: {error.strerror}") from None
    with files.writing(paths[0]) as sent, files.writing(paths[1]) as received:

        def save(run: Run) -> None:
            for file, side in (sent, run.sent), (received, run.received):
                file.write(side)
                file.flush()  # a full disk must show before either file is replaced

        yield save


def _compare(sent: bytes, received: bytes) -> Capture:
    """Both sides get a margin, since bytes that are missing at an end of a probe are lost too."""
    try:
        capture = Capture.compare(_HEAD + sent + _TAIL, _HEAD + received + _TAIL, "lsb")
    except InputError:
        raise LinkError(
            "the line began well, but most of what came back is nothing like what was sent. "
            "Check the cable and the baud rate"
        ) from None
    before = 8 * _MARGIN_BYTES
    bits = capture.bits - 2 * before
    times = (capture.times - before).clip(0, bits - 1)
    return replace(capture, bits=bits, times=times, span=min(capture.span - before, bits))


def _analyse(run: Run, paths: list[Path] | None, baud: int, interrupted: bool) -> Probed:
    sent, received = run.sent, bytes(run.received)
    capture = _compare(sent, received)
    fit = fitting.fit(capture)
    if drift := diagnosis.drift(capture.times):
        warn(drift)
    if late := diagnosis.late_start(sent, received):
        warn(late)
    if paths:
        source = ["--sent", str(paths[0]), "--received", str(paths[1]), "--order", "lsb"]
    else:
        source = ["--channel", fit.cautious.spec]
    if baud != delivery.BAUD:
        source += ["--baud", str(baud)]
    command = shlex.join(["picofec", "advise", *source])
    counts = fit.bits, fit.errors, fit.dropped, fit.inserted
    return Probed(*counts, fit.channel.spec, fit, sent, received, command, interrupted)
