"""The search for a CRC that has no name: first its generator, then its init and xorout."""

from collections import Counter
from collections.abc import Iterable, Iterator

from picofec.algebra import poly
from picofec.codes.crc import Crc
from picofec.codes.crc_model import CrcModel
from picofec.identification import constants, generators
from picofec.identification.cuts import Cut, most_damaged
from picofec.identification.fit import REFLECTED, SHARES, Fit
from picofec.identification.layout import Sample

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


def _ends_in_delimiter(samples: list[Sample]) -> bool:
    """If the field does, a codeword and a constant would pass for a codeword."""
    endings = Counter(sample.written[-1] for sample in samples)
    return max(endings.values()) >= max(len(samples) - most_damaged(len(samples)), 3)


def search(cut: Cut, reflections: Iterable[tuple[bool, bool]]) -> Iterator[Fit]:
    """The CRCs that enough of the frames pass."""
    width = cut.layout.field.width
    if width not in WIDTHS:
        return
    shortest = map(cut.layout.sample, sorted(cut.frames, key=len)[:_MOST_WORDS])
    short = [sample for sample in shortest if sample and len(sample.covered) <= LONGEST]
    if not can_solve([len(sample.covered) for sample in short]) or _ends_in_delimiter(short):
        return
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
    field, samples = cut.layout.field, list(cut.sampled())
    width, low_terms = field.width, generator ^ 1 << field.width
    bare = CrcModel(width, low_terms, refin=refin, refout=refout)
    from_one = CrcModel(width, low_terms, init=1)
    equations = [
        constants.Equation(
            power=from_one.compute(bytes(len(sample.covered))),
            remainder=bare.register_for(sample.value ^ bare.compute(sample.covered)),
        )
        for sample in samples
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
        [sample for index, sample in enumerate(samples) if index not in solution.failed],
        share=SHARES["crc"] / len(USUAL + CROSSED) / 2,  # customary constants, or any
        fitted_bits=width - 1 + constant_bits,  # a generator's first and last terms are given
        unconfirmed=tuple(samples[index].frame for index in alone),
    )
