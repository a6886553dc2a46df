"""The search for a single sum or XOR. Each frame says what its constant must be."""

import struct
from collections.abc import Callable, Iterator, Sequence
from functools import cache, reduce
from operator import xor
from typing import Any, NamedTuple

from picofec.algebra import poly
from picofec.codes.checksum import ChecksumCode
from picofec.codes.checksum_model import UNITS
from picofec.identification.cuts import Cut
from picofec.identification.fit import REFLECTED, SHARES, Fit, agreed, passing

# By the width of the check: what a sum may add up, and what an XOR.
_SUMMED = {
    4: ("nibbles", "bytes"),
    7: ("bytes",),
    8: ("bytes", "nibbles"),
    16: ("bytes", "be16", "le16"),
    24: ("bytes",),
    32: ("bytes", "be32", "le32", "be16", "le16"),
}
_XORED = {4: "nibbles", 7: "bytes", 8: "bytes", 16: "be16", 32: "be32"}
_WITH_CARRY = (4, 8, 16)
_HALVES = {
    "sum": bytes((byte >> 4) + (byte & 15) for byte in range(256)),
    "xor": bytes(byte >> 4 ^ byte & 15 for byte in range(256)),
}


class _Rule(NamedTuple):
    """A way from the total to the check, through one constant."""

    options: dict[str, bool]
    constant: str
    solve: Callable[[int, int, int], int]  # from the check, the total, and a check of all ones
    weight: float


_XOR_RULES = (_Rule({}, "start", lambda value, total, ones: (value ^ total) & ones, 1),)
_SUM_RULES = (
    _Rule({}, "start", lambda value, total, ones: (value - total) & ones, 1),
    _Rule({"negated": True}, "start", lambda value, total, ones: (-value - total) & ones, 1),
    _Rule({}, "xorout", lambda value, total, ones: (value ^ total) & ones, 1 / 4),
)
_CARRY_RULES = (
    _Rule({"carry": True}, "start", lambda value, total, ones: (value - total) % ones, 1 / 4),
    _Rule(
        {"carry": True, "inverted": True},
        "start",
        lambda value, total, ones: (-value - total) % ones,
        1 / 4,
    ),
)


class _Kind(NamedTuple):
    operation: str
    of: str
    reflect: bool
    rules: tuple[_Rule, ...]

    @property
    def weight(self) -> float:
        return 1 / 4 if self.reflect else 1


def words(of: str, data: bytes) -> Sequence[int]:
    """Bytes, or words of which zeros fill the last."""
    if of == "bytes":
        return data
    size = UNITS[of] // 8
    count = -(-len(data) // size)
    form = f"{'<' if of.startswith('le') else '>'}{count}{'H' if size == 2 else 'I'}"
    return struct.unpack(form, data.ljust(count * size, b"\0"))


def total(operation: str, of: str, data: bytes) -> int:
    """
    >>> total("sum", "nibbles", bytes([0x12, 0x34])), total("xor", "le16", bytes([1, 0, 3]))
    (10, 2)
    """
    terms = data.translate(_HALVES[operation]) if of == "nibbles" else words(of, data)
    return sum(terms) if operation == "sum" else reduce(xor, terms, 0)


def search(cut: Cut) -> Iterator[Fit]:
    width = cut.layout.field.width
    ones, kinds = (1 << width) - 1, _kinds(width)
    plain = [(each.covered, each.value) for each in cut.first] if kinds else []
    reflected = [(data.translate(REFLECTED), poly.reflect(value, width)) for data, value in plain]
    for kind in kinds:
        frames = reflected if kind.reflect else plain
        pairs = [(value, total(kind.operation, kind.of, data)) for data, value in frames]
        for rule in kind.rules:
            constant = agreed([rule.solve(value, sum_, ones) for value, sum_ in pairs], cut)
            if len(pairs) == 1 and constant not in (0, 1, ones):
                continue  # some constant suits any one frame. With 1 or all ones it may be inverted
            if constant is not None and (fit := _fit(cut, kind, rule, constant)):
                yield fit


def _fit(cut: Cut, kind: _Kind, rule: _Rule, constant: int) -> Fit | None:
    field = cut.layout.field
    options: dict[str, Any] = rule.options | {rule.constant: constant}
    is_inverted = kind.operation == "xor" and constant == (1 << field.width) - 1
    if is_inverted or options == {"negated": True, "start": 1}:
        options = {"inverted": True}
    name = f"{kind.operation}{field.width}"
    code = ChecksumCode(name, field.order, of=kind.of, reflect=kind.reflect, **options)
    if not (passed := passing(code, cut)):
        return None
    weights = sum(each.weight * way.weight for each in _kinds(field.width) for way in each.rules)
    share = SHARES["sums"] * kind.weight * rule.weight / weights / 3  # 0, inverted, or any constant
    fitted = field.width if code.model.start or code.model.xorout else 0
    return Fit(code, cut.layout, passed, share, fitted)


@cache
def _kinds(width: int) -> list[_Kind]:
    kinds = [_Kind("xor", _XORED[width], False, _XOR_RULES)] if width in _XORED else []
    for of in _SUMMED.get(width, ()):
        rules = _SUM_RULES + (_CARRY_RULES if width in _WITH_CARRY and UNITS[of] == width else ())
        kinds += [_Kind("sum", of, reflect, rules) for reflect in (False, True)]
    return kinds
