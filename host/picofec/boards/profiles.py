"""What picofec knows about each model of board, from the files in hw/."""

import functools
import re
import tomllib
from dataclasses import dataclass
from pathlib import Path

from picofec.errors import InputError, UnavailableError
from picofec.files import data_dir

UsbId = tuple[int, int]  # vendor, product


@dataclass(frozen=True)
class Profile:
    """A model of board. hw/README.md explains the fields."""

    name: str
    machine: str
    chip: str
    min_micropython: tuple[int, ...]
    download: str
    micropython_usb: UsbId
    bootsel_usb: UsbId
    drive: str
    pio_blocks: tuple[int, ...]
    radio_blocks: tuple[int, ...]
    radio_pins: tuple[int, ...] = ()

    @property
    def free_blocks(self) -> list[int]:
        """The PIO blocks that codecs may use."""
        return [block for block in self.pio_blocks if block not in self.radio_blocks]

    def require_micropython(self, board: str, version: str) -> None:
        """Refuse a version, such as "1.22.2", that is too old for this model."""
        if version_in(version) < self.min_micropython:
            least = ".".join(map(str, self.min_micropython))
            raise UnavailableError(
                f"{board} runs MicroPython {version}, and a {self.name} needs {least} or newer. "
                f"Install it from {self.download}"
            )


@functools.cache
def load() -> tuple[Profile, ...]:
    """Every profile."""
    return tuple(_read(path) for path in sorted(data_dir("hw").glob("*.toml")))


def for_machine(machine: str) -> Profile | None:
    """The profile for `sys.implementation._machine`. Other makers' boards go by their chip.

    >>> for_machine("Raspberry Pi Pico W with RP2040").name
    'Pico W'
    >>> for_machine("Waveshare RP2350-Zero with RP2350-RISCV").name
    'Pico 2'
    """
    board, _, chip = machine.rpartition(" with ")
    same_chip = [profile for profile in load() if chip.startswith(profile.chip)]
    exact = [profile for profile in same_chip if profile.machine == board]
    plain = [profile for profile in same_chip if not profile.radio_blocks]
    return next(iter(exact or plain), None)


def version_in(text: str) -> tuple[int, ...]:
    """The numbers of the first version in a text.

    >>> version_in("micropython 1.28.0-preview.3")
    (1, 28, 0)
    """
    found = re.search(r"\d+(\.\d+)+", text)
    return tuple(map(int, found[0].split("."))) if found else ()


def _read(path: Path) -> Profile:
    try:
        facts = tomllib.loads(path.read_text(encoding="utf-8"))
        usb = facts["usb"]
        return Profile(
            name=facts["name"],
            machine=facts["machine"],
            chip=facts["chip"],
            min_micropython=version_in(facts["min_micropython"]),
            download=facts["download"],
            micropython_usb=(usb["vendor"], usb["micropython"]),
            bootsel_usb=(usb["vendor"], usb["bootsel"]),
            drive=usb["drive"],
            pio_blocks=tuple(facts["pio"]["blocks"]),
            radio_blocks=tuple(facts.get("radio", {}).get("pio_blocks", ())),
            radio_pins=tuple(facts.get("radio", {}).get("pins", ())),
        )
    except KeyError as key:
        raise InputError(f"the board profile {path} lacks {key}. Compare pico.toml") from None
    except (OSError, TypeError, ValueError) as error:
        raise InputError(f"the board profile {path} cannot be read: {error}") from None
