"""Prefix codes as trees, for any symbols: what Huffman's and Fano's constructions share."""

import itertools
import math
import string
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar, cast

import numpy as np

from picofec.errors import DataError, InputError
from picofec.theory.information import group_weights

S = TypeVar("S", bound=Hashable)

DIGITS = string.digits + string.ascii_lowercase
MAX_GROUPS = 2**16


@dataclass(frozen=True, eq=False)
class Node(Generic[S]):
    """A leaf with its symbol, or an inner node. The branch to `children[i]` has the digit i."""

    weight: float
    symbol: S | None = None
    children: tuple["Node[S]", ...] = ()

    @property
    def is_leaf(self) -> bool:
        return not self.children

    def walk(self) -> Iterator[tuple[str, "Node[S]"]]:
        """Every node with the digits that lead to it, each before its children."""
        waiting = [("", self)]
        while waiting:
            word, node = waiting.pop()
            yield word, node
            branches = [(word + DIGITS[i], child) for i, child in enumerate(node.children)]
            waiting += reversed(branches)

    def code(self) -> dict[S, str]:
        """The word of each symbol, in the order of the words."""
        return {cast(S, node.symbol): word for word, node in self.walk() if node.is_leaf}


def leaves(weights: Mapping[S, float]) -> list[Node[S]]:
    """A leaf for each symbol. Weights are counts or probabilities."""
    if not hasattr(weights, "items"):
        kind = type(weights).__name__
        raise TypeError(f"weights are a dict by symbol, such as Counter(text); this is {kind}")
    if not weights:
        raise InputError("a code needs at least one symbol")
    for symbol, weight in weights.items():
        if not 0 <= weight < math.inf:
            raise InputError(f"the weight of {symbol!r} must be 0 or more, not {weight}")
    return [Node(weight, symbol) for symbol, weight in weights.items()]


def fork(children: Iterable[Node[S]]) -> Node[S]:
    children = tuple(children)
    return Node(sum(child.weight for child in children), None, children)


def rounded(weight: float) -> float:
    """A weight for comparisons, so that 0.1 + 0.7 ties with 0.8."""
    return float(f"{weight:.12g}") if isinstance(weight, float) else weight


def groups(weights: Mapping[S, float], size: int) -> dict[tuple[S, ...], float]:
    """The weights of all groups of `size` independent symbols: the source's extension.

    >>> groups({"a": 1, "b": 3}, 2)
    {('a', 'a'): 1, ('a', 'b'): 3, ('b', 'a'): 3, ('b', 'b'): 9}
    """
    products = group_weights(np.array(list(weights.values()), object), size, MAX_GROUPS)
    return dict(zip(itertools.product(weights, repeat=size), products, strict=True))


def mean_length(code: Mapping[S, str], weights: Mapping[S, float]) -> float:
    """Digits per symbol."""
    return _mean({symbol: len(word) for symbol, word in code.items()}, weights)


def variance(code: Mapping[S, str], weights: Mapping[S, float]) -> float:
    """The variance of the words' lengths."""
    mean = mean_length(code, weights)
    return _mean({symbol: (len(word) - mean) ** 2 for symbol, word in code.items()}, weights)


def _mean(values: Mapping[S, float], weights: Mapping[S, float]) -> float:
    if not (total := math.fsum(weights.values())):
        raise InputError("at least one weight must be more than 0")
    return math.fsum(values[symbol] * weight for symbol, weight in weights.items()) / total


def canonical(lengths: Mapping[S, int]) -> dict[S, str]:
    """The binary code with these lengths whose words count up. Equal lengths keep their order.

    >>> canonical({"a": 2, "b": 1, "c": 2})
    {'b': '0', 'a': '10', 'c': '11'}
    """
    code = {}
    value = previous = 0
    for symbol, length in sorted(lengths.items(), key=lambda item: item[1]):
        value <<= length - previous
        if length < 1 or value >> length:
            raise DataError("no prefix code has words of these lengths")
        code[symbol] = f"{value:0{length}b}"
        value, previous = value + 1, length
    return code


def encode(code: Mapping[S, str], symbols: Iterable[S]) -> str:
    try:
        return "".join(map(code.__getitem__, symbols))
    except KeyError as error:
        raise InputError(f"the code has no word for {error.args[0]!r}") from None


def step(symbols: Mapping[str, S], word: str, digits: str) -> tuple[list[S], str]:
    """Read `digits` after the unfinished `word`: the symbols found, and the new unfinished word."""
    found = []
    for digit in digits:
        word += digit
        if word in symbols:
            found.append(symbols[word])
            word = ""
    return found, word


def decode(code: Mapping[S, str], digits: str) -> list[S]:
    """The inverse of `encode`.

    >>> decode({"a": "0", "b": "10"}, "1000")
    ['b', 'a', 'a']
    """
    symbols = {word: symbol for symbol, word in code.items()}
    longest = max(map(len, symbols), default=1)
    result: list[S] = []
    word = ""
    for start in range(0, len(digits), longest):
        found, word = step(symbols, word, digits[start : start + longest])
        result += found
        if len(word) >= longest:
            break
    if word:
        raise DataError(f"the digits after symbol {len(result):,} are no word of the code")
    return result
