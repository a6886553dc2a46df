"""What both searches find."""

from dataclasses import dataclass
from typing import TypeAlias

from picofec.codes.checksum import ChecksumCode
from picofec.codes.crc import Crc
from picofec.identification.layout import Layout, Sample

Check: TypeAlias = Crc | ChecksumCode


@dataclass(frozen=True)
class Fit:
    """A check, its layout, and the frames that pass it. The rest is for a CRC that was solved."""

    code: Check
    layout: Layout
    samples: list[Sample]
    fitted_bits: int = 0  # of parameters that were chosen to suit the frames
    unconfirmed: tuple[int, ...] = ()  # frames that settle a part of init with no other to agree

    @property
    def is_known(self) -> bool:
        return not self.fitted_bits
