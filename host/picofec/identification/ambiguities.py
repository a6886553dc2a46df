"""What the frames leave open, and what to capture to settle it."""

from collections.abc import Iterator, Sequence
from itertools import takewhile
from math import gcd

from picofec.algebra import poly
from picofec.codes import checksum, crc_model
from picofec.identification import evidence, layout, unknown
from picofec.identification.fit import Fit
from picofec.identification.ranking import CONCLUSIVE, Ranking

_PLENTY = 8  # frames, which are enough for a CRC of 8 bits or more


def of_match(ranking: Ranking, frames: Sequence[bytes], places: Sequence[str]) -> Iterator[str]:
    best, *others = ranking.matches
    if best.chance > CONCLUSIVE:
        tries = float(f"{1 / best.chance:.1g}")
        yield (
            f"This is weak evidence: random bytes fit as well up to once in {tries:,.0f} tries. "
            "Capture more frames, with other contents."
        )
    if generator := best.fit.code.check_polynomial:
        yield from _of_constants(best.fit, generator)
        yield from _of_header(best.fit, frames)
    if best.fit.unconfirmed:
        yield (
            f"init and xorout depend on {' and '.join(places[n] for n in best.fit.unconfirmed)}, "
            "where damage would go unnoticed. Capture more frames of each length."
        )
    if any(
        evidence.telling_bits(each.fit) < each.fit.layout.field.width for each in ranking.matches
    ):
        yield (
            "A byte at the check's place is 00 in every frame, and may be part of it or not. "
            "Capture frames with larger values, so that a sum would carry into it."
        )
    elif others:
        yield (
            "The other matches fit these frames too. To tell them apart, capture more frames, "
            "which differ in their first bytes and in their length."
        )


def _of_constants(fit: Fit, generator: int) -> Iterator[str]:
    """Another init does as well if what it changes is the same at every length that was seen."""
    lengths = sorted({len(sample.covered) for sample in fit.samples})
    step = gcd(*(length - lengths[0] for length in lengths))
    open_bits, never_settled = (_free_bits(generator, each) for each in (step, 1))
    choice = "the catalogue's" if fit.is_known else "the simplest"
    if not step:
        yield (
            "The frames have one length, so init cannot be told from xorout: every init fits with "
            f"some xorout. This pair is {choice}, and may fail at other lengths. Capture frames of "
            "another length, best one byte longer or shorter."
        )
    elif fit.is_known:
        return
    elif open_bits > never_settled:
        yield (
            f"The lengths differ by multiples of {step} bytes, so {2**open_bits:,} pairs of init "
            f"and xorout fit, and this is {choice}. Capture a frame one byte longer or shorter."
        )
    elif never_settled:
        yield (
            f"x+1 divides the polynomial, so {2**never_settled} pairs of init and xorout give the "
            "same CRC for all whole bytes. No capture tells them apart, and any of them will do."
        )


def _free_bits(generator: int, step: int) -> int:
    """The bits of init that lengths `step` bytes apart leave open."""
    return poly.degree(poly.gcd(generator, 1 << 8 * step ^ 1))


def _of_header(fit: Fit, frames: Sequence[bytes]) -> Iterator[str]:
    columns = zip(*(frames[sample.frame] for sample in fit.samples), strict=False)
    start = bytes(column[0] for column in takewhile(lambda each: len(set(each)) == 1, columns))
    if start and len(fit.samples) > 1 and (fit.layout.header or not fit.is_known):
        shown = start[: layout.MAX_HEADER].hex(" ")
        yield (
            f"Every frame starts with {shown}. Covering such bytes or not comes to the same as "
            "another init. If they can change, capture a frame in which they do."
        )


def of_no_match(ranking: Ranking, frames: Sequence[bytes]) -> Iterator[str]:
    if ranking.hints:
        yield "What fits may well do so by chance. Capture more frames, differing in several bytes."
    if not unknown.can_solve([len(frame) for frame in frames]):
        yield (
            "A CRC that has no name takes at least three different frames of one length, or four "
            f"of any lengths, with at most {unknown.LONGEST:,} bytes each."
        )
    if len(frames) < _PLENTY:
        yield f"Capture {_PLENTY} or more different frames, most of them of one length."
    yield (
        "See that each line is one whole frame of one protocol, with any escaping, byte stuffing "
        "or whitening undone. If the check is not at the end, cut the frames after it."
    )
    yield (
        "A check that also covers bytes which are not sent, as MAVLink's does, is found once you "
        "put those before it. A sum that starts from a constant is not tried."
    )


def tried(ranking: Ranking, frames: Sequence[bytes]) -> str:
    checks = f"{len(crc_model.catalogue())} catalogue CRCs, stm32, {len(checksum.NAMES)} checksums"
    if unknown.can_solve([len(frame) for frame in frames]):
        checks += f", any CRC of {unknown.WIDTHS[0]} to {unknown.WIDTHS[-1]} bits"
    return (
        f"{checks}; both byte orders; up to {layout.MAX_HEADER} bytes of header, and delimiters of "
        f"up to {layout.MAX_GAP} bytes before the check and {layout.MAX_TRAILER} after it: "
        f"{ranking.hypotheses:,} hypotheses"
    )
