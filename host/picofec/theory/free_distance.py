"""The free distance of a convolutional code."""

from heapq import heappop, heappush

from picofec.codes.convolutional import Convolutional


def free_distance(code: Convolutional) -> int:
    """The weight of the lightest path that leaves state 0 and comes back, by Dijkstra's search.

    >>> free_distance(Convolutional([0o7, 0o5]))
    5
    """
    sent: list[int] = code.outputs.sum(axis=1).tolist()
    newest = 1 << code.memory
    paths = [(sent[newest], newest >> 1)]
    seen = set()
    while True:
        weight, state = heappop(paths)
        if state == 0:
            return weight
        if state not in seen:
            seen.add(state)
            for register in (state, state | newest):
                heappush(paths, (weight + sent[register], register >> 1))
