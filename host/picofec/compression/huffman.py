"""Huffman's code: join the lightest nodes until one is left."""

import heapq
import itertools
from collections.abc import Mapping

from picofec.compression.prefix import DIGITS, Node, S, fork, groups, leaves, rounded
from picofec.errors import InputError


def joins(weights: Mapping[S, float], arity: int = 2) -> list[Node[S]]:
    """The inner nodes in the order in which they are made. Each has its heaviest child first.

    Of equal weights the oldest node is joined first, which gives the least variance of lengths.
    """
    if not 2 <= arity <= len(DIGITS):
        raise InputError(f"a code has from 2 to {len(DIGITS)} different digits, not {arity}")
    age = itertools.count()
    heap = [(rounded(leaf.weight), next(age), leaf) for leaf in reversed(leaves(weights))]
    heapq.heapify(heap)
    # The first join takes fewer nodes if need be, so that all the later ones are full.
    count = min(len(heap), 2 + (len(heap) - 2) % (arity - 1))
    forks = []
    while True:
        lightest = [heapq.heappop(heap)[2] for _ in range(count)]
        forks.append(node := fork(reversed(lightest)))
        if not heap:
            return forks
        heapq.heappush(heap, (rounded(node.weight), next(age), node))
        count = arity


def tree(weights: Mapping[S, float], arity: int = 2) -> Node[S]:
    """The root. A lone symbol hangs below it, so that its word is not empty."""
    return joins(weights, arity)[-1]


def code(weights: Mapping[S, float], arity: int = 2) -> dict[S, str]:
    """A prefix code of the least mean length, and among those of the least variance.

    >>> code({"a": 0.5, "b": 0.3, "c": 0.2})
    {'b': '00', 'c': '01', 'a': '1'}
    """
    return tree(weights, arity).code()


def group_code(weights: Mapping[S, float], size: int, arity: int = 2) -> dict[tuple[S, ...], str]:
    """The code for groups of `size` independent symbols."""
    return code(groups(weights, size), arity)
