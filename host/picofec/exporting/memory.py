"""The RAM of exported C: its stack, and the state of its framer or port."""

from itertools import count
from math import comb, factorial
from typing import NamedTuple

from picofec.exporting import chain, families
from picofec.exporting.order import Order
from picofec.packets import body, header

_FEWEST_TRIES = 8
_PUSHED_OUT = 1e-9  # the chance that a packet's try does not last until it is due
# Bytes of a struct's scalars and padding, where int and pointers have 32 bits.
_FRAMER_SCALARS, _PORT_SCALARS, _A_TRY, _A_SLOT = 36, 96, 4, 3


class _Allowance(NamedTuple):
    """Bytes for return addresses, saved registers and scalars. Tests hold gcc -Os to them."""

    codec: int
    each_stage: int
    erasures: int
    framer: int
    port: int


_AVR = _Allowance(codec=64, each_stage=12, erasures=56, framer=40, port=64)
_CORTEX = _Allowance(codec=216, each_stage=24, erasures=80, framer=96, port=128)


class Stack(NamedTuple):
    """Bounds in bytes: the arrays, and an allowance for the calls."""

    avr: int
    cortex: int


class Stacks(NamedTuple):
    usual: Stack
    port: Stack  # for the calls of a port, which has its scratch space in its struct
    erasures: Stack  # for name_decode_erasures()


def stacks(order: Order, links: list[chain.Link]) -> Stacks:
    marked = chain.with_erasures(links)
    words = sum(chain.buffers(links).values())
    if order.packets and len(links) <= 1:
        words += order.max_bytes + body.CRC_BYTES  # the copy in name_pack()
    marked_words = sum(chain.buffers(marked).values()) + order.max_word

    def blocks(stages: list[chain.Link]) -> int:
        """A compiler that inlines lays them side by side."""
        return sum(families.part(link, order.small).scratch for link in stages)

    def bounds(each: _Allowance) -> tuple[int, int, int]:
        calls = each.codec + each.each_stage * len(links)
        shared = calls + blocks(links) + (each.framer if order.packets else 0)
        port = 0 if order.retries is None else each.port
        erasures = calls + each.erasures + blocks(marked) + marked_words
        return shared + max(words, port), shared + port, erasures

    return Stacks(*map(Stack, bounds(_AVR), bounds(_CORTEX)))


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
    if order.retries is None:
        return framer
    packet, inbox = ring, order.inbox_slots * (_A_SLOT + order.max_bytes)
    scratch = chain.buffers(chain.links(order.code, order.longest_message, order.name))
    return framer + _PORT_SCALARS + packet + inbox + sum(scratch.values())
