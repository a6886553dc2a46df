"""Finds and checks the MicroPython image that the emulated Pico boots. Nothing is downloaded."""

import hashlib
import struct
from pathlib import Path
from typing import NamedTuple

from picofec.errors import InputError, UnavailableError, quote


class Image(NamedTuple):
    """An official build of MicroPython for the Pico."""

    name: str
    sha256: str


IMAGES = {
    "1.28.0": Image(
        "RPI_PICO-20260406-v1.28.0.uf2",
        "00aedb8431ebea83b470ef909509f16432c5b1b43e8f6eaf015f6f9560bc8152",
    ),
    "1.27.0": Image(
        "RPI_PICO-20251209-v1.27.0.uf2",
        "7942ec963839ecd827887393020e73e6355647a79bc8737bbed7a1ed77145ce9",
    ),
    "1.24.1": Image(
        "RPI_PICO-20241129-v1.24.1.uf2",
        "a41b7dbadfe4f399a10bd344002b365427ad033de993cf372c29c884b33a4cdf",
    ),
}
DEFAULT_VERSION = "1.28.0"

FLASH_START = 0x1000_0000
FILESYSTEM_OFFSET = 0xA0000
"""Where in flash the Pico's build of MicroPython keeps its files; the image must end before."""

_DOWNLOADS = "https://micropython.org/download/RPI_PICO"
_BLOCK = struct.Struct("<8sIIIIII476s4s")
_MAGIC = (b"UF2\nWQ]\x9e", b"0o\xb1\n")
_RP2040_FAMILY = 0xE48BFF56
_MAX_FILE_BYTES = 4 << 20


class _Block(NamedTuple):
    """The 512 bytes that a UF2 file is made of."""

    start_magic: bytes
    flags: int
    address: int
    size: int
    number: int
    total: int
    family: int
    payload: bytes
    end_magic: bytes


def cache_dir() -> Path:
    """The folder for the official images, which is rp2040py's own."""
    return Path.home() / ".cache" / "rp2040py"


def find(which: str | None = None) -> Path:
    """The checked image for a version, for the path of a .uf2 file, or for None: the default."""
    which = which or DEFAULT_VERSION
    if which.lower().endswith(".uf2"):
        path = Path(which).expanduser()
    elif image := IMAGES.get(which.lower().removeprefix("v")):
        path = cache_dir() / image.name
        if not path.exists():
            raise UnavailableError(
                f"the emulated Pico has no image of MicroPython {which}. "
                f"Download {image.name} from {_DOWNLOADS} into {cache_dir()}."
            )
    else:
        raise InputError(
            f"{quote(which)} is no known version of MicroPython. "
            f"Choose from {', '.join(IMAGES)}, or give the path of a .uf2 file."
        )
    _check(path)
    return path


def _check(path: Path) -> None:
    """Refuse a file that is no whole image: the emulator would spin on it for ever."""
    try:
        with path.open("rb") as file:
            content = file.read(_MAX_FILE_BYTES)
    except OSError as error:
        fault: str | None = f"cannot be read: {error.strerror}"
    else:
        fault = _format_fault(content) or _hash_fault(path.name, content)
    if fault:
        raise InputError(f"the image {path} {fault}. Download a Pico's image from {_DOWNLOADS}.")


def _format_fault(content: bytes) -> str | None:
    if not content.startswith(_MAGIC[0]):
        return "is no UF2 file"
    if len(content) % _BLOCK.size:
        return "is cut short"
    blocks = [_Block(*fields) for fields in _BLOCK.iter_unpack(content)]
    if any((block.start_magic, block.end_magic) != _MAGIC for block in blocks):
        return "is damaged"
    if any(block.family != _RP2040_FAMILY for block in blocks):
        return "is for another chip than the RP2040"
    if len(blocks) < blocks[0].total:
        return "is cut short"
    start = min(block.address for block in blocks)
    end = max(block.address + block.size for block in blocks)
    if start != FLASH_START or end > FLASH_START + FILESYSTEM_OFFSET:
        return "is laid out for another board than the plain Pico"
    return None


def _hash_fault(name: str, content: bytes) -> str | None:
    digest = hashlib.sha256(content).hexdigest()
    if any(image.name == name and image.sha256 != digest for image in IMAGES.values()):
        return "differs from the official file of that name (by SHA-256)"
    return None
