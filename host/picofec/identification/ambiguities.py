"""What the frames leave open, and what to capture to settle it."""

from collections.abc import Iterator, Sequence
from itertools import takewhile
from math import gcd

from picofec.algebra import poly
from picofec.codes import checksum, crc_model
from picofec.codes.checksum_model import ChecksumModel
from picofec.identification import cuts, digests, evidence, unknown
from picofec.identification.fit import Fit
from picofec.identification.lfsr import Digest
from picofec.identification.ranking import CONCLUSIVE, Rated
from picofec.identification.rivals import Rival

_PLENTY = 8  # frames, which are enough for a CRC of 8 bits or more


def of_match(matches: Sequence[Rival], places: Sequence[str]) -> Iterator[str]:
    best = matches[0].rated
    fit, frames = best.fit, best.cut.frames
    if best.chance > CONCLUSIVE:
        tries = float(f"{1 / best.chance:.1g}")
        yield (
            f"This is weak evidence: random bytes fit as well up to once in {tries:,.0f} tries. "
            "Capture more frames, with other contents."
        )
    if settling := list(dict.fromkeys(rival.settled_by for rival in matches[1:])):
        yield (
            "The other matches fit these frames too, and would differ on others. To settle it, "
            f"capture a frame {'; or one '.join(settling)}."
        )
    yield from _of_damage(best, places)
    if not best.cut.is_ordinary and _comes_to_a_constant(fit):
        yield (
            "With its check, the frame always comes to one total, so any part of it that changes "
            "is the check of the rest. is_intact holds wherever the check really is, but these "
            "frames cannot show where. Before you build frames, see which bytes have a meaning."
        )
    if generator := fit.code.check_polynomial:
        yield from _of_constants(fit, generator)
    elif isinstance(fit.code, Digest) and len({len(each.covered) for each in fit.samples}) == 1:
        yield "The frames have one length, and at another the key may differ. Capture one to see."
    if fit.layout.unsent:
        yield _of_unsent(fit.layout.unsent.key, fit.layout.field.width)
    elif generator or not fit.is_known:
        yield from _of_header(fit, frames)
    if fit.unconfirmed:
        yield (
            f"init and xorout depend on {' and '.join(places[n] for n in fit.unconfirmed)}, "
            "where damage would go unnoticed. Capture more frames of each length."
        )


def _comes_to_a_constant(fit: Fit) -> bool:
    if not isinstance(model := fit.code.model, ChecksumModel) or model.xorout:
        return False
    cancels = model.modulus is None or model.finish in ("negated", "inverted")
    return cancels and model.word_bits == model.width


def _of_damage(best: Rated, places: Sequence[str]) -> Iterator[str]:
    """A constant that was solved at some lengths may be another at others."""
    lengths = {len(best.cut.frames[sample.frame]) for sample in best.fit.samples}
    odd = [places[n] for n, frame in enumerate(best.cut.frames) if len(frame) not in lengths]
    if odd and not best.fit.is_known:
        yield (
            f"No intact frame has the length of {' or '.join(odd)}, which may be a frame of "
            "another kind, and not damaged. Capture more of that length."
        )


def _of_unsent(key: int | None, width: int) -> str:
    if width == 8:
        return (
            "The byte that is not sent may be an identifier, which differs for other kinds of "
            "message. Or it is no more than an LFSR digest's key in another form."
        )
    if key is None:
        return (
            "The byte that is not sent may depend on the kind of message, as MAVLink's does. "
            "Capture frames of every kind."
        )
    return (
        f"is_intact refuses a frame whose frame[{key}] has a value that these lack. Capture frames "
        "of every kind, or add their bytes to UNSENT from the protocol's description."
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
    if (
        start
        and len(fit.samples) > 1
        and fit.layout.at < 0
        and (fit.layout.header or not fit.is_known)
    ):
        shown = start[: cuts.MAX_HEADER].hex(" ")
        yield (
            f"Every frame starts with {shown}. Covering such bytes or not comes to the same as "
            "another start value. If they can change, capture a frame in which they do."
        )


def of_no_match(frames: Sequence[bytes], has_hints: bool) -> Iterator[str]:
    if has_hints:
        yield "What fits may well do so by chance. Capture more frames, differing in several bytes."
    elif len(frames) > 1 and evidence.varying_bytes(frames) <= 2:
        yield (
            "No more than two bytes change, so a sum cannot be told from a byte that follows "
            "another. Capture frames that differ in several bytes."
        )
    if not unknown.can_solve([len(frame) for frame in frames]):
        yield (
            "A CRC that has no name takes at least three different frames of one length, or four "
            f"of any lengths, with at most {unknown.LONGEST:,} bytes each."
        )
    if len(frames) < _PLENTY:
        yield f"Capture {_PLENTY} or more different frames, most of them of one length."
    yield (
        "See that each line is one whole frame of one protocol, with any whitening or Manchester "
        "coding undone. If the first frame was not read as you meant it, say how with --read-as, "
        "or which part of each line it is with --pattern."
    )


def tried(frames: Sequence[bytes]) -> str:
    checks = [
        f"{len(crc_model.catalogue())} catalogue CRCs, also with a byte that is not sent",
        f"stm32 and {len(checksum.NAMES)} named checksums",
        "sums and XORs from any constant",
    ]
    if unknown.can_solve([len(frame) for frame in frames]):
        checks.append(f"any CRC of {unknown.WIDTHS[0]} to {unknown.WIDTHS[-1]} bits")
        checks += ["LFSR digests"] if max(map(len, frames)) <= digests.LONGEST else []
    return (
        f"{'; '.join(checks)}. Each with both byte orders, up to {cuts.MAX_TRAILER} bytes from the "
        f"end or {cuts.MAX_OFFSET} from the start, with up to {cuts.MAX_HEADER} bytes of header, "
        "and under any stuffing that the frames allow"
    )
