"""The Shannon-Fano code: sort the symbols by weight, and halve the weight again and again."""

import itertools
from collections.abc import Mapping

from picofec.compression.prefix import Node, S, fork, leaves, rounded


def tree(weights: Mapping[S, float]) -> Node[S]:
    """The root. A lone symbol hangs below it, so that its word is not empty."""
    row = sorted(leaves(weights), key=lambda leaf: -leaf.weight)
    if len(row) == 1:
        return fork(row)
    # No recursion: weights that fall steeply make the tree as deep as the row is long.
    spans, splits = [(0, len(row))], []
    while spans:
        start, end = spans.pop()
        if end - start > 1:
            middle = start + _cut(row[start:end])
            splits.append((start, middle, end))
            spans += [(start, middle), (middle, end)]
    nodes = {(i, i + 1): leaf for i, leaf in enumerate(row)}
    for start, middle, end in reversed(splits):
        nodes[start, end] = fork([nodes[start, middle], nodes[middle, end]])
    return nodes[0, len(row)]


def _cut(row: list[Node[S]]) -> int:
    """How many leaves go left, so that the heavier side is lightest; then, the most even count."""
    sums = [0, *itertools.accumulate(leaf.weight for leaf in row)]
    return min(
        range(1, len(row)),
        key=lambda cut: (rounded(max(sums[cut], sums[-1] - sums[cut])), abs(2 * cut - len(row))),
    )


def code(weights: Mapping[S, float]) -> dict[S, str]:
    """A prefix code whose mean length is near Huffman's, and never below it.

    >>> code({"a": 15, "b": 7, "c": 6, "d": 6, "e": 5})
    {'a': '00', 'b': '01', 'c': '10', 'd': '110', 'e': '111'}
    """
    return tree(weights).code()
