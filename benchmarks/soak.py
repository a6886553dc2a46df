"""The soak: many clients, three virtual boards, and faults throughout.

See docs/internals/verification.md.
"""

import argparse
import itertools
import json
import logging
import random
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import get_args

from cable import Cable, Injector, Mishap
from clients import RUDE, audit
from memory import Memory
from picofec.boards.pool import Slot
from picofec.boards.protocol import LinkError
from picofec.boards.target import connect, targets
from picofec.service.client import Client
from picofec.service.server import in_thread

CLIENTS = 16
_BOARDS = 3  # the first has only USB faults, so that its heap tells of the whole run
_GAP = 2000  # bytes between USB faults, on average
_BOOT = 120.0  # seconds that a board may take to start
_TIMEOUT = 2.0  # seconds before a silent board is given up
_REPEATS = 5  # of a stream that ends UNAVAILABLE
_OUTAGE: dict[Mishap, float] = {"reset": 0, "unplugged": 0.1, "killed": 0.1, "frozen": 2.5}
_WORK = [  # code, engine, bytes in a frame
    ("crc:modbus+secded:13,8", "cpu", 8),
    ("secded:72,64", "cpu", 16),
    ("crc:CRC-32/ISO-HDLC", "cpu", 24),
    ("hamming:7,4", "cpu", 5),
    ("parity:8", "pio", 2),
    ("none", "cpu", 5),  # as the rude clients send
]
_RSS_SLACK, _HEAP_SLACK = 16_384, 2048  # KiB and bytes by which memory may move and count as flat
_READINGS = 8  # of the heap, that it takes to find its floor

log = logging.getLogger("soak")


@dataclass
class Report:
    frames: int
    seed: int
    outcomes: Counter[str] = field(default_factory=Counter)
    faults: Counter[str] = field(default_factory=Counter)
    repeated: int = 0  # streams
    memory: list[Memory] = field(default_factory=list)  # of service and clients, after each round
    heap_free: list[int] = field(default_factory=list)  # of the first board, likewise
    seconds: float = 0

    @property
    def passed(self) -> bool:
        """Every frame is right, and memory is flat once the first quarter has warmed things up."""
        warm = len(self.memory) // 4
        rss, heap = [each.rss_kib for each in self.memory[warm:]], self.heap_free[warm:]
        return (
            self.outcomes == Counter(right=self.frames)
            and max(rss) - rss[0] <= _RSS_SLACK
            and _sinking(heap) <= _HEAP_SLACK
        )


def _sinking(heap: list[int]) -> int:
    """How far the floor of the readings falls. Many lie above it, so a few say nothing."""
    half = len(heap) // 2
    return min(heap[:half]) - min(heap[half:]) if half >= _READINGS else 0


def soak(frames: int, rounds: int, seed: int) -> Report:
    """In each round every client sends a stream, two boards have a mishap, and one more is rude."""
    report, rng, start = Report(frames, seed), random.Random(seed), time.monotonic()
    streams = rounds * CLIENTS
    sizes = (len(range(stream, frames, streams)) for stream in range(streams))
    mishaps, work = itertools.cycle(get_args(Mishap)), itertools.cycle(_WORK)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        cables = [stack.enter_context(Cable(folder / f"board{i}")) for i in range(_BOARDS)]
        for cable in cables:  # booting may take longer than _TIMEOUT
            connect(str(cable.path), _BOOT).close()
        service = stack.enter_context(in_thread(targets([str(c.path) for c in cables], _TIMEOUT)))
        clients = [stack.enter_context(Client(service.address)) for _ in range(CLIENTS)]
        threads = stack.enter_context(ThreadPoolExecutor(CLIENTS + 1))
        steady = service.pool.slots[0]
        _warm_up(clients[0], steady)
        injectors = [Injector(f"{seed} {way}", _GAP) for way in range(2 * _BOARDS)]
        for i, cable in enumerate(cables):
            cable.to_board, cable.to_host = injectors[2 * i : 2 * i + 2]
        for rude in itertools.islice(itertools.cycle(RUDE), rounds):
            for cable, mishap in zip(rng.sample(cables[1:], _BOARDS - 1), mishaps, strict=False):
                cable.plan(mishap, rng.randrange(1, 1000), _OUTAGE[mishap])
            visit = threads.submit(rude, service.address)
            audits = [
                threads.submit(
                    audit, client, rng.getrandbits(32), next(sizes), *next(work), _REPEATS
                )
                for client in clients
            ]
            for each in audits:
                report.outcomes += each.result()
            visit.result()
            report.faults[rude.__name__] += 1
            report.repeated += report.outcomes.pop("repeated", 0)
            _read_heap(report, steady)
            report.memory.append(Memory.now())
            log.info("%s, %s", dict(report.outcomes), report.memory[-1])
    for counts in [cable.suffered for cable in cables] + [each.done for each in injectors]:
        report.faults += counts
    report.seconds = round(time.monotonic() - start, 1)
    return report


def _warm_up(client: Client, slot: Slot) -> None:
    """Have a board load every code, so that the first reading of its heap has them all."""
    for code, engine, size in _WORK:
        list(client.transmit(code, [bytes(size)], engine=engine, board=slot.target.spec))


def _read_heap(report: Report, slot: Slot) -> None:
    with suppress(LinkError):  # a starved board misses a reading
        if free := slot.thread.submit(lambda: slot.board and slot.board.heap_free()).result():
            report.heap_free.append(free)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=100_000)
    parser.add_argument("--rounds", type=int, default=25)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    if not 0 < arguments.rounds * CLIENTS <= arguments.frames:
        parser.error(f"give at least one round, and {CLIENTS} frames for each")
    logging.basicConfig(format="%(asctime)s %(message)s", level=logging.INFO)
    logging.getLogger("picofec").setLevel(logging.ERROR)  # lost boards are the point
    report = soak(arguments.frames, arguments.rounds, arguments.seed)
    counts = {name: report.outcomes[name] for name in ("right", "wrong", "lost", "doubled")}
    facts = vars(report) | {"outcomes": counts, "passed": report.passed}
    print(json.dumps(facts, default=asdict))
    return not report.passed


if __name__ == "__main__":
    sys.exit(main())
