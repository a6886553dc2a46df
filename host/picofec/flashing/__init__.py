"""Installing the firmware on a board and removing it, and finding out what each board runs."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from picofec.boards import discovery, firmware, profiles, target
from picofec.errors import InputError, PicofecError, UnavailableError, require_seconds
from picofec.flashing.disk import Disk
from picofec.flashing.installation import Changes, install, uninstall
from picofec.flashing.repl import PATIENCE, Facts, Repl
from picofec.progress import Progress, no_progress
from picofec.serial_ports.opening import LinkError, SilenceError

_OLDEST_MICROPYTHON = (1, 24)  # for a board without a profile
_BOOT_SECONDS = 60.0  # for the handshake: an agent in source form is compiled first
_NOTHING_TO_FLASH = {
    "virtual": "the virtual board runs the firmware from where it is installed",
    "emulated": "the emulated board gets the firmware each time it starts",
    target.NONE: "`none` is the reference alone",
}


@dataclass(frozen=True)
class Flashed:
    """What `picofec.flash` did.

    >>> Flashed("COM3", "a Pico", "1.28.0", Changes(deleted=["main.py"])).changes.deleted
    ['main.py']
    """

    device: str  # the port
    machine: str  # such as "Raspberry Pi Pico with RP2040"
    micropython: str  # its version
    changes: Changes  # to the board's files
    firmware: str | None = None  # the version that shook hands; None after a removal
    form: str | None = None  # "mpy" or "source"


Outcome = Flashed  # its released name


def flash(
    spec: str = discovery.AUTO,
    source: bool = False,
    progress: Progress = no_progress,
    timeout: float | None = None,
    *,
    board: str | None = None,
    remove: bool = False,
) -> Flashed:
    """Install the firmware on a board that runs MicroPython, and see that the agent answers.

    A main.py of your own is kept as a backup. If this is interrupted, call it again.

    Args:
        spec: "auto", "id:SERIAL", a device or a pyserial URL.
        source: Install .py files, even where .mpy would load.
        progress: Given the number of bytes to write, returns a context manager whose value is
            called with each number of further bytes written.
        timeout: The seconds that the board may take over one step.
        board: The same as `spec`, by the name that it has in the other functions.
        remove: Take the firmware off instead, and start the main.py that the board had before.

    >>> flash("virtual")
    Traceback (most recent call last):
    picofec.errors.InputError: there is nothing to flash: the virtual board runs the firmware \
from where it is installed. Name a real board with `board="auto"`, id:SERIAL or a device
    """
    require_seconds("timeout", timeout)
    if remove and source:
        raise InputError(
            "`source=True` chooses what to install, so it does not go with `remove=True`"
        )
    with _stopped(board or spec, timeout) as repl:
        facts = repl.facts()
        about = repl.device, facts.machine, _dotted(facts.micropython)
        if remove:
            return Flashed(*about, uninstall(Disk(repl), facts.main_is_ours))
        _require_recent(repl.device, facts)
        compiled = None if source else firmware.compiled_for(facts.mpy)
        files = compiled or firmware.board_files(None)
        changes = install(Disk(repl), files, facts.main_is_ours, progress)
    version = _agent_version(repl.device, timeout or _BOOT_SECONDS)
    return Flashed(*about, changes, version, "mpy" if compiled else "source")


def remove(spec: str, timeout: float | None = None) -> Flashed:
    """The released way to say `flash(spec, remove=True)`."""
    return flash(spec, timeout=timeout, remove=True)


@contextmanager
def _stopped(spec: str, timeout: float | None) -> Iterator[Repl]:
    """The board at its prompt. It runs main.py again afterwards, also after a refusal."""
    if not isinstance(spec, str):
        raise TypeError('the board to flash is a spec, such as "auto" or "/dev/ttyACM0"')
    if reason := _NOTHING_TO_FLASH.get(spec.strip().partition(":")[0].lower()):
        raise InputError(
            f"there is nothing to flash: {reason}. "
            'Name a real board with `board="auto"`, id:SERIAL or a device'
        )
    with Repl(discovery.locate(spec), timeout or PATIENCE) as repl:
        try:
            yield repl
        except PicofecError as error:
            if not isinstance(error, LinkError):
                repl.restart()
            raise
        repl.restart()


def _agent_version(device: str, timeout: float) -> str:
    try:
        with target.connect(device, timeout, True) as board:  # its agent is starting
            return board.identity.firmware
    except SilenceError as error:
        otherwise = "The firmware is installed; a boot.py that never ends keeps it from starting"
        raise SilenceError(device, "no answer from the agent", timeout, otherwise) from error
    except LinkError as error:
        raise LinkError(
            f"the firmware is on {device}, but its agent does not answer. "
            f"`mpremote connect {device} exec 'import main'` shows why"
        ) from error


def _require_recent(device: str, facts: Facts) -> None:
    profile = profiles.for_machine(facts.machine)
    oldest = profile.min_micropython if profile else _OLDEST_MICROPYTHON
    if facts.micropython < oldest:
        raise UnavailableError(
            f"{device} has MicroPython {_dotted(facts.micropython)}, and picofec needs "
            f"{_dotted(oldest)} or newer on a {profile.name if profile else facts.machine}. Hold "
            "BOOTSEL while plugging it in, and copy a .uf2 from micropython.org/download onto it"
        )


def _dotted(version: tuple[int, ...]) -> str:
    return ".".join(map(str, version))
