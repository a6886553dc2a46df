"""Codes whose words differ in length: Kraft's sum, and whether a run of words can be split."""

import bisect
import itertools
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from picofec.errors import InputError, LimitError, warn
from picofec.theory.information import Numbers, distribution

MAX_LENGTH = 1024  # letters in a word
MAX_LETTERS = 2**16  # in all words
MAX_RADIX = 2**16


@dataclass(frozen=True)
class Ambiguity:
    """A text, and two ways to split it into code words."""

    text: str
    one: tuple[str, ...]
    other: tuple[str, ...]


def radix_of(words: Iterable[str]) -> int:
    """The number of letters that the words use, and at least 2."""
    return max(2, len(set("".join(words))))


def kraft_sum(code: Iterable[str] | Iterable[float], radix: int | None = None) -> Fraction:
    """Kraft's sum. A prefix code of these lengths exists if it is at most 1.

    Args:
        code: The words, or their lengths.
        radix: The number of letters. By default those in the words, and at least 2.

    >>> kraft_sum(["1", "00", "01", "11"]), kraft_sum([1, 1, 2], radix=3)
    (Fraction(5, 4), Fraction(7, 9))
    """
    _warn_of_dict(code)
    items: list[str | float] = list(code)
    least = radix_of(item for item in items if isinstance(item, str))
    radix = least if radix is None else radix
    if not least <= radix <= MAX_RADIX:
        raise InputError(
            f"the radix of this code must be from {least} to {MAX_RADIX:,}, not {radix}"
        )
    lengths = Counter(len(item) if isinstance(item, str) else item for item in items)
    for length in lengths:
        if not 1 <= length <= MAX_LENGTH or length % 1:
            raise InputError(f"a length is a whole number from 1 to {MAX_LENGTH:,}, not {length:g}")
    return sum((Fraction(n, radix ** int(length)) for length, n in lengths.items()), Fraction(0))


def mean_length(lengths: Numbers, probabilities: Numbers) -> float:
    """The letters that a symbol takes on average.

    Args:
        lengths: Of each word.
        probabilities: Of each word, in the same order.

    >>> mean_length([1, 2, 2], [0.5, 0.25, 0.25])
    1.5
    """
    sizes, p = list(lengths), distribution(probabilities)
    if len(sizes) != len(p):
        raise InputError(f"there are {len(sizes)} words but {len(p)} probabilities: give one each")
    return float(p @ sizes)


def prefix_pair(words: Iterable[str]) -> tuple[str, str] | None:
    """A word and another that begins with it, or None in a prefix code.

    Args:
        words: The code, such as ["0", "10", "11"].

    >>> prefix_pair(["0", "11", "01"])
    ('0', '01')
    """
    return next(((a, b) for a, b in itertools.pairwise(_sorted(words)) if b.startswith(a)), None)


def distance(words: Iterable[str]) -> int | None:
    """The fewest places in which two words differ, if there are several and of one length.

    >>> distance(["00110", "00101", "01110"]), distance(["0", "10"])
    (1, None)
    """
    code = _sorted(words)
    if len(code) < 2 or len(set(map(len, code))) > 1:
        return None
    letters = np.array(code).view(np.uint32).reshape(len(code), -1)
    return min(int((letters[:at] != letters[at]).sum(axis=1).min()) for at in range(1, len(code)))


def is_prefix_free(words: Iterable[str]) -> bool:
    """Whether no word begins with another.

    Args:
        words: The code, such as ["0", "10", "11"].

    >>> is_prefix_free(["0", "10", "11"]), is_prefix_free(["0", "01"])
    (True, False)
    """
    return prefix_pair(words) is None


def is_uniquely_decodable(words: Iterable[str]) -> bool:
    """Whether no run of words can be split in two ways.

    Args:
        words: The code, such as ["0", "10", "11"].

    >>> is_uniquely_decodable(["0", "01"]), is_uniquely_decodable(["0", "1", "01"])
    (True, False)
    """
    return ambiguity(words) is None


def ambiguity(words: Iterable[str]) -> Ambiguity | None:
    """Sardinas and Patterson's test, with the proof if it fails.

    Two splittings of one text race each other. All that matters is the rest by which one is
    ahead, and there are only so many rests. If one of them is a word, the two meet.

    Args:
        words: The code, such as ["0", "10", "11"].

    >>> ambiguity(["0", "01", "010"])
    Ambiguity(text='010', one=('01', '0'), other=('010',))
    """
    code = _sorted(words)
    for word, following in itertools.pairwise(code):
        if word == following:
            return Ambiguity(word, (word,), (following,))
    known = set(code)

    def longer(start: str) -> Iterator[str]:
        index = bisect.bisect_right(code, start)
        while index < len(code) and code[index].startswith(start):
            yield code[index]
            index += 1

    seen: set[str] = set()
    races: deque[tuple[str, tuple[str, ...], tuple[str, ...]]] = deque()

    def enter(rest: str, behind: tuple[str, ...], ahead: tuple[str, ...]) -> None:
        if rest not in seen:
            seen.add(rest)
            races.append((rest, behind, ahead))

    for word in code:
        for rival in longer(word):
            enter(rival[len(word) :], (word,), (rival,))
    while races:
        rest, behind, ahead = races.popleft()
        if rest in known:
            return Ambiguity("".join(ahead), (*behind, rest), ahead)
        for cut in range(1, len(rest)):
            if rest[:cut] in known:
                enter(rest[cut:], (*behind, rest[:cut]), ahead)
        for word in longer(rest):
            enter(word[len(rest) :], ahead, (*behind, word))
    return None


def _warn_of_dict(code: object) -> None:
    if isinstance(code, Mapping):
        warn("the keys of this dict are taken for the words. If its values are, give .values()")


def _sorted(words: Iterable[str]) -> list[str]:
    _warn_of_dict(words)
    code = [] if isinstance(words, str) else list(words)
    if not code or not all(isinstance(word, str) and word for word in code):
        raise InputError("a code is a list of words, such as ['0', '10'], and none may be empty")
    if max(map(len, code)) > MAX_LENGTH or sum(map(len, code)) > MAX_LETTERS:
        raise LimitError(
            f"the limits are {MAX_LENGTH:,} letters a word, and {MAX_LETTERS:,} in all"
        )
    return sorted(code)
