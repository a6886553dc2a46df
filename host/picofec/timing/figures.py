"""A measurement, its peer (the baseline that it is compared with) and its target."""

from dataclasses import dataclass, replace
from typing import Self


@dataclass(frozen=True)
class Figure:
    """A target is set on the ratio where there is a peer, and else on the value."""

    part: str
    work: str
    value: float
    unit: str
    peer: str | None = None
    peer_value: float | None = None
    ratio: float | None = None  # how many times as fast as the peer
    at_least: float | None = None
    at_most: float | None = None
    times_as_long: float | None = None  # in place of `ratio`, beside a peer that does less

    def as_slower(self) -> Self:
        assert self.peer_value
        return replace(self, times_as_long=self.value / self.peer_value)

    def meets_target(self) -> bool | None:
        """None if there is no target."""
        judged = self.times_as_long or self.ratio or self.value
        if self.at_least is not None:
            return judged >= self.at_least
        return None if self.at_most is None else judged <= self.at_most


@dataclass(frozen=True)
class Footprint:
    """What a family costs a program. Times are in the report's unit; calls take 16 bytes."""

    code: str
    importing: int
    making: int
    module_bytes: int
    code_bytes: int
    encoding: int
    decoding: int
    computing: int | None = None  # Crc.compute


@dataclass(frozen=True)
class Timings:
    """What `picofec.bench` measured.

    >>> figure = Figure("crc", "CRC-32", 10, "cycles/byte", "binascii.crc32", 25, 2.5, at_least=2)
    >>> Timings("a Pico", "MicroPython", False, "cycles", True, [figure], []).met(figure)
    True
    """

    board: str  # its name
    runtime: str  # its machine and its MicroPython
    emulated: bool
    unit: str  # "cycles" or "ns"
    judged: bool  # the targets are set for chips, and say nothing about the virtual board
    figures: list[Figure]
    families: list[Footprint]

    def met(self, figure: Figure) -> bool | None:
        """Whether a figure meets its target. None if it has none, or the board is virtual.

        Args:
            figure: One of `figures`.
        """
        return figure.meets_target() if self.judged else None


Report = Timings  # its released name
