"""The RAM of exported C: its stack, and the state of its framer or port."""

from itertools import count
from math import comb, factorial
from typing import NamedTuple, Self

from picofec.exporting import chain, families
from picofec.exporting.order import Order
from picofec.packets import body, header

_FEWEST_TRIES = 8
_PUSHED_OUT = 1e-9  # the chance that a packet's try does not last until it is due
# Bytes of a struct's scalars and padding, where int and pointers have 32 bits.
_FRAMER_SCALARS, _PORT_SCALARS, _A_TRY = 36, 72, 4


class _Allowance(NamedTuple):
    """Bytes for return addresses, saved registers and scalars. Tests hold gcc -Os to them."""

    codec: int
    each_stage: int
    framer: int
    port: int


_AVR = _Allowance(codec=64, each_stage=8, framer=40, port=64)
_CORTEX = _Allowance(codec=216, each_stage=24, framer=96, port=128)


class Stack(NamedTuple):
    """Bounds in bytes: the arrays, and an allowance for the calls."""

    avr: int
    cortex: int

    @classmethod
    def of(cls, order: Order, links: list[chain.Link], parts: list[families.Part]) -> Self:
        """A compiler that inlines may lay the arrays of different calls side by side."""
        arrays = chain.buffer_bytes(links) + sum(part.scratch for part in parts)
        word, has_port = order.word_size(order.longest_message), order.retries is not None
        if order.packets:
            arrays += word
        if has_port:
            arrays += 2 * order.longest_message + header.SIZE + word

        def calls(each: _Allowance) -> int:
            layers = (each.framer if order.packets else 0) + (each.port if has_port else 0)
            return each.codec + each.each_stage * len(links) + layers

        return cls(arrays + calls(_AVR), arrays + calls(_CORTEX))


def tries(order: Order) -> int:
    """How many decoding attempts a framer keeps pending: two for each header, real or false."""
    alike = sum(comb(32, wrong) for wrong in range(header.TOLERANCE + 1)) / 2**32
    in_field = min(1, (order.longest_payload + 1) * alike)
    expected = body.size(order.code, order.longest_payload) * alike * in_field
    too_many = next(n for n in count(1) if expected**n / factorial(n) < _PUSHED_OUT)
    return max(_FEWEST_TRIES, 2 * too_many)


def state(order: Order) -> int | None:
    """At most the bytes of its port, or else of its framer."""
    if not order.packets:
        return None
    ring = body.size(order.code, order.longest_payload) + header.SIZE
    framer = _FRAMER_SCALARS + _A_TRY * tries(order) + ring + order.longest_message
    return framer if order.retries is None else framer + _PORT_SCALARS + order.max_bytes
