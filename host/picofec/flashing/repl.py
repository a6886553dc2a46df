"""MicroPython's raw prompt, through mpremote: the way into a board with or without the agent."""

import ast
import struct
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, Self

from mpremote.transport import TransportError
from mpremote.transport_serial import SerialTransport
from serial import SerialTimeoutException

from picofec.errors import UnavailableError
from picofec.serial_ports.opening import TICK, LinkError, SilenceError, close_port, open_port

MARKER = b"# picofec agent."  # how our main.py starts, in every version
PATIENCE = 20.0

_BANNER = b"raw REPL; CTRL-B to exit\r\n"
_REBOOT = b"soft reboot\r\n"
# Interrupt, then the raw prompt. A read that is under way swallows the zero. There is no Enter,
# which would run whatever stands on the prompt's line, or hand it to a program's input().
_INTERRUPT = b"\x03\x03\x00\x01"
_INTERRUPT_SECONDS = 1.0
_RESTART = b"\x03\x02\x04"  # interrupt, leave the raw prompt, soft reset

_FACTS = f"""
import machine, os, sys
def firmware():
    try:
        os.stat('/lib/fec_agent')
        import fec
        return str(fec.__version__)
    except Exception:
        return None
def main():
    try:
        with open('/main.py', 'rb') as file:
            return file.read({len(MARKER)})
    except OSError:
        return None
it = sys.implementation
print(repr((
    getattr(it, '_machine', None) or os.uname().machine, it.version[:3], getattr(it, '_mpy', 0),
    machine.unique_id(), firmware(), main())))
"""


@dataclass(frozen=True)
class Facts:
    """What the prompt tells about a board."""

    machine: str  # such as "Raspberry Pi Pico with RP2040"
    micropython: tuple[int, ...]  # such as (1, 28, 0)
    mpy: int  # sys.implementation._mpy, or 0 if the board loads no .mpy files
    unique_id: str  # in hex
    firmware: str | None  # the version of picofec's, if it is installed
    main_is_ours: bool
    has_main: bool = False


class NoPromptError(SilenceError):
    """Nothing shows that the device runs MicroPython."""


class ScriptError(UnavailableError):
    """A script raised an exception on the board."""

    def __init__(self, device: str, traceback: str) -> None:
        self.cause = traceback.strip().rpartition("\n")[2]
        super().__init__(f"MicroPython on {device} failed with {self.cause}")


class Repl:
    """A board at its raw prompt, for the length of a `with` block, and for this program alone.

    Entering stops whatever the board runs. It stays stopped, unless `restart` is called or the
    block ends in an error.
    """

    def __init__(self, device: str, patience: float = PATIENCE) -> None:
        """`device` is a path or a pyserial URL. `patience` is the longest wait, in seconds."""
        self.device, self.patience = device, patience

    def __enter__(self) -> Self:
        try:
            self._transport = SerialTransport(self.device, exclusive=True, timeout=0.05)
        except (TransportError, ValueError):
            open_port(self.device).close()  # mpremote keeps the cause to itself; this names it
            raise LinkError(f"cannot open {self.device}. Plug it in again") from None
        try:
            with self._talking():
                self._transport.serial.write_timeout = self.patience
                self._break_in()
        except BaseException:
            self._abandon()
            raise
        return self

    def __exit__(self, *error: object) -> None:
        if self._transport.in_raw_repl and any(error):
            self._abandon()
            return
        try:
            if self._transport.in_raw_repl:
                with suppress(OSError):
                    self._transport.exit_raw_repl()
                    self._read_until(b">>> ", self.patience)
        finally:
            self._close()

    def run(self, script: str) -> str:
        """What `script` prints. Its globals stay for the next one."""
        with self._talking():
            output, traceback = self._transport.exec_raw(script, timeout=self.patience)
        if traceback:
            raise ScriptError(self.device, traceback.decode(errors="replace"))
        return str(output.decode(errors="replace"))

    def value(self, script: str) -> Any:
        """The Python literal that `script` prints."""
        printed = self.run(script)
        try:
            return ast.literal_eval(printed.strip())
        except (SyntaxError, ValueError):
            raise LinkError(
                f"{self.device} gave a garbled answer. Check the cable, and that boot.py starts "
                "nothing that prints"
            ) from None

    def facts(self) -> Facts:
        machine, version, mpy, unique_id, firmware, main = self.value(_FACTS)
        ours, has_main = main == MARKER, main is not None
        return Facts(machine, version, mpy, unique_id.hex(), firmware, ours, has_main)

    def restart(self) -> None:
        """Leave the prompt with a soft reset, so that main.py runs. No script can follow."""
        with self._talking():
            self._transport.exit_raw_repl()
            self._transport.serial.write(b"\x04")
            if not self._read_until(_REBOOT, self.patience):
                raise TransportError("no soft reset")

    def _break_in(self) -> None:
        """Reach the raw prompt, on a fresh heap.

        mpremote's own `enter_raw_repl` sends Ctrl-C only once, which a booting board misses.
        """
        self._knock()
        self._transport.serial.write(b"\x04")
        if not self._read_until(_REBOOT, self.patience):
            raise TransportError("no soft reset")
        if not self._read_until(_BANNER, self.patience / 2):  # boot.py has run again, and loops
            self._transport.serial.write(b"\x03")
            if not self._read_until(_BANNER, self.patience / 2):
                raise TransportError("boot.py does not end")
        self._transport.in_raw_repl = True
        self._transport.serial.timeout = self.patience

    def _knock(self) -> None:
        deadline = time.monotonic() + self.patience
        while time.monotonic() < deadline:
            self._transport.serial.write(_INTERRUPT)
            if self._read_until(_BANNER, _INTERRUPT_SECONDS):
                return
        raise NoPromptError(
            self.device,
            "no MicroPython prompt",
            self.patience,
            "If its program ignores Ctrl-C, reset it. If it has no MicroPython, hold BOOTSEL while "
            "plugging it in and copy a .uf2 onto it",
        )

    def _read_until(self, ending: bytes, seconds: float) -> bool:
        # mpremote's time limits hold only while the board is silent, and a program may chatter.
        port, tail, deadline = self._transport.serial, b"", time.monotonic() + seconds
        while tail != ending and time.monotonic() < deadline:
            tail = (tail + port.read(1))[-len(ending) :]
        return tail == ending

    def _abandon(self) -> None:
        """Have main.py start again, without waiting: a board that is only slow will yet obey."""
        with suppress(OSError):
            self._transport.serial.write_timeout = TICK
            self._transport.serial.write(_RESTART)
            time.sleep(TICK)  # for the keys to leave, before the rest is dropped
        self._close()

    def _close(self) -> None:
        close_port(
            self._transport.serial
        )  # mpremote's `close` leaves it open if the board has gone

    @contextmanager
    def _talking(self) -> Iterator[None]:
        try:
            yield
        except (TransportError, SerialTimeoutException, struct.error) as error:
            otherwise = "If not, check the cable and try again"
            raise SilenceError(
                self.device, f"no answer at its prompt ({error})", self.patience, otherwise
            ) from None
        except OSError as error:
            raise LinkError(
                f"{self.device} stopped answering ({error}). Check the cable, and try again"
            ) from None
