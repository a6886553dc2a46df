"""A client that checks every outcome, and clients that leave in bad ways."""

import itertools
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

import picofec
from picofec.algebra.bits import unstack
from picofec.codes.base import STATUSES
from picofec.errors import UnavailableError
from picofec.service.client import Client, Outcome
from picofec.simulation.transmit import Transmitter

_CHANNEL = "bsc:0.01"
_VANISHING = """
import itertools, sys
from picofec import Client
for outcome in Client(sys.argv[1]).transmit("none", itertools.repeat(b"frame"), engine="cpu"):
    print(flush=True)
"""


def audit(
    client: Client,
    seed: int,
    frames: int,
    code: str = "crc:modbus+secded:13,8",
    engine: str = "cpu",
    size: int = 8,
    repeats: int = 0,
) -> Counter[str]:
    """Stream random frames, and count the outcomes: right, wrong, `doubled` (a duplicate) or lost.

    Right means in order, verified by a board, and equal to what the reference gives with no
    service, board or fault.

    A busy machine can starve the boards until the service gives up, and says so. That loses no
    frame: the stream is sent again up to `repeats` times, each counted as `repeated`, and what was
    wrong before the error still counts. Any other error ends the audit.
    """
    sent = np.random.default_rng(seed).integers(0, 2, (frames, 8 * size), dtype=np.uint8)
    calm = Transmitter(picofec.code(code), picofec.channel(_CHANNEL), seed).send(sent)
    statuses = [STATUSES[status] for status in calm.status]
    tally: Counter[str] = Counter()
    while True:
        due = dict(enumerate(zip(unstack(calm.delivered), statuses, calm.flips, strict=True)))
        outcomes = client.transmit(code, unstack(sent), _CHANNEL, seed, engine=engine)
        try:
            for position, got in enumerate(outcomes):
                if got.index not in due:
                    tally["doubled"] += 1
                    continue
                same = due.pop(got.index) == (got.message, got.status, got.bit_flips)
                right = same and got.index == position and got.verdict.verified
                tally["right" if right else "wrong"] += 1
        except UnavailableError:
            if tally["repeated"] == repeats:
                raise
            tally["right"] = 0
            tally["repeated"] += 1
        else:
            return tally + Counter(lost=len(due))


def endless(client: Client) -> Iterator[Outcome]:
    return client.transmit("none", itertools.repeat(b"frame"), engine="cpu")


def cancel(address: str) -> None:
    with Client(address) as client:
        next(endless(client))


def stall(address: str) -> None:
    with Client(address) as client:
        outcomes = endless(client)
        next(outcomes)
        time.sleep(0.3)


def pass_the_deadline(address: str) -> None:
    with Client(address, timeout=0.2) as client, suppress(UnavailableError):
        for _ in endless(client):
            pass


def vanish(address: str) -> None:
    command = [sys.executable, "-c", _VANISHING, address]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert process.stdout
        streaming = process.stdout.readline()
        process.kill()
    assert streaming, "the client ended before its first outcome"


RUDE: list[Callable[[str], None]] = [cancel, stall, pass_the_deadline, vanish]
