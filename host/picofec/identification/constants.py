"""The init and xorout of a CRC whose generator is known, by linear algebra.

Each frame says that init * x^L + xorout leaves a certain remainder, which is linear in the bits of
the two. They are held in one integer, init above xorout, both as the register has them.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from typing import NamedTuple

from picofec.algebra import poly


class Equation(NamedTuple):
    power: int  # x^L modulo the generator
    remainder: int


class Space(NamedTuple):
    """The solutions: `point`, plus any sum of `directions`."""

    point: int
    directions: list[int]

    def where(self, function: Callable[[int], int], value: int) -> "Space | None":
        """The part on which a linear function has that value, by Gaussian elimination."""
        pivots: dict[int, tuple[int, int]] = {}

        def reduced(image: int, vector: int) -> tuple[int, int]:
            while pivot := pivots.get(image.bit_length()):
                image, vector = image ^ pivot[0], vector ^ pivot[1]
            return image, vector

        free = []
        for direction in self.directions:
            image, vector = reduced(function(direction), direction)
            if image:
                pivots[image.bit_length()] = image, vector
            else:
                free.append(vector)
        error, point = reduced(function(self.point) ^ value, self.point)
        return None if error else Space(point, free)


class Solution(NamedTuple):
    space: Space
    failed: list[int]  # the equations that it does not satisfy
    deciding: list[int]  # those that narrowed it down


def solve(generator: int, equations: Sequence[Equation], may_fail: int) -> Solution | None:
    """What satisfies the most equations. If a wrong one took part in deciding, the rest fail."""
    everything = range(len(equations))
    tries = [first := _in_order(generator, equations, everything, may_fail)]
    if first.failed and may_fail:
        for suspect in first.deciding:
            order = [*everything[:suspect], *everything[suspect + 1 :], suspect]
            tries.append(_in_order(generator, equations, order, may_fail))
    best = min(tries, key=lambda each: len(each.failed))
    return best if len(best.failed) <= may_fail else None


def unconfirmed(generator: int, equations: Sequence[Equation], solution: Solution) -> list[int]:
    """The equations without which there would be more solutions."""
    holding = [each for each in range(len(equations)) if each not in solution.failed]
    found = []
    for suspect in solution.deciding:
        others = _in_order(generator, equations, [each for each in holding if each != suspect], 0)
        if len(others.space.directions) > len(solution.space.directions):
            found.append(suspect)
    return found


def simplest(space: Space, width: int) -> tuple[int, int]:
    """Init and xorout. Designers choose all zeros or all ones, so those come first."""
    ones = (1 << width) - 1
    init, xorout = ones << width, ones  # as masks
    both = [(init | xorout, a | b) for a, b in product((0, init), (0, xorout))]
    for mask, value in (*both, (init, 0), (init, init), (xorout, 0), (xorout, xorout)):
        if found := space.where(mask.__and__, value):
            return divmod(found.point, 1 << width)
    return divmod(space.point, 1 << width)


def _in_order(
    generator: int, equations: Sequence[Equation], order: Sequence[int], may_fail: int
) -> Solution:
    """Take each equation that agrees with those before it, until too many have not."""
    space = Space(0, [1 << bit for bit in range(2 * poly.degree(generator))])
    failed, deciding = [], []
    seen: dict[int, int] = {}
    for index in order:
        power, remainder = equations[index]
        if seen.get(power) == remainder:
            continue
        if narrower := space.where(partial(_left_side, generator, power), remainder):
            if len(narrower.directions) < len(space.directions):
                deciding.append(index)
            space, seen[power] = narrower, remainder
        else:
            failed.append(index)
            if len(failed) > may_fail:
                break
    return Solution(space, failed, deciding)


def _left_side(generator: int, power: int, constants: int) -> int:
    init, xorout = divmod(constants, 1 << poly.degree(generator))
    return poly.remainder(poly.multiply(power, init), generator) ^ xorout
