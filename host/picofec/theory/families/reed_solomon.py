"""The properties of Reed-Solomon codes."""

from collections.abc import Iterator

import numpy as np

from picofec.codes.reed_solomon import ReedSolomon
from picofec.theory.families.common import properties_of, sizes
from picofec.theory.properties import Properties


@properties_of.register
def _reed_solomon(code: ReedSolomon, bits: int) -> Properties:
    m = code.symbol_bits
    n, k = code.n // m, code.k // m
    roots = code.parameters()["fcr"] + np.arange(n - k)
    generator = code.elements(code.encode_blocks(code.bits(np.eye(k, dtype=np.uint8))))
    check = code.field.power(np.outer(roots, np.arange(n - 1, -1, -1)))
    return Properties(
        **sizes(code, n, k, code.distance, code.block.corrects, q=2**m),
        symbol_bits=m,
        linear=True,
        systematic=True,
        cyclic=bool((code.field.power(n * roots) == 1).all()),
        polynomial=code.polynomial.tobytes().hex(" "),
        generator=[row.tobytes().hex(" ") for row in generator],
        check=[row.tobytes().hex(" ") for row in check],
        weights=code.weights(code.k),
        notes=tuple(_notes(code)),
    )


def _notes(code: ReedSolomon) -> Iterator[str]:
    if code.textbook_hint:
        yield f"{code.textbook_hint}."
    if code.symbol_bits < 8:
        yield (
            f"Symbols have {code.symbol_bits} bits, and are packed top bit first. In the "
            "polynomial, G and H, each is two hex digits."
        )
    if code.dual:
        yield (
            "Bytes are sent in Berlekamp's dual basis. The polynomial, G and H are in the "
            "conventional one."
        )
