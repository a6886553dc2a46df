"""The codes that run on pins, and their characters as an ordinary UART sees them."""

from typing import NamedTuple

import pytest

import picofec

BAUD = 500_000
CLEAN, CORRECTED, DETECTED = range(3)
ON_THE_RIG = [pytest.mark.emulated, pytest.mark.xdist_group("pins")]


def thorough(*cases):
    """Cases that only repeat what another proves."""
    return [pytest.param(case, marks=pytest.mark.thorough) for case in cases]


class PinCode(NamedTuple):
    making: str  # on the board
    spec: str
    bits: int  # between a character's start and stop bits

    def __str__(self):
        return self.spec

    def characters(self, message):
        code = picofec.code(self.spec)
        if self.spec.startswith("parity"):
            data, odd = self.bits - 1, self.spec.endswith("odd")
            low = [byte % 2**data for byte in message]
            return [value | (value.bit_count() + odd) % 2 << data for value in low]
        word = code.encode(message)
        return [int(word[at : at + self.bits]) for at in range(0, len(word), self.bits)]

    def fit(self, message):
        return bytes(byte % 128 for byte in message) if "parity:7" in self.spec else message


E8 = PinCode("Parity(8)", "parity:8", 9)
HAMMING = PinCode("Hamming(7, 4)", "hamming:7,4", 7)
SECDED = PinCode("Secded(8, 4)", "secded:8,4", 8)
CRC32 = PinCode('Crc("CRC-32")', "crc:CRC-32", 8)
KINDS = [E8, HAMMING, SECDED, CRC32]
ALL = [
    *KINDS,
    PinCode("Parity(8, odd=True)", "parity:8,odd", 9),
    PinCode("Parity(7)", "parity:7", 8),
    PinCode("Parity(7, odd=True)", "parity:7,odd", 8),
    PinCode("Hamming(7, 4, odd=True)", "hamming:7,4,odd", 7),
    PinCode("Secded(8, 4, odd=True)", "secded:8,4,odd", 8),
    *(
        PinCode(f'Crc("{name}")', f"crc:{name}", 8)
        for name in ("CRC-8/MAXIM-DOW", "CRC-8/AUTOSAR", "modbus", "CRC-16/GENIBUS", "CRC-32C")
    ),
    PinCode('Crc("CRC-32/BZIP2")', "crc:CRC-32/BZIP2", 8),
]
