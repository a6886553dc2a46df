"""Which code the packets of format 1 have. The sizes suggest some, and the CRC decides."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

from picofec import codes
from picofec.codes import Code
from picofec.codes.interleave import Interleave
from picofec.packets import body, header
from picofec.serial_tools.inspection._format1 import Sample, packet_size

_USUAL = (
    *("none", *(f"rs:255,{255 - checks}" for checks in (2, 4, 8, 16, 32))),
    *("hamming:7,4", "secded:8,4", "secded:72,64", "golay:23", "golay:24", "repeat:3"),
)
_BLOCK = 255  # bytes of a Reed-Solomon block, at most
_SPREAD, _LONGEST = 12, 4  # packets that a code is tried on: from all over, and the longest
_SHAPES = 16  # the commonest pairs of a length and a size, which suggest codes
_MOST_SUGGESTED = 128
_MANY, _LIKELIEST = 500, 2  # packets and codes, for a second attempt


class Score(NamedTuple):
    """The bytes of the packets tried that pass the CRC.

    The CRC alone does not decide: `none` passes it on a Reed-Solomon body that has no errors,
    and leaves the check bytes over.
    """

    exact: int  # in packets that end where the next begins
    passed: int


def score(data: bytes, samples: list[Sample], code: Code) -> Score:
    exact = passed = 0
    for start, length, room in samples:
        size = packet_size(code, length)
        if size is None or size > room:
            continue
        if body.decode(code, [data[start + header.SIZE : start + size]], length)[0]:
            passed += size
            exact += size if size == room else 0
    return Score(exact, passed)


def few(samples: list[Sample]) -> list[Sample]:
    """Those to try. Codes that agree on short packets differ on the longest."""
    longest = sorted(samples, key=lambda each: each.length)[-_LONGEST:]
    return sorted({*samples[:: len(samples) // _SPREAD + 1], *longest})


def search(data: bytes, samples: list[Sample], likely: list[Code]) -> Code | None:
    """The code that fits best, if any packet passes. In a tie, those in `likely` come first."""
    # An empty payload and its CRC are all zeros, which is a codeword of almost any code.
    samples = [each for each in samples if each.length] or samples
    tried = few(samples)
    best, most = None, Score(0, 0)
    specs = dict.fromkeys([*_USUAL, *islice(_suggested(samples), _MOST_SUGGESTED)])
    for code in chain(likely, (codes.code(spec, quiet=True) for spec in specs)):
        if most.exact == sum(each.room for each in tried):
            break
        if (scored := score(data, tried, code)) > most:
            best, most = code, scored
    return best or _search_noisy(data, samples)


def _search_noisy(data: bytes, samples: list[Sample]) -> Code | None:
    """Where few packets survive, the likeliest codes are tried on many more."""
    many = samples[:: len(samples) // _MANY + 1]
    likeliest = (codes.code(spec, quiet=True) for spec in islice(_suggested(samples), _LIKELIEST))
    return next((code for code in likeliest if score(data, many, code).exact), None)


def _suggested(samples: list[Sample]) -> Iterator[str]:
    """The Reed-Solomon codes that explain the most sizes, bare and interleaved as `advise` does."""
    shapes = Counter((each.length, each.room) for each in samples).most_common(_SHAPES)
    votes: Counter[tuple[int, int]] = Counter()
    for (length, room), count in shapes:
        message = length + body.CRC_BYTES
        for k in range(_BLOCK - 1, 0, -1):
            checks, rest = divmod(room - header.SIZE - message, -(-message // k))
            if not rest and 0 < checks <= _BLOCK - k:
                votes[k + checks, k] += count
    longest = max((each.length for each in samples), default=0) + body.CRC_BYTES
    most = max(votes.values(), default=0)
    for (n, k), count in votes.most_common():
        # All codes that hold the longest message in one block give the same packets.
        if 2 * count > most and (k < longest or n == _BLOCK):
            yield f"rs:{n},{k}"
            if k < longest:
                yield f"rs:{n},{k}+{Interleave(-(-longest // k), 8).spec}"
