"""The properties of stages that add no bits."""

from typing import Any

from picofec.algebra import factors, poly
from picofec.codes import Stage
from picofec.codes.interleave import Interleave
from picofec.codes.scramble import Scramble
from picofec.theory.families.common import properties_of, sizes
from picofec.theory.properties import Properties


@properties_of.register
def _interleave(code: Interleave, bits: int) -> Properties:
    note = (
        f"It adds no protection, but spreads a burst of up to {code.depth:,} "
        f"{'bits' if code.symbol == 1 else f'symbols of {code.symbol} bits'} over the frame."
    )
    return Properties(**_no_gain(code, bits), linear=True, systematic=True, notes=(note,))


@properties_of.register
def _scramble(code: Scramble, bits: int) -> Properties:
    notes = ["It adds no protection, but breaks up long runs of equal bits."]
    if code.multiplicative:
        notes.append(
            f"One wrong bit becomes up to {len(code.delays) + 1}, over {code.degree + 1} bits."
        )
    else:
        start = code.encode(bytes(8)).data.hex(" ")
        period = len(code.mask) if code.mask else factors.period(code.g)
        notes.append(f"Its mask starts {start}, and repeats every {period:,} bits.")
    affine = bool(code.sequence(min(bits, len(code.mask or "") + code.degree)).any())
    return Properties(
        **_no_gain(code, bits),
        linear=not affine,
        affine=affine,
        systematic=False,
        polynomial=None if code.mask else poly.show(code.g),
        notes=tuple(notes),
    )


def _no_gain(code: Stage, bits: int) -> dict[str, Any]:
    facts = sizes(code, bits, bits, 1, 0)
    del facts["perfect"], facts["singleton"], facts["hamming_bound"]
    return facts | {"scope": "frame"}
