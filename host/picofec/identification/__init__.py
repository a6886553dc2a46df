"""Which check ends these frames?

`layout` cuts them in every plausible way. `known` tries the named checks on each cut, and `unknown`
solves for a CRC, with `generators` and `constants`. `ranking` weighs the `evidence` for each fit
against all that was tried, and `ambiguities` says what is left open.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from picofec.captures import frames as reading
from picofec.captures.frames import Frame, Source
from picofec.identification import ambiguities, ranking, snippet
from picofec.identification.fit import Check
from picofec.identification.layout import Layout

MAX_LISTED = 10  # matches, or hints


@dataclass(frozen=True)
class Match:
    """A check that frames pass, where it stands in them, and those that are `damaged`.

    `known` is false for a CRC that was solved. `chance` is at most how often random frames would
    fit something that was tried as well as this.

    >>> match = identify(["02 1C B8 01 00 00 00 A2", "28 FF 4C 60 91 16 04 B4"]).matches[0]
    >>> match.spec, match.covers, match.damaged
    ('crc:CRC-8/MAXIM-DOW', slice(0, -1, None), ())
    """

    code: Check
    layout: Layout
    known: bool
    chance: float
    damaged: tuple[Frame, ...]

    @property
    def spec(self) -> str:
        return self.code.spec

    @property
    def covers(self) -> slice:
        """The part of a frame over which the check is computed."""
        return slice(self.layout.header, -self.layout.tail)

    @property
    def micropython(self) -> str:
        """A module with the `code`, and `is_intact(frame)`."""
        return snippet.micropython(self.code, self.layout)


@dataclass(frozen=True)
class Identification:
    """The `matches`, the best first. If there is none, `hints` has what may fit by chance.

    `doubts` says what the frames leave open, and what to capture next.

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


def identify(frames: Source) -> Identification:
    """Name the CRC or checksum that ends captured frames, or solve for an unknown CRC.

    Args:
        frames: A list of frames, each as bytes or as a line of text. Or the path of a text file
            with a frame on each line, "-" for standard input, or such a text itself.

    >>> found = identify(["01 03 00 00 00 0A C5 CD", bytes.fromhex("1103006B00037687")])
    >>> found.matches[0].spec
    'crc:CRC-16/MODBUS'
    """
    given = reading.read(frames)
    firsts: dict[bytes, Frame] = {}
    for frame in given:
        firsts.setdefault(frame.data, frame)
    distinct = list(firsts)
    found = ranking.rank(distinct)

    def listed(rated: Sequence[ranking.Rated]) -> tuple[Match, ...]:
        matches = []
        for each in rated[:MAX_LISTED]:
            fit = each.fit
            passed = {distinct[sample.frame] for sample in fit.samples}
            damaged = tuple(frame for frame in given if frame.data not in passed)
            matches.append(Match(fit.code, fit.layout, fit.is_known, each.chance, damaged))
        return tuple(matches)

    if found.matches:
        left_open = ambiguities.of_match(
            found, distinct, [frame.place for frame in firsts.values()]
        )
    else:
        left_open = ambiguities.of_no_match(found, distinct)
    return Identification(
        matches=listed(found.matches),
        hints=listed(found.hints),
        doubts=tuple(left_open),
        frames=tuple(given),
        distinct=len(distinct),
        tried=ambiguities.tried(found, distinct),
    )
