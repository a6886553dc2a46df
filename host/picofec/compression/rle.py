"""Run lengths in three forms: a count for every run, a marker before long runs, and bilevel."""

import itertools
from collections.abc import Iterable, Iterator
from typing import Generic, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from picofec.compression.expansion import LIMIT, require_room
from picofec.compression.prefix import S
from picofec.errors import DataError, InputError


class Run(NamedTuple, Generic[S]):
    length: int
    symbol: S


def _runs(symbols: Iterable[S], longest: int) -> Iterator[tuple[int, S]]:
    if longest < 1:
        raise InputError(f"the longest run must be at least 1, not {longest}")
    for symbol, same in itertools.groupby(symbols):
        length = len(list(same))
        while length > longest:
            yield longest, symbol
            length -= longest
        yield length, symbol


def count_tokens(symbols: Iterable[S], longest: int = 255) -> list[Run[S]]:
    """Every run as its length and its symbol. One beyond `longest` is cut."""
    return list(itertools.starmap(Run, _runs(symbols, longest)))


def marker_tokens(
    symbols: Iterable[S], marker: S, shortest: int = 4, longest: int = 255
) -> list[S | Run[S]]:
    """Runs of `shortest` or more, and all runs of the marker itself. The rest stays as it is."""
    result: list[S | Run[S]] = []
    for length, symbol in _runs(symbols, longest):
        if length >= shortest or symbol == marker:
            result.append(Run(length, symbol))
        else:
            result += [symbol] * length
    return result


def expand(tokens: Iterable[S | Run[S]], limit: int = LIMIT) -> list[S]:
    """The inverse of `count_tokens` and of `marker_tokens`."""
    result: list[S] = []
    for token in tokens:
        length, symbol = token if isinstance(token, Run) else (1, token)
        if length < 1:
            raise DataError(f"a run cannot have the length {length}")
        require_room(len(result) + length, limit)
        result += [symbol] * length
    return result


def count_text(text: str) -> str:
    """The count form, written with one digit a count.

    >>> count_text("AAAB")
    '3A1B'
    """
    return "".join(f"{length}{symbol}" for length, symbol in count_tokens(text, 9))


def marker_text(text: str, marker: str, digits: int = 2) -> str:
    """The marker form, written with `digits` digits a count. A run is marked if that is shorter.

    >>> marker_text("ABBBBBB#", "#")
    'A#06B#01#'
    """
    return "".join(
        f"{marker}{token.length:0{digits}}{token.symbol}" if isinstance(token, Run) else token
        for token in marker_tokens(text, marker, digits + 3, 10**digits - 1)
    )


def bit_runs(bits: ArrayLike) -> NDArray[np.int64]:
    """The lengths of the runs of zeros and of ones in turn, zeros first.

    >>> bit_runs([1, 1, 0]).tolist()
    [0, 2, 1]
    """
    row = np.asarray(bits, np.bool_)
    changes = np.flatnonzero(np.diff(row, prepend=False))
    return np.diff(changes, prepend=0, append=len(row))


def bilevel_tokens(runs: ArrayLike, counter_bits: int = 8) -> NDArray[np.int64]:
    """Runs as counters. One that overflows goes on after an empty run of the other level.

    >>> bilevel_tokens([9, 7], 3).tolist()
    [7, 0, 2, 7]
    """
    lengths = np.asarray(runs, np.int64)
    if not 1 <= counter_bits <= 32 or (lengths < 0).any():
        raise InputError("a counter has from 1 to 32 bits, and a run has no negative length")
    full = 2**counter_bits - 1
    overflows = np.maximum(lengths - 1, 0) // full
    ends = np.cumsum(2 * overflows + 1)
    counters = np.zeros(len(lengths) + 2 * overflows.sum(), np.int64)
    # Overflow j, of run i, comes after i last counters and j pairs of a full and an empty one.
    owners = np.repeat(np.arange(len(lengths)), overflows)
    counters[owners + 2 * np.arange(len(owners))] = full
    counters[ends - 1] = lengths - overflows * full
    return counters


def expand_bilevel(counters: ArrayLike, limit: int = LIMIT) -> NDArray[np.uint8]:
    """The bits that runs or counters stand for."""
    lengths = np.asarray(counters, np.int64)
    if (lengths < 0).any():
        raise DataError("a run cannot have a negative length")
    require_room(int(lengths.sum()), limit)
    levels = np.zeros(len(lengths), np.uint8)
    levels[1::2] = 1
    return np.repeat(levels, lengths)
