"""Finds real boards among the serial ports, and finds them again. No port is opened here."""

import os
import re
import threading
from dataclasses import dataclass

from serial.tools import list_ports

from picofec.boards import profiles
from picofec.errors import InputError, UnavailableError, quote, suggestion

AUTO = "auto"
_SEE_LIST = "`picofec boards` says what is attached"


@dataclass(frozen=True)
class Port:
    """A serial port on USB."""

    device: str
    usb: profiles.UsbId
    serial: str  # in lower case; empty if the device has none

    @property
    def runs_micropython(self) -> bool:
        """Whether it has the USB id that a profile gives for MicroPython."""
        return any(self.usb == profile.micropython_usb for profile in profiles.load())

    @property
    def spec(self) -> str:
        """The most lasting way to name it in a spec."""
        return f"id:{self.serial}" if self.serial else self.device

    def is_at(self, path: str) -> bool:
        """Whether `path` is this device, or a symbolic link to it."""
        return os.path.realpath(path).lower() == os.path.realpath(self.device).lower()


def usb_ports() -> list[Port]:
    """The serial ports on USB, of any vendor."""
    try:
        listed = list_ports.comports()
    except (OSError, TypeError):  # pyserial's answer to a device that goes while it is listed
        listed = list_ports.comports()
    return [
        Port(info.device, (info.vid, info.pid), (info.serial_number or "").lower())
        for info in sorted(listed)
        if info.vid is not None and info.pid is not None
    ]


def locate(spec: str) -> str:
    """The device for `auto` or `id:SERIAL`. A path or a pyserial URL stands for itself."""
    return Tracker(spec).device()


class Tracker:
    """Follows one board by its USB serial number, whatever device name it comes back under.

    Trackers that are given the same `group` never take each other's boards.
    """

    _choosing = threading.Lock()

    def __init__(self, spec: str, group: list["Tracker"] | None = None) -> None:
        self._spec = spec = spec.strip()
        self._auto = spec.lower() == AUTO
        self._serial = spec[3:].strip().lower() if spec.lower().startswith("id:") else None
        if self._serial == "":
            raise InputError(f"`id:` needs a USB serial number. {_SEE_LIST}")
        if not (self._auto or self._serial or re.search(r"(?i)[/\\]|^com\d+$", spec)):
            hint = suggestion(
                spec.partition(":")[0], ["virtual", "emulated", AUTO, "id:SERIAL", "none"]
            )
            raise InputError(f"{quote(spec)} is neither a kind of board nor a device. {hint}")
        self._port: Port | None = None  # where the board was last seen
        self._group = [] if group is None else group
        self._group.append(self)

    @property
    def name(self) -> str:
        """What results call the board. It outlasts a change of device name."""
        return self._port.spec if self._auto and self._port else self._spec

    def device(self) -> str:
        """Where the board is now."""
        if "://" in self._spec:
            return self._spec
        with self._choosing:
            ports = usb_ports()
            if self._port and self._port.serial:
                self._port = self._with_serial(self._port.serial, ports)
            elif self._serial:
                self._port = self._with_serial(self._serial, ports)
            elif self._auto:
                self._port = self._any_free(ports)
            else:
                self._port = next((port for port in ports if port.is_at(self._spec)), None)
            return self._port.device if self._port else self._spec

    def _with_serial(self, serial: str, ports: list[Port]) -> Port:
        found = [port for port in ports if port.serial == serial]
        if self._port in found:
            return self._port
        if self._port:  # clones may share a serial number: leave the others where they are
            held = [other._port for other in self._group]
            found = [port for port in found if port.usb == self._port.usb and port not in held]
        if not found:
            raise UnavailableError(f"no board has the serial number {quote(serial)}. {_SEE_LIST}")
        if len(found) > 1:
            devices = " and ".join(port.device for port in found)
            raise UnavailableError(f"{devices} have the same serial number. Name one by its device")
        return found[0]

    def _any_free(self, ports: list[Port]) -> Port:
        """A board that no other tracker wants. Raises if the choice would be a guess."""
        others = [other for other in self._group if other is not self]
        boards = [port for port in ports if port.runs_micropython]
        free = [port for port in boards if not any(it._wants(port, ports) for it in others)]
        if not free:
            further = "further " if boards else ""
            raise UnavailableError(
                f"no {further}Pico with MicroPython is attached. {_SEE_LIST}; "
                '`board="virtual"` needs no hardware'
            )
        if len(free) > 1 + sum(other._auto and not other._port for other in others):
            choices = ", ".join(f"{port.spec} ({port.device})" for port in free)
            raise InputError(f"`auto` finds {len(free)} boards. Choose with `board=`: {choices}")
        return free[0]

    def _wants(self, port: Port, ports: list[Port]) -> bool:
        if self._port and self._port.serial:  # under any device name, if it has left its own
            return port == self._port or (
                port.serial == self._port.serial and self._port not in ports
            )
        return port == self._port or port.serial == self._serial or port.is_at(self._spec)
