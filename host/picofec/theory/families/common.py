"""The properties of any stage, which each family may improve on."""

from functools import singledispatch
from typing import Any

from picofec.algebra.bits import BitArray, unstack
from picofec.codes import Code, Stage
from picofec.theory import bounds
from picofec.theory.properties import Properties


@singledispatch
def properties_of(stage: Stage, bits: int) -> Properties:
    """Of a family that nothing below knows more about: what it says of itself."""
    corrects = stage.corrects(bits)
    facts = sizes(stage, stage.encoded_length(bits), bits, 2 * corrects + 1, corrects)
    return Properties(**facts, scope="frame", distance_exact=False, linear=None, systematic=False)


def sizes(code: Code, n: int, k: int, distance: int, corrects: int, q: int = 2) -> dict[str, Any]:
    """All that follows from the size and the distance."""
    return {
        "code": code.spec,
        "n": n,
        "k": k,
        "rate": k / n,
        "distance": distance,
        "detects": distance - 1,
        "corrects": corrects,
        "detects_while_correcting": distance - 1 - corrects,
        "perfect": bounds.is_perfect(n, k, distance, q),
        "singleton": bounds.singleton(n, k),
        "hamming_bound": bounds.hamming(n, k, q),
    }


def as_rows(rows: BitArray) -> list[str]:
    return [str(row) for row in unstack(rows)]
