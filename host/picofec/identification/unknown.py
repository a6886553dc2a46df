"""The search for a CRC that has no name: first its generator, then its init and xorout."""

from collections import Counter
from collections.abc import Iterable, Iterator

from picofec.algebra import poly
from picofec.codes.crc import Crc
from picofec.codes.crc_model import CrcModel
from picofec.identification import constants, generators
from picofec.identification.cuts import Cut
from picofec.identification.fit import REFLECTED, SHARES, Fit

WIDTHS = range(3, 33)
USUAL = (False, False), (True, True)  # refin and refout
CROSSED = (False, True), (True, False)
LONGEST = 1600  # covered bytes of a frame that helps to find the generator

_MOST_WORDS = 32  # the shortest frames, from which the generator is found
_CUSTOMARY_BITS = 2  # to choose all zeros or all ones for init, and for xorout


def can_solve(lengths: list[int]) -> bool:
    """Whether frames of these lengths give two multiples of a generator.

    >>> can_solve([8, 8, 8]), can_solve([8, 8, 9]), can_solve([6, 7, 8, 9])
    (True, False, True)
    """
    lengths = [length for length in lengths if length <= LONGEST]
    return len(lengths) - min(len(set(lengths)), 2) >= 2


def _is_worth_solving(cut: Cut) -> bool:
    """Not if the field ends in a delimiter: a codeword and a constant would pass for a codeword."""
    endings = Counter(sample.written[-1] for sample in cut.samples)
    return (
        cut.layout.field.width in WIDTHS
        and len(cut.samples) >= cut.needed
        and can_solve([len(sample.covered) for sample in cut.samples])
        and max(endings.values()) < max(cut.needed, 3)
    )


def search(cut: Cut, reflections: Iterable[tuple[bool, bool]]) -> Iterator[Fit]:
    """The CRCs that enough of the frames pass."""
    if not _is_worth_solving(cut):
        return
    width = cut.layout.field.width
    short = [sample for sample in cut.samples if len(sample.covered) <= LONGEST]
    short = sorted(short, key=lambda sample: len(sample.covered))[:_MOST_WORDS]
    for refin, refout in reflections:
        words = set()
        for _, covered, _, value in short:
            message = int.from_bytes(covered.translate(REFLECTED) if refin else covered)
            register = poly.reflect(value, width) if refout else value
            words.add(generators.Word(8 * len(covered), message << width | register))
        found = generators.candidates(sorted(words), width, cut.may_fail > 0, generators.of_crc)
        for generator in sorted(found):
            if fit := _completed(cut, generator, refin, refout):
                yield fit


def _completed(cut: Cut, generator: int, refin: bool, refout: bool) -> Fit | None:
    field = cut.layout.field
    width, low_terms = field.width, generator ^ 1 << field.width
    bare = CrcModel(width, low_terms, refin=refin, refout=refout)
    from_one = CrcModel(width, low_terms, init=1)
    equations = [
        constants.Equation(
            power=from_one.compute(bytes(len(sample.covered))),
            remainder=bare.register_for(sample.value ^ bare.compute(sample.covered)),
        )
        for sample in cut.samples
    ]
    if not (solution := constants.solve(generator, equations, len(equations) - cut.needed)):
        return None
    init, xorout = constants.simplest(solution.space, width)
    xorout = poly.reflect(xorout, width) if refout else xorout
    model = CrcModel(width, low_terms, init, refin, refout, xorout)
    is_customary = {init, xorout} <= {0, (1 << width) - 1}
    constant_bits = _CUSTOMARY_BITS if is_customary else 2 * width - len(solution.space.directions)
    alone = [] if is_customary else constants.unconfirmed(generator, equations, solution)
    return Fit(
        Crc(model, order=field.order if width > 8 else None),
        cut.layout,
        [sample for index, sample in enumerate(cut.samples) if index not in solution.failed],
        share=SHARES["crc"] / len(USUAL + CROSSED),
        fitted_bits=width - 1 + constant_bits,  # a generator's first and last terms are given
        unconfirmed=tuple(cut.samples[index].frame for index in alone),
    )
