"""What is known of each family. A module registers its own with `properties_of`."""

from picofec.theory.families import blocks, checksum, convolutional, crc, reed_solomon, reordering
from picofec.theory.families.common import properties_of

__all__ = [
    "blocks",
    "checksum",
    "convolutional",
    "crc",
    "properties_of",
    "reed_solomon",
    "reordering",
]
