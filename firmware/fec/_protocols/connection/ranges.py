"""Stretches of a stream, as a sorted list of (start, end) in which no two touch."""


def add(ranges: list[tuple[int, int]], start: int, end: int) -> None:
    last = len(ranges)
    while last and ranges[last - 1][0] > end:
        last -= 1
    first = last
    while first and ranges[first - 1][1] >= start:
        first -= 1
        start, end = min(start, ranges[first][0]), max(end, ranges[first][1])
    ranges[first:last] = [(start, end)]


def drop_below(ranges: list[tuple[int, int]], offset: int) -> None:
    while ranges and ranges[0][1] <= offset:
        ranges.pop(0)
    if ranges and ranges[0][0] < offset:
        ranges[0] = offset, ranges[0][1]
