"""Examines the attached boards: what each one runs, and what to do if it is not ready."""

import errno
import os
import re
import shlex
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from enum import StrEnum

from picofec.boards import bootsel, discovery, profiles
from picofec.boards.board import Board, Identity
from picofec.boards.emulated import images
from picofec.boards.firmware import firmware_dir
from picofec.boards.link import Link, LinkError, open_port
from picofec.boards.repl import Facts, Repl
from picofec.errors import PicofecError, UnavailableError

_GLANCE = 3.0  # seconds for a running agent to answer
_PATIENCE = 15.0  # seconds for the prompt to appear, and for an agent to start
_DEBUG_PROBES = (0x0004, 0x000C)  # products of the Pico's vendor that are tools, and not boards


class State(StrEnum):
    READY = "ready"
    BOOTSEL = "BOOTSEL mode"
    NO_MICROPYTHON = "no MicroPython"
    OLD_MICROPYTHON = "MicroPython too old"
    NO_FIRMWARE = "no firmware"
    OTHER_FIRMWARE = "outdated firmware"
    NOT_RUNNING = "firmware not running"
    NO_PERMISSION = "no permission"
    BUSY = "port busy"
    UNREACHABLE = "unreachable"


_STATE_OF_ERRNO: dict[int | None, State] = {
    errno.EACCES: State.NO_PERMISSION,
    errno.EPERM: State.NO_PERMISSION,
    errno.EBUSY: State.BUSY,
    errno.EAGAIN: State.BUSY,
}


@dataclass(frozen=True)
class Finding:
    """One board. What could not be learnt is None."""

    device: str
    serial: str | None = None
    machine: str | None = None
    chip: str | None = None
    micropython: str | None = None
    firmware: str | None = None
    state: State = State.READY
    advice: str | None = None

    def but(self, state: State, advice: str) -> "Finding":
        return replace(self, state=state, advice=advice)


def survey(also: Sequence[str] = (), timeout: float | None = None) -> list[Finding]:
    """Every attached board, and those that `also` names. Each is left running its main.py.

    Only ports with MicroPython's USB id, and those that are named, are opened.
    """
    ports = discovery.usb_ports()
    to_open = {port.device: port.serial for port in ports if port.runs_micropython}
    for device in [discovery.locate(spec) for spec in also if spec.lower() != discovery.AUTO]:
        if port := next((port for port in ports if port.is_at(device)), None):
            to_open[port.device] = port.serial
        elif os.path.realpath(device) not in map(os.path.realpath, to_open):
            to_open[device] = ""
    with ThreadPoolExecutor(16) as pool:
        found = [Finding(device, serial or None) for device, serial in to_open.items()]
        found = list(pool.map(lambda board: _examine(board, timeout or _PATIENCE), found))
    vendors = {profile.micropython_usb[0] for profile in profiles.load()}
    found += [
        _with_other_program(port)
        for port in ports
        if port.device not in to_open
        and port.usb[0] in vendors
        and port.usb[1] not in _DEBUG_PROBES
    ]
    return found + [_in_bootsel(loader) for loader in bootsel.find()]


def emulator_images() -> list[str]:
    """The versions of MicroPython that the emulated Pico has a sound image of."""
    present = []
    for version in images.IMAGES:
        with suppress(PicofecError):
            images.find(version)
            present.append(version)
    return present


def describe(board: Finding, machine: str, runtime: str, firmware: str | None) -> Finding:
    """`board`, with what it says about itself. `runtime` is such as "micropython 1.28.0"."""
    return replace(
        board,
        machine=machine or None,
        chip=machine.rpartition(" with ")[2] if " with " in machine else None,
        micropython=runtime.split()[-1] if runtime.startswith("micropython ") else None,
        firmware=firmware or None,
    )


def _examine(board: Finding, patience: float) -> Finding:
    """Ask the agent, and if that does not answer, MicroPython's prompt."""
    try:
        open_port(board.device).close()
    except LinkError as error:
        state = _STATE_OF_ERRNO.get(getattr(error.__context__, "errno", None), State.UNREACHABLE)
        return board.but(state, str(error))
    try:
        it = _shake_hands(board.device, min(_GLANCE, patience))
    except UnavailableError:
        return _examine_at_prompt(board, patience)
    board = replace(board, serial=board.serial or it.id)
    return _judge_versions(describe(board, it.machine, it.runtime, it.firmware))


def _examine_at_prompt(board: Finding, patience: float) -> Finding:
    try:
        facts = _facts(board.device, patience)
    except LinkError as error:
        return board.but(State.NO_MICROPYTHON, str(error))
    except UnavailableError as error:
        return board.but(State.UNREACHABLE, str(error))
    runtime = "micropython " + ".".join(map(str, facts.micropython))
    board = replace(board, serial=board.serial or facts.unique_id)
    board = _judge_versions(describe(board, facts.machine, runtime, facts.firmware))
    if board.state != State.READY:
        return board
    if not facts.main_is_ours:
        return board.but(State.NOT_RUNNING, f"main.py is not picofec's. {_flash(board)}")
    try:
        _shake_hands(board.device, patience)  # it may only have been booting, or stopped
    except UnavailableError:
        return board.but(State.NOT_RUNNING, f"the agent does not start. {_flash(board)}")
    return board


def _shake_hands(device: str, patience: float) -> Identity:
    with closing(Link(open_port(device), device, patience)) as link:
        return Board(link, patience).identity


def _facts(device: str, patience: float) -> Facts:
    with Repl(device, patience) as repl:
        try:
            return repl.facts()
        finally:
            repl.restart()


def _judge_versions(board: Finding) -> Finding:
    if board.micropython and (profile := profiles.for_machine(board.machine or "")):
        try:
            profile.require_micropython("it", board.micropython)
        except UnavailableError as error:
            return board.but(State.OLD_MICROPYTHON, str(error))
    if board.firmware is None:
        return board.but(State.NO_FIRMWARE, f"it has MicroPython alone. {_flash(board)}")
    if board.firmware != (current := _current_firmware()):
        return board.but(State.OTHER_FIRMWARE, f"picofec comes with {current}. {_flash(board)}")
    return board


def _current_firmware() -> str:
    """The version that `picofec flash` would install."""
    source = (firmware_dir() / "fec" / "__init__.py").read_text(encoding="utf-8")
    found = re.search(r'__version__ = "(.*)"', source)
    return found[1] if found else "no version"


def _flash(board: Finding) -> str:
    return f"Run `picofec flash --board {shlex.quote(board.device)}`"


def _with_other_program(port: discovery.Port) -> Finding:
    return Finding(port.device, port.serial or None).but(
        State.NO_MICROPYTHON,
        "its USB id, {:04x}:{:04x}, is not MicroPython's. ".format(*port.usb)
        + "Hold BOOTSEL while plugging it in, and list the boards again",
    )


def _in_bootsel(loader: bootsel.Bootloader) -> Finding:
    models = [profile for profile in profiles.load() if profile.chip == loader.chip]
    pages = " or ".join(sorted(model.download for model in models))
    return Finding(loader.place, loader.serial, chip=loader.chip).but(
        State.BOOTSEL,
        f"copy MicroPython's .uf2 from {pages} onto the drive {models[0].drive}. "
        "If it has MicroPython already, plug it in again without holding the button",
    )
