"""Which check do these frames carry?

`cuts` lays the frames out in every plausible way, under each of the `wrappings` that they allow.
Four searches try each cut: `known` for the named checks, and `sums`, `unknown` and `digests`, which
solve for parameters. `ranking` weighs the `evidence` for each fit against all that was tried,
`rivals` keeps the fits that differ, and `ambiguities` says what is left open.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from picofec.captures import frames as reading
from picofec.captures.frames import Frame, Reading, Source
from picofec.errors import MismatchError, warn
from picofec.identification import ambiguities, c_program, cuts, program, ranking, rivals, wrappings
from picofec.identification.fit import Check
from picofec.identification.layout import Layout
from picofec.identification.lfsr import Digest
from picofec.identification.ranking import Rated

_FOR_OTHER_READINGS = 1 / 8  # of the chance


@dataclass(frozen=True)
class Match:
    """A check that frames pass, where it stands in them, and those that are `damaged`.

    `known` is false if a parameter was solved for. `chance` is at most how often random frames
    would fit something that was tried as well as this.

    >>> match = identify(["02 1C B8 01 00 00 00 A2", "28 FF 4C 60 91 16 04 B4"]).matches[0]
    >>> match.spec, match.covers, match.damaged
    ('crc:CRC-8/MAXIM-DOW', slice(0, -1, None), ())
    """

    code: Check
    layout: Layout
    known: bool
    chance: float
    damaged: tuple[Frame, ...]
    _frames: tuple[Frame, ...] = field(default=(), repr=False, compare=False)

    @property
    def spec(self) -> str | None:
        """None for an LFSR digest, which is no code of picofec's."""
        return None if isinstance(self.code, Digest) else self.code.spec

    @property
    def covers(self) -> slice:
        """The part of a frame over which the check is computed, once any stuffing is undone."""
        return self.layout.covers

    @cached_property
    def micropython(self) -> str:
        """A module with `is_intact(frame)`. The virtual board has run it on the frames."""
        text = program.source(self.code, self.layout)
        verdicts = program.verdicts(text, [frame.data for frame in self._frames])
        for frame, is_intact in zip(self._frames, verdicts, strict=True):
            if is_intact == (frame in self.damaged):
                raise MismatchError(
                    f"the is_intact for {self.code} says {is_intact} of {frame.place} on the "
                    "virtual board, and the search does not. That is a fault in picofec"
                )
        return text

    @property
    def c(self) -> str | None:
        """A file with `is_intact(frame, size)` in C. None for a check of more than 64 bits."""
        longest = max((len(frame.data) for frame in self._frames), default=0)
        return c_program.of(self.code, self.layout, longest)


@dataclass(frozen=True)
class Identification:
    """The `matches`, the best first. If there is none, `hints` has what may fit by chance.

    `doubts` says what the frames leave open, and what to capture next. `read_as` is how the
    `frames` were read from their text.

    >>> found = identify(["BE EF 92"])
    >>> found.matches, found.hints[0].spec
    ((), 'crc:CRC-8/NRSC-5')
    """

    matches: tuple[Match, ...]
    hints: tuple[Match, ...]
    doubts: tuple[str, ...]
    frames: tuple[Frame, ...]
    distinct: int
    tried: str
    read_as: str = "hex"


def identify(
    frames: Source, *, read_as: str | None = None, pattern: str | None = None
) -> Identification:
    """Name the CRC or checksum of captured frames, or solve for its parameters.

    Args:
        frames: A list of frames, each as bytes or as a line of text. Or the path of a text file
            with a frame on each line, "-" for standard input, or such a text itself.
        read_as: "hex", "decimal", "binary" or "text". By default it is what the lines look like,
            or where they could be either, that in which a check fits.
        pattern: A regular expression that finds the frame in each line. Its groups are joined.

    >>> found = identify(["01 03 00 00 00 0A C5 CD", bytes.fromhex("1103006B00037687")])
    >>> found.matches[0].spec
    'crc:CRC-16/MODBUS'
    """
    first, *others = reading.readings(frames, read_as, pattern)
    best, found = first, _search(first, 1 - _FOR_OTHER_READINGS if others else 1)
    for other in others:
        if _chance(found) > ranking.CONCLUSIVE:
            second = _search(other, _FOR_OTHER_READINGS / len(others), quick=True)
            if _chance(second) < _chance(found):
                best, found = other, second
    for warning in best.warnings:
        warn(warning)
    return found


def _chance(found: Identification) -> float:
    return found.matches[0].chance if found.matches else 1


def _search(given: Reading, share: float, quick: bool = False) -> Identification:
    firsts: dict[bytes, Frame] = {}
    for frame in given.frames:
        firsts.setdefault(frame.data, frame)
    distinct = list(firsts)
    needed = len(distinct) - cuts.most_damaged(len(distinct))
    ways = wrappings.ways(distinct, needed, given.padding)
    only_hex = [wrappings.Way(wrappings.HEX)]
    rated = ranking.rank(distinct, only_hex if given.decoded else ways, share, quick)

    matches = rivals.listed([each for each in rated if each.is_match])
    if matches and rivals.is_in_doubt(matches[0].rated, rated):
        matches = []
    hints = [] if matches else rivals.listed([each for each in rated if each.is_hint])
    if matches:
        doubts = ambiguities.of_match(matches, [frame.place for frame in firsts.values()])
    else:
        doubts = ambiguities.of_no_match(distinct, bool(hints))
    return Identification(
        matches=tuple(_match(each.rated, distinct, given.frames) for each in matches),
        hints=tuple(_match(each.rated, distinct, given.frames) for each in hints),
        doubts=tuple(doubts),
        frames=tuple(given.frames),
        distinct=len(distinct),
        tried=ambiguities.tried(distinct),
        read_as=given.form,
    )


def _match(rated: Rated, distinct: Sequence[bytes], frames: Sequence[Frame]) -> Match:
    fit, layout = rated.fit, rated.fit.layout
    has_line_ends = any(frame.endswith((b"\r", b"\n")) for frame in distinct)
    is_text = layout.field.digits and all(frame.isascii() for frame in distinct)
    if is_text and layout.wrapping == wrappings.NONE and not has_line_ends:
        layout = replace(layout, wrapping=wrappings.LINE_END)  # which a paste does not show
    passed = {distinct[sample.frame] for sample in fit.samples}
    damaged = tuple(frame for frame in frames if frame.data not in passed)
    return Match(fit.code, layout, fit.is_known, rated.chance, damaged, tuple(frames))
