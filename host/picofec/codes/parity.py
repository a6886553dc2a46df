"""The single parity check."""

from typing import Any, Self

import numpy as np

from picofec.codes.syndrome import SyndromeCode, systematic
from picofec.parsing.spec import Spec, spell

MAX_DATA_BITS = 512


class Parity(SyndromeCode):
    """k data bits, then one that makes their sum even, or odd. Detects an odd number of errors.

    >>> from picofec import Bits
    >>> str(Parity(7).encode(Bits("1010100"))), str(Parity(7, odd=True).encode(Bits("1010100")))
    ('10101001', '10101000')
    """

    family, example = "parity", "parity:7,odd"
    selftest_specs = "parity:8", "parity:31,odd", "parity:200"  # the last, by pairs of bits
    bench_spec = "parity:8"

    def __init__(self, k: int, odd: bool = False) -> None:
        super().__init__(*systematic(np.ones((k, 1), np.uint8)), 2, list(range(k)))
        self.odd = odd
        self.offset[-1] = odd
        self.spec = spell(f"parity:{k}", odd=bool(odd))

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        odd = spec.is_odd()
        return cls(spec.integer("k", 1, MAX_DATA_BITS, positional=True), odd)

    def parameters(self) -> dict[str, Any]:
        return {"k": self.k, "odd": self.odd}

    def character_bits(self) -> int | None:
        return self.n if self.k in (7, 8) else None
