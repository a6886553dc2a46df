"""Finds boards in BOOTSEL mode, where they are a USB drive and have no serial port."""

import glob
import os
import string
import sys
from dataclasses import dataclass
from pathlib import Path

from picofec.boards import profiles

SYSFS = Path("/sys/bus/usb/devices")
MOUNTS = (
    [f"{letter}:/" for letter in string.ascii_uppercase[3:]]
    if sys.platform == "win32"
    else ["/Volumes/*", "/media/*", "/media/*/*", "/run/media/*/*"]
)


@dataclass(frozen=True)
class Bootloader:
    """A chip that waits for a .uf2 file. It cannot tell which board it is on."""

    place: str  # its drive, or else its place on the bus
    chip: str
    serial: str | None = None


def find() -> list[Bootloader]:
    """Those on the bus, which Linux shows whether mounted or not; elsewhere, the drives."""
    on_bus, drives = _on_bus(), _drives()
    if len(on_bus) == len(drives) == 1 and on_bus[0].chip == drives[0].chip:
        return [Bootloader(drives[0].place, drives[0].chip, on_bus[0].serial)]
    return on_bus or drives


def _on_bus() -> list[Bootloader]:
    chips = {"{:04x}:{:04x}".format(*it.bootsel_usb): it.chip for it in profiles.load()}
    return [
        Bootloader(f"usb {device.name}", chip, _text(device / "serial").lower() or None)
        for device in sorted(SYSFS.glob("*"))
        if (chip := chips.get(f"{_text(device / 'idVendor')}:{_text(device / 'idProduct')}"))
    ]


def _drives() -> list[Bootloader]:
    chips = {f"Board-ID: {profile.drive}": profile.chip for profile in profiles.load()}
    return [
        Bootloader(os.path.dirname(info), chip)
        for pattern in MOUNTS
        for info in sorted(glob.glob(os.path.join(pattern, "INFO_UF2.TXT")))
        for line, chip in chips.items()
        if line in _text(Path(info))
    ]


def _text(path: Path) -> str:
    """The start of a small file, or nothing if it cannot be read."""
    try:
        with path.open(errors="replace") as file:
            return file.read(512).strip()
    except OSError:
        return ""
