"""One timed transfer of a file over `picofec.line`, between two processes. Linux only."""

import os
import random
import subprocess
import tempfile
import time
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import picofec
from picofec.serial_tools.line import Line
from transfers.tools import Commands, commands

_POLL_S = 0.01
_START_S = 30  # for a process to open its port, or to send its first byte
_SETTLE_S = 0.5  # for the receiver to set up the port that it has opened
_BITS_A_BYTE = 10


@dataclass(frozen=True)
class Case:
    """A line, and the size of the file that crosses it."""

    channel: str
    delay_ms: int
    baud: int = 38_400
    size: int = 40_000
    turnaround_ms: int = 0  # above 0, the line is half duplex

    @property
    def least_seconds(self) -> float:
        return self.size * _BITS_A_BYTE / self.baud


@dataclass(frozen=True)
class Run:
    setting: str
    seed: int
    outcome: str  # "whole", "wrong copy", "gave up" or "too slow"
    goodput: float  # in percent of the line's byte rate; 0 unless the copy is whole
    behind_ms: int
    cores: list[float]  # the shares of a core that the sender, the receiver and the line took


def transfer(case: Case, tool: str, setting: str, seed: int, least: float) -> Run:
    """It is stopped once its goodput can no longer reach `least`."""
    warnings.filterwarnings("ignore", "the line has fallen")  # the result has `behind_ms`
    data = random.Random(seed).randbytes(case.size)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        original, copy = folder / "data.bin", folder / "received" / "data.bin"
        original.write_bytes(data)
        copy.parent.mkdir()
        line = stack.enter_context(
            picofec.line(
                baud=case.baud,
                channel=case.channel,
                latency_ms=case.delay_ms,
                turnaround_ms=case.turnaround_ms,
                seed=seed,
            )
        )
        pair = commands(tool, setting, original, line.ports, case.baud)
        receiver = stack.enter_context(_running(pair, pair.receiver, line.ports[1], copy.parent))
        _wait_until_open(receiver, line.ports[1])
        sender = stack.enter_context(_running(pair, pair.sender, line.ports[0], folder))
        start_ms = _first_byte_ms(line, sender)

        pids = sender.pid, receiver.pid, os.getpid()
        before = [_processor_seconds(pid) for pid in pids]
        deadline_ms = start_ms + 1000 * case.least_seconds * 100 / least
        outcome = _wait_for(copy, case.size, line, deadline_ms, receiver)
        seconds = (line.now - start_ms) / 1000
        cores = [
            round((_processor_seconds(pid) - earlier) / seconds, 3)
            for pid, earlier in zip(pids, before, strict=True)
        ]
        if outcome == "whole" and copy.read_bytes() != data:
            outcome = "wrong copy"
        goodput = 100 * case.least_seconds / seconds if outcome == "whole" else 0
        return Run(setting, seed, outcome, round(goodput, 2), round(line.behind_ms), cores)


@contextmanager
def _running(
    pair: Commands, command: list[str], port: str, folder: Path
) -> Iterator[subprocess.Popen[bytes]]:
    stream = os.open(os.devnull if pair.open_the_port else port, os.O_RDWR | os.O_NOCTTY)
    with subprocess.Popen(
        command,
        stdin=stream,
        stdout=stream,
        stderr=subprocess.DEVNULL,
        cwd=folder,
        start_new_session=True,  # or Kermit would take the user's terminal
    ) as process:
        os.close(stream)
        try:
            yield process
        finally:
            process.terminate()  # so that Kermit removes its lock on the port
            with suppress(subprocess.TimeoutExpired):
                process.wait(1)
            process.kill()


def _wait_until_open(process: subprocess.Popen[bytes], port: str) -> None:
    deadline = time.monotonic() + _START_S
    while port not in _open_files(process.pid):
        _require_starting(process, deadline)
    time.sleep(_SETTLE_S)


def _first_byte_ms(line: Line, sender: subprocess.Popen[bytes]) -> float:
    """When the sender began. A receiver's greeting before that costs nothing."""
    deadline = time.monotonic() + _START_S
    while not line.totals[0].sent:
        _require_starting(sender, deadline)
    return 1000 * next(each.time for each in line.transmissions if each.end == line.ports[0])


def _require_starting(process: subprocess.Popen[bytes], deadline: float) -> None:
    if _has_ended(process) or time.monotonic() > deadline:
        raise RuntimeError(f"this command did not start: {process.args!r}")
    time.sleep(_POLL_S)


def _wait_for(
    copy: Path, size: int, line: Line, deadline_ms: float, receiver: subprocess.Popen[bytes]
) -> str:
    while line.now < deadline_ms:
        over = _has_ended(receiver)
        with suppress(FileNotFoundError):
            if copy.stat().st_size >= size:
                return "whole"
        if over:
            return "gave up"
        time.sleep(_POLL_S)
    return "too slow"


def _has_ended(process: subprocess.Popen[bytes]) -> bool:
    """Unlike `poll`, this leaves its processor time in /proc."""
    return os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT) is not None


def _open_files(pid: int) -> list[str]:
    try:
        return [os.readlink(each) for each in Path(f"/proc/{pid}/fd").iterdir()]
    except OSError:  # it has just closed one
        return []


def _processor_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    user, system = fields[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")
