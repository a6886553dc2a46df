"""Examines the attached boards: what each one runs, and what to do if it is not ready."""

import os
import re
import shlex
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from enum import StrEnum

from picofec.boards import discovery, profiles
from picofec.boards.board import Board, Identity
from picofec.boards.emulated import images
from picofec.boards.firmware import firmware_dir
from picofec.boards.protocol import Link
from picofec.errors import InputError, PicofecError, UnavailableError
from picofec.flashing import bootsel
from picofec.flashing.repl import Facts, NoPromptError, Repl
from picofec.serial_ports.opening import BusyError, ForbiddenError, SilenceError, open_port

_AGENT_TIMEOUT = 3.0  # seconds for a running agent to answer
_TIMEOUT = 15.0  # seconds for the prompt to appear, and for an agent to start
_NO_PORT = ("virtual", "emulated", "none")
_DEBUG_PROBES = (0x0004, 0x000C)  # products of the Pico's vendor that are tools, and not boards


class State(StrEnum):
    """Whether an attached board takes work, or why not."""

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


@dataclass(frozen=True)
class Finding:
    """One board. What could not be learnt is None.

    >>> Finding("/dev/ttyACM0", state=State.NO_FIRMWARE).ready
    False
    """

    device: str  # its port, in BOOTSEL mode its drive, or its name in a service
    serial: str | None = None  # for a spec "id:SERIAL"
    machine: str | None = None  # such as "Raspberry Pi Pico with RP2040"
    chip: str | None = None
    micropython: str | None = None  # its version
    firmware: str | None = None  # the version of picofec's
    state: State = State.READY
    advice: str | None = None  # what to do about any other state
    jobs: int | None = None  # of a service's board, the batches that it has done

    @property
    def ready(self) -> bool:
        """Whether it takes work. Firmware of another version does, with the codes that it has."""
        return self.state in (State.READY, State.OTHER_FIRMWARE)

    def but(self, state: State, advice: str) -> "Finding":
        """The same board in another `state`, with the `advice` for that."""
        return replace(self, state=state, advice=advice)


def survey(also: Sequence[str] = (), timeout: float | None = None) -> list[Finding]:
    """Every attached board, and those at the ports in `also`. Each is left running main.py."""
    for spec in also:
        if spec.partition(":")[0].lower() in _NO_PORT:
            raise InputError(f"{spec} is not attached to a port. `picofec selftest` tries it")
    ports = discovery.usb_ports()
    to_open = {port.device: port.serial for port in ports if port.runs_micropython}
    for device in [discovery.locate(spec) for spec in also if spec.lower() != discovery.AUTO]:
        if port := next((port for port in ports if port.is_at(device)), None):
            to_open[port.device] = port.serial
        elif os.path.realpath(device) not in map(os.path.realpath, to_open):
            to_open[device] = ""
    known = {port.device for port in ports if port.runs_micropython}

    def examine(device: str) -> Finding:
        board = Finding(device, to_open[device] or None)
        return _examine(board, timeout or _TIMEOUT, has_micropython=device in known)

    with ThreadPoolExecutor(16) as pool:
        found = list(pool.map(examine, to_open))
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


def _examine(board: Finding, timeout: float, has_micropython: bool) -> Finding:
    """Ask the agent, and if that does not answer, MicroPython's prompt."""
    try:
        open_port(board.device).close()
        return _ask_agent(board, timeout) or _examine_at_prompt(board, timeout)
    except BusyError as error:
        return board.but(State.BUSY, str(error))
    except ForbiddenError as error:
        return board.but(State.NO_PERMISSION, str(error))
    except NoPromptError as error:  # an agent that was slow to start may have no prompt behind it
        state = State.UNREACHABLE if has_micropython else State.NO_MICROPYTHON
        return _ask_agent(board, timeout) or board.but(state, str(error))
    except UnavailableError as error:
        return board.but(State.UNREACHABLE, str(error))


def _ask_agent(board: Finding, timeout: float) -> Finding | None:
    """What a running agent says. Any other program is left as it is."""
    try:
        it = _identify(board.device, min(_AGENT_TIMEOUT, timeout), restarts=False)
    except UnavailableError:
        return None
    board = replace(board, serial=board.serial or it.id)
    return _check_versions(describe(board, it.machine, it.runtime, it.firmware))


def _examine_at_prompt(board: Finding, timeout: float) -> Finding:
    facts = _facts(board.device, timeout)
    runtime = "micropython " + ".".join(map(str, facts.micropython))
    board = replace(board, serial=board.serial or facts.unique_id)
    board = _check_versions(describe(board, facts.machine, runtime, facts.firmware))
    if board.state == State.OLD_MICROPYTHON:
        return board
    if facts.has_main and not facts.main_is_ours:
        return board.but(
            State.NOT_RUNNING if facts.firmware else State.NO_FIRMWARE,
            f"it runs a main.py that is not picofec's. {_flash(board)}, which keeps a backup",
        )
    if board.state == State.NO_FIRMWARE:
        return board
    if not facts.has_main:
        return board.but(State.NOT_RUNNING, f"it has no main.py. {_flash(board)}")
    try:
        _identify(board.device, timeout, starting=True)  # it may only have been stopped
    except SilenceError as error:
        return board.but(State.UNREACHABLE, str(error))
    except UnavailableError:
        return board.but(State.NOT_RUNNING, f"the agent does not start. {_flash(board)}")
    return board


def _identify(device: str, timeout: float, **options: bool) -> Identity:
    with closing(Link(open_port(device), device, timeout, None, **options)) as link:
        return Board(link, timeout).identity


def _facts(device: str, timeout: float) -> Facts:
    with Repl(device, timeout) as repl:
        try:
            return repl.facts()
        finally:
            repl.restart()


def _check_versions(board: Finding) -> Finding:
    if board.micropython and (profile := profiles.for_machine(board.machine or "")):
        try:
            profile.require_micropython("it", board.micropython)
        except UnavailableError as error:
            return board.but(State.OLD_MICROPYTHON, str(error))
    if board.firmware is None:
        return board.but(State.NO_FIRMWARE, f"it has MicroPython alone. {_flash(board)}")
    if board.firmware != (current := _current_firmware()):
        return board.but(
            State.OTHER_FIRMWARE,
            f"it works, with the codes that it has. {_flash(board)} for those of {current}",
        )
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
