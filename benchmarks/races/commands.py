"""Whole processes: how soon `encode` is done, and how `send` grows with its file."""

import json
import os
import random
import re
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from races import Effort, Result, require

_PICOFEC = [sys.executable, "-m", "picofec"]
_ENCODE = ["encode", "--bits", "1001", "--code", "hamming:7,4"]
_SEND = ["--code", "secded:72,64", "--channel", "bsc:1e-5", "--seed", "1", "--engine", "cpu"]
_SMALL, _GROWTH = 1_000_000, 10  # bytes, and how many times that the large file has
_SLACK = 1.1


def start(effort: Effort) -> Iterator[Result]:
    """Both sides find their bytecode cached, as they do after `pip install`."""
    with tempfile.TemporaryDirectory() as cache:
        environment = _environment() | {"PYTHONPYCACHEPREFIX": cache, "PYTHONDONTWRITEBYTECODE": ""}

        def ours() -> None:
            printed = subprocess.check_output([*_PICOFEC, *_ENCODE], env=environment, text=True)
            require("0011001" in printed and "agreed" in printed, "the board encoded 1001")

        def theirs() -> None:
            subprocess.check_call([sys.executable, "-c", "import grpc, numpy"], env=environment)

        ours()
        theirs()
        for name, clock in (("wall", time.perf_counter), ("processor", _children_seconds)):
            mine, other = Effort(4 * effort.runs).best([ours, theirs], clock)
            yield Result(f"encode, {name} time", "import grpc, numpy", "s", mine, other, at_most=3)


class _Cost(NamedTuple):
    seconds: float
    host: float  # MiB at the peak
    board: float


def send(effort: Effort) -> Iterator[Result]:
    size = effort.of(_SMALL)
    small, large = _send(size), _send(_GROWTH * size)
    work, peer = f"send {_GROWTH * size / 1e6:g} MB", f"send {size / 1e6:g} MB"
    yield Result(f"{work}, time", peer, "s", large.seconds, small.seconds, at_most=_GROWTH * _SLACK)
    yield Result(f"{work}, host's peak", peer, "MiB", large.host, small.host, at_most=_SLACK)
    yield Result(f"{work}, board's peak", peer, "MiB", large.board, small.board, at_most=_SLACK)


def _send(size: int) -> _Cost:
    """The time is that of the processor, for the command and its virtual board together."""
    with tempfile.TemporaryDirectory() as folder:
        source, out = Path(folder, "sent"), Path(folder, "delivered")
        source.write_bytes(random.Random(1).randbytes(size))
        command = [*_PICOFEC, "send", str(source), *_SEND, "--retries", "3", "--out", str(out)]
        before, host, board = _children_seconds(), 0.0, 0.0
        with subprocess.Popen(
            [*command, "--json"], stdout=subprocess.PIPE, env=_environment()
        ) as run:
            while run.poll() is None:
                with suppress(OSError):  # it may end at any moment
                    host = _peak(run.pid) or host
                    children = Path(f"/proc/{run.pid}/task/{run.pid}/children").read_text().split()
                    board = sum(_peak(int(child)) for child in children) or board
                time.sleep(0.05)
            facts = json.loads(run.communicate()[0])
        require(facts.get("verified"), f"the board agreed on every frame: {facts}")
        require(out.read_bytes() == source.read_bytes(), "the file came through")
    return _Cost(_children_seconds() - before, host, board)


def _peak(pid: int) -> float:
    """A process's own high-water mark. getrusage would count its parent's memory as well."""
    found = re.search(r"VmHWM:\s*(\d+) kB", Path(f"/proc/{pid}/status").read_text())
    return int(found[1]) / 1024 if found else 0


def _children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _environment() -> dict[str, str]:
    """Without the user's choice of a board or a server."""
    return {name: value for name, value in os.environ.items() if not name.startswith("PICOFEC_")}
