"""The LFSR digest, with which many weather sensors and remote controls end their frames."""

from dataclasses import dataclass


def lfsr_digest(data: bytes, width: int, generator: int, key: int, reflect: bool) -> int:
    """For each 1 in the data, XOR in the key, which steps through an LFSR from bit to bit."""
    total = 0
    for byte in data:
        for bit in range(8):
            if byte >> (bit if reflect else 7 - bit) & 1:
                total ^= key
            if reflect:
                key = (key << 1 ^ (generator if key >> width - 1 else 0)) & (1 << width) - 1
            else:
                key = key >> 1 ^ (generator if key & 1 else 0)
    return total


@dataclass(frozen=True)
class Digest:
    """It is linear like a CRC, but picofec has no code for it, and so it has no spec.

    With `reflect`, low bits come first and the key shifts left. `backwards` starts at the end.

    >>> hex(Digest(8, 0x98, 0x3E).compute(bytes([0x40])))
    '0x1f'
    """

    width: int
    generator: int
    key: int
    xorout: int = 0
    reflect: bool = False
    backwards: bool = False

    model = check_polynomial = None  # which a CRC has

    def compute(self, data: bytes) -> int:
        data = data[::-1] if self.backwards else data
        return lfsr_digest(data, self.width, self.generator, self.key, self.reflect) ^ self.xorout

    def __str__(self) -> str:
        words = [f"LFSR digest, generator {self.generator:#x}, key {self.key:#x}"]
        words += [f"XORed with {self.xorout:#x}"] if self.xorout else []
        words += ["low bit first"] if self.reflect else []
        words += ["last byte first"] if self.backwards else []
        return ", ".join(words)
