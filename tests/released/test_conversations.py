"""Today's Port and pipe talk to those of 0.2.0, on a PC, on a board and in C.

Each end is a process on a pseudo-terminal, and the released one runs the released code. Only what
is delivered and the exit status count, so neither end's timing or sequence numbers matter.
"""

import os
import random
import shutil
import subprocess
import sys
import threading
import time
from contextlib import ExitStack
from functools import cache
from unittest import mock

import pytest

import compiled
from noisy_line import NoisyLine
from picofec import __version__
from picofec.boards import virtual
from picofec.errors import UnavailableError
from released.releases import CODE, MAX_PAYLOAD, PROGRAMS, V0_2_0
from released.runs import LENIENT
from support import PICOFEC

RELEASED, TODAY = V0_2_0.version, __version__
ANSWERS = [bytes(range(first, first + size)).hex() for first in (0, 100) for size in (0, 1, 17, 32)]
DATA = random.Random(1).randbytes(4 * MAX_PAYLOAD + 7)
NOISE = "bsc:1e-3+slip:4e-3,insert=2e-3"  # which destroys about one packet in five
MANY = 1000  # retries, which outlast a peer that the machine holds up
TIMEOUT = 120  # seconds
PLATFORMS = "host", "firmware", "c"
PAIRS = [  # a board and C usually talk to a PC
    pytest.param(one, other, marks=() if "host" in (one, other) else pytest.mark.thorough)
    for one in PLATFORMS
    for other in PLATFORMS
]

pytestmark = pytest.mark.xdist_group("released peers")
either_way = pytest.mark.parametrize(("one", "other"), [(TODAY, RELEASED), (RELEASED, TODAY)])


@pytest.fixture(scope="module")
def peer_command(unpacked, tmp_path_factory):
    """Gives the command that runs programs/peer.py or peer.c, and its environment."""

    @cache
    def command(version, platform):
        script = PROGRAMS / "peer.py"
        if platform == "host":
            return [sys.executable, "-u", script], host_of(version, unpacked)
        if platform == "firmware":
            folder = "" if version == TODAY else unpacked(f"firmware-{version}") / "firmware"
            with mock.patch.dict(os.environ, PICOFEC_FIRMWARE=str(folder)):
                try:
                    return virtual.command(script, "wheel"), {}
                except UnavailableError as error:
                    pytest.skip(str(error))
        folder = tmp_path_factory.mktemp("c")
        if version == TODAY:
            compiled.export(folder, CODE, max_bytes=MAX_PAYLOAD, retries=3)
        else:
            shutil.copytree(V0_2_0.data / "c", folder, dirs_exist_ok=True)
        source = script.with_suffix(".c")
        return [compiled.build(folder, ["gcc"], source, LENIENT, f'-DVERSION="{version}"')], {}

    return command


def host_of(version, unpacked):
    """The environment in which Python imports that version."""
    if version == TODAY:
        return {}
    return {"PYTHONPATH": str(unpacked(f"host-{version}")), "PYTHONDONTWRITEBYTECODE": ""}


class Ends:
    """Starts the processes of a test. One that hangs is killed, which ends any wait for it."""

    def __init__(self, stack, peer_command, unpacked):
        self._stack, self._peer_command, self._unpacked = stack, peer_command, unpacked

    def line(self, noisy):
        return self._stack.enter_context(NoisyLine(NOISE if noisy else bytes))

    def port(self, version, platform, device, role, retries):
        """A peer, once it has opened the device."""
        command, settings = self._peer_command(version, platform)
        peer = {"PEER_DEVICE": device, "PEER_ROLE": role, "PEER_RETRIES": str(retries)}
        process = self._start(command, settings | peer, subprocess.DEVNULL)
        assert process.stdout.readline().decode().strip() == version
        return process

    def pipe(self, version, device, retries, stdin=subprocess.PIPE):
        flags = f"--baud 115200 --code {CODE} --max-payload {MAX_PAYLOAD} --ack-ms 10 --wait 0.4"
        command = [*PICOFEC, "pipe", "--port", device, "--retries", str(retries), *flags.split()]
        return self._start(command, host_of(version, self._unpacked), stdin)

    def _start(self, command, settings, stdin):
        process = self._stack.enter_context(
            subprocess.Popen(
                command, env=os.environ | settings, stdin=stdin, stdout=subprocess.PIPE
            )
        )
        watchdog = threading.Timer(TIMEOUT, process.kill)
        watchdog.start()
        self._stack.callback(watchdog.cancel)
        self._stack.callback(process.kill)
        return process


