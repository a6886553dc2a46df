"""The RAM of an exported connection. It follows the arrays of `c/state.h`."""

from typing import NamedTuple, Self

from picofec.exporting.connection.settings import Settings

_TABLES = 511


class _Allowance(NamedTuple):
    """Bytes for scalars and padding. Tests hold `sizeof` to them."""

    scalars: int
    statistics: int
    each_packet: int  # in flight


_AVR = _Allowance(scalars=196, statistics=32, each_packet=9)
_OTHER = _Allowance(scalars=312, statistics=40, each_packet=10)


class Ram(NamedTuple):
    """Bounds on the bytes of a connection: on an AVR, and where an int has 32 bits."""

    avr: int
    other: int

    @classmethod
    def of(cls, settings: Settings) -> Self:
        window, features = settings.window, settings.features
        bodies = 3 if settings.checks else 2  # to send, as received, and as corrected
        arrays = 2 * window + bodies * _longest_body(settings) + 3 * settings.checks
        in_flight = 1
        if "adaptive" in features:
            arrays += 2 * window // 8  # a bitmap each way
            in_flight = window // 64 + 3
        if "tables" in features:
            arrays += _TABLES

        def rest(each: _Allowance) -> int:
            counts = each.statistics if "statistics" in features else 0
            return each.scalars + counts + in_flight * each.each_packet

        return cls(arrays + rest(_AVR), arrays + rest(_OTHER))


def _longest_body(settings: Settings) -> int:
    if not settings.checks or settings.window < 256:
        return 64
    return 1023 if settings.window >= 4096 else min(settings.window // 2, 255)
