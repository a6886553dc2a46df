"""The emulated Pico's flash chip: its content and its serial number."""

import os
from pathlib import Path, PurePosixPath

from littlefs import LittleFS
from rp2040py.device.load_flash import load_uf2
from rp2040py.peripherals.ssi import RPSSI
from rp2040py.rp2040 import RP2040

from picofec.boards.emulated.images import FILESYSTEM_OFFSET

_BLOCK_BYTES = 4096
_BLOCKS = 352
_SSI_PAGE = 0x18000
_READ_UNIQUE_ID = 0x4B


def install(chip: RP2040, image: Path, files: dict[str, bytes]) -> None:
    """Give `chip` a flash with a serial number of its own that holds `image` and `files`."""
    chip.ssi = chip.peripherals[_SSI_PAGE] = _NumberedFlash(chip)
    load_uf2(image, chip)
    filesystem = _filesystem(files)
    chip.flash[FILESYSTEM_OFFSET : FILESYSTEM_OFFSET + len(filesystem)] = filesystem


def _filesystem(files: dict[str, bytes]) -> bytes:
    """A littlefs volume with the geometry that MicroPython expects on a Pico."""
    volume = LittleFS(block_size=_BLOCK_BYTES, block_count=_BLOCKS, prog_size=256)
    for path, content in files.items():
        if folders := PurePosixPath(path).parent.parts:
            volume.makedirs("/".join(folders), exist_ok=True)
        with volume.open(path, "wb") as file:
            file.write(content)
    volume.unmount()
    return bytes(volume.context.buffer)


class _NumberedFlash(RPSSI):
    """Adds the command behind `machine.unique_id()`, which rp2040py answers with all ones."""

    def __init__(self, chip: RP2040) -> None:
        super().__init__(chip, "SSI")
        self._unique_id = os.urandom(8)

    def _shift_byte(self, byte_out: int) -> int:
        answer = super()._shift_byte(byte_out)
        # The id follows the command and four dummy bytes.
        index = len(self._tx_buffer) - 6
        if self._tx_buffer[0] == _READ_UNIQUE_ID and 0 <= index < len(self._unique_id):
            return self._unique_id[index]
        return answer