@pytest.fixture
def ends(peer_command, unpacked):
    with ExitStack() as stack:
        yield Ends(stack, peer_command, unpacked)


def outcome(process):
    """What is left of its output once its input has ended, and its status."""
    if process.stdin:
        process.stdin.close()
    return process.stdout.read(), process.wait()


def type_into(process, data):
    process.stdin.write(data)
    process.stdin.flush()


def assert_ports_talk(ends, caller, echo, retries):
    """Each end is a version and a platform. The line is noisy if both have retries."""
    line = ends.line(noisy=all(retries))
    echoing = ends.port(*echo, line.far, "echo", retries[1])
    calling = ends.port(*caller, line.near, "caller", retries[0])
    assert calling.stdout.read().decode().splitlines() == ANSWERS
    assert (calling.wait(), echoing.poll()) == (0, None)


@pytest.mark.parametrize(("today", "released"), PAIRS)
def test_a_port_calls_a_released_one_through_noise(ends, today, released):
    assert_ports_talk(ends, (TODAY, today), (RELEASED, released), (MANY, MANY))


@pytest.mark.parametrize(("today", "released"), PAIRS)
@pytest.mark.thorough
def test_a_port_answers_a_released_one_through_noise(ends, today, released):
    assert_ports_talk(ends, (RELEASED, released), (TODAY, today), (MANY, MANY))


@pytest.mark.parametrize(("today", "released"), PAIRS)
@pytest.mark.parametrize("retries", [(0, 0), (MANY, 0), (0, MANY)], ids=str)
@pytest.mark.thorough(but_one_in=7)
def test_either_port_may_have_no_retries(ends, today, released, retries):
    assert_ports_talk(ends, (TODAY, today), (RELEASED, released), retries)


@either_way
@pytest.mark.parametrize("retries", [0, MANY])
def test_a_file_goes_from_one_pipe_to_the_other(ends, tmp_path, one, other, retries):
    line = ends.line(noisy=retries)
    copier = ends.pipe(other, line.far, 0, subprocess.DEVNULL)
    while not line.carried:  # it marks the end of its own input, once it has opened the device
        assert copier.poll() is None
        time.sleep(0.01)
    (tmp_path / "file").write_bytes(DATA)
    with open(tmp_path / "file", "rb") as file:
        assert outcome(ends.pipe(one, line.near, retries, file)) == (b"", 0)
    assert outcome(copier) == (DATA, 0)


@pytest.mark.thorough
def test_two_pipes_send_at_once(ends):
    line = ends.line(noisy=True)
    today, released = ends.pipe(TODAY, line.near, MANY), ends.pipe(RELEASED, line.far, MANY)
    type_into(today, DATA)
    type_into(released, DATA[::-1])
    assert (released.stdout.read(len(DATA)), today.stdout.read(len(DATA))) == (DATA, DATA[::-1])
    released.stdin.close()
    assert outcome(today) == outcome(released) == (b"", 0)


@either_way
@pytest.mark.parametrize("platform", PLATFORMS)
@pytest.mark.parametrize("retries", [0, MANY])
@pytest.mark.thorough(but_one_in=12)
def test_a_pipe_talks_to_a_plain_port(ends, one, other, platform, retries):
    line = ends.line(noisy=retries)
    ends.port(other, platform, line.far, "echo", retries)
    piping = ends.pipe(one, line.near, retries)
    type_into(piping, DATA)
    assert piping.stdout.read(len(DATA)) == DATA
    assert outcome(piping) == (b"", 0)
