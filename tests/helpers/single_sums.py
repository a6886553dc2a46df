"""Sums and XORs with random options, and their definition in plain arithmetic."""

import functools
import operator
import random
from typing import NamedTuple

BITS = {"nibbles": 4, "bytes": 8, "be16": 16, "le16": 16, "be32": 32, "le32": 32}


def reversed_bits(value, width):
    return int(f"{value:0{width}b}"[::-1], 2)


class SingleSum(NamedTuple):
    operation: str
    width: int
    of: str = "bytes"
    start: int = 0
    xorout: int = 0
    carry: bool = False
    negated: bool = False
    inverted: bool = False
    reflect: bool = False

    @property
    def spec(self):
        options = (f"{key}={value}" for key, value in list(self._asdict().items())[2:])
        return f"checksum:{self.operation}{self.width},{','.join(options)}"

    def compute(self, data):
        if self.reflect:
            data = bytes(reversed_bits(byte, 8) for byte in data)
        size, ones = BITS[self.of] // 8, (1 << self.width) - 1
        if size:
            order = "little" if self.of.startswith("le") else "big"
            pieces = (data[at : at + size].ljust(size, b"\0") for at in range(0, len(data), size))
            words = [int.from_bytes(piece, order) for piece in pieces]
        else:
            words = [int(digit, 16) for digit in data.hex()]
        add = operator.add if self.operation == "sum" else operator.xor
        value = functools.reduce(add, words, self.start)
        while self.carry and value > ones:
            value = (value & ones) + (value >> self.width)
        value = -value if self.negated else value
        value = ((~value if self.inverted else value) ^ self.xorout) & ones
        return reversed_bits(value, self.width) if self.reflect else value


def single_sums(seed, count):
    rng = random.Random(seed)
    for _ in range(count):
        operation, of = rng.choice(["sum", "sum", "xor"]), rng.choice([*BITS, "bytes"])
        width = rng.choice([3, 4, 7, 8, 8, 16, 16, 24, 32])
        constants = [rng.choice([0, rng.getrandbits(width)]) for _ in range(2)]
        carry, *switches = (rng.random() < 0.4 for _ in range(4))
        carry &= operation == "sum" and max(width, BITS[of]) <= 16
        yield SingleSum(operation, width, of, *constants, carry, *switches)
