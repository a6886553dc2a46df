"""Rules that fit the frames alike, and a frame that would tell them apart.

Two rules are compared by trying them on changed frames. If both accept the same, they are one rule
in two guises, as an XOR and a CRC with the polynomial x^8+1 are, and only the simpler is listed.
"""

import random
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from picofec.identification.evidence import telling_bits
from picofec.identification.fit import Fit
from picofec.identification.ranking import Rated

MAX_LISTED = 10

_CLOSE = 10  # bits of evidence within which a fit is a rival of the best
_MOST_COMPARED = 60
_EDGE = 24  # bytes at each end of a frame that are changed one by one
_TRIES = 6  # frames with random values
_OTHER_VALUES = "with other values, best large ones"


class Probe(NamedTuple):
    description: str  # which follows "a frame"
    frame: bytes


class Rival(NamedTuple):
    rated: Rated
    settled_by: str = ""  # what frame would tell it from the best


def is_in_doubt(best: Rated, rated: Sequence[Rated]) -> bool:
    """Whether it calls a frame damaged that a weaker fit, too weak to be a match, explains."""
    return any(
        each.is_hint and each.failures < best.failures and each.surprise >= best.surprise - _CLOSE
        for each in rated
    )


def listed(rated: Sequence[Rated]) -> list[Rival]:
    """The best fit and its rivals. Of those, one that explains more frames goes first."""
    if not rated:
        return []
    close = [each for each in rated[:_MOST_COMPARED] if each.surprise >= rated[0].surprise - _CLOSE]
    close.sort(key=lambda it: (it.failures + len(it.fit.unconfirmed), not _holds(it, rated[0])))
    # In a sum that comes to 0, any byte is the check of the others.
    simpler = sorted((it for it in rated if it.cost < close[0].cost), key=lambda it: it.cost)
    guises = (it for it in simpler[:_MOST_COMPARED] if _is_guise(it, close[0]))
    found = [Rival(next(guises, close[0]))]
    for each in close:
        differences = [_difference(other.rated, each) for other in found]
        if all(differences) and len(found) < MAX_LISTED:
            found.append(Rival(each, differences[0]))
    return found


def _holds(one: Rated, other: Rated) -> bool:
    """Whether a check at the end is so much the plainer that an odd one may be its side effect."""
    is_wider = one.fit.layout.field.width > other.fit.layout.field.width
    return is_wider and one.fit.is_known and one.cut.is_ordinary and not other.cut.is_ordinary


def _is_guise(one: Rated, other: Rated) -> bool:
    """Whether two rules accept the same, among frames like those that were given."""
    return (
        one.failures == other.failures
        and len(one.fit.samples) > 2  # or the probes would hardly differ from them
        and one.fit.layout.field.width == other.fit.layout.field.width
        and telling_bits(one.fit) >= telling_bits(other.fit)
        and one.fit.layout.wrapping == other.fit.layout.wrapping
        and _OTHER_VALUES not in (_refused(one, other, other), _refused(other, one, other))
    )


def _difference(better: Rated, other: Rated) -> str:
    """The frame that one accepts and the other does not, if it is worth asking for."""
    ours, theirs = better.fit.layout.wrapping, other.fit.layout.wrapping
    if ours != theirs:
        return ours.telltale or theirs.telltale or _OTHER_VALUES
    if (unsent := better.fit.layout.unsent) and unsent.key is not None and other.fit.layout.unsent:
        return "of a new kind" if unsent != other.fit.layout.unsent else ""
    found = _refused(better, other, better)
    if not found and telling_bits(other.fit) < telling_bits(better.fit):
        return ""  # it is a part of the better one, such as its low bits
    found = found or _refused(other, better, better)
    # A byte that never changes can always be traded for a constant, as `ambiguities` says.
    is_simple = other.fit.is_known and (other.cut.is_ordinary or not better.cut.is_ordinary)
    return found if is_simple or found == _OTHER_VALUES else ""


def _refused(sender: Rated, receiver: Rated, model: Rated) -> str:
    """The first kind of frame to which one rule gives a check that the other refuses."""
    for description, frame in _probes(model):
        if (sealed := _sealed(sender.fit, frame)) and not receiver.fit.passes(sealed):
            return description
    return ""


def _probes(rated: Rated) -> Iterator[Probe]:
    """Changed frames, those first that would come by themselves in a longer capture."""
    frames = [rated.cut.frames[sample.frame] for sample in rated.fit.samples]
    model, rng = max(frames, key=len), random.Random(0)
    fixed = {
        at % len(model): at
        for at in (*range(-1, -_EDGE, -1), *range(_EDGE))
        if all(-len(frame) <= at < len(frame) for frame in frames)
        and len({frame[at] for frame in frames}) == 1
    }

    def filled(values: bytes) -> bytes:
        return bytes(model[at] if at in fixed else values[at] for at in range(len(model)))

    for least in (0xF0, *[0] * _TRIES):
        yield Probe(_OTHER_VALUES, filled(bytes(rng.randrange(least, 0xFF) for _ in model)))
    for at in range(min(_EDGE, len(model))):
        if at not in fixed:
            yield Probe(_OTHER_VALUES, _changed(model, at))
    middle = next((at for at in range(len(model)) if at not in fixed), 0) + 1
    middle = max(middle, rated.fit.layout.header, rated.fit.layout.at + rated.fit.layout.field.size)
    for more in 1, 2, 9:
        longer = model[:middle] + bytes(0xFF - rng.randrange(64) for _ in range(more))
        yield Probe("that is longer", longer + model[middle:])
    for place, at in sorted(fixed.items()):
        yield Probe(f"in which frame[{at}] is not {model[place]:02x}", _changed(model, place))


def _changed(frame: bytes, at: int) -> bytes:
    return frame[:at] + bytes([frame[at] ^ 0x5B]) + frame[at + 1 :]


def _sealed(fit: Fit, frame: bytes) -> bytes | None:
    """The frame with the check that a rule gives it."""
    if len(frame) < fit.layout.shortest or (covered := fit.layout.covered(frame)) is None:
        return None
    return fit.layout.with_check(frame, fit.code.compute(covered))
