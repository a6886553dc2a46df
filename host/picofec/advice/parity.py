"""How much parity makes up for lost packets: for datagrams, and for a file."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import cycle, islice, pairwise

import numpy as np

from picofec.advice.packet_loss import Move, PacketLoss, step
from picofec.codes.erasure import MAX_BLOCKS
from picofec.packets import one_way
from picofec.packets._shared import datagrams

_FOLLOWED = 1 << 15  # packets of a sending: enough to hold 256 blocks of its first group
_OVERHEADS = [
    *(hundredths / 100 for hundredths in range(200)),
    *(tenths / 10 for tenths in range(20, 200)),
    *range(20, one_way.MAX_OVERHEAD + 1),
]


@dataclass(frozen=True)
class Grouping:
    """The k and n of a `DatagramEncoder`."""

    k: int
    n: int
    overhead: float  # datagrams of parity for each payload
    delay: int  # the most datagrams that follow a lost one before it is rebuilt
    loss: float  # the share of payloads that are lost for good
    link: PacketLoss  # of the datagrams


@dataclass(frozen=True)
class Sending:
    """The settings of `send-file --one-way`."""

    overhead: float
    checks: int
    line_bytes: int
    loss: float  # about the chance that one sending leaves the file incomplete
    link: PacketLoss  # of the radio's packets, or of the transfer's on a link of bytes


def groupings(link: PacketLoss) -> Iterator[Grouping]:
    """Every k and n. A group's lost payloads stay lost if it loses more than n - k datagrams."""
    yield Grouping(1, 1, 0, 0, link.rate, link)
    counts, move = link.start(datagrams.MAX_K + datagrams.MAX_PARITY), link.move()
    for k in range(1, datagrams.MAX_K + 1):
        counts = step(counts, move)
        shares = counts * np.arange(counts.shape[1]) / k  # each chance, times the payloads lost
        for parity in range(1, datagrams.MAX_PARITY + 1):
            shares = step(shares, move)
            loss = float(shares[:, parity + 1 :].sum())
            yield Grouping(k, k + parity, parity / k, k + parity - 1, loss, link)


def trade_offs(choices: list[Grouping], top: int) -> list[Grouping]:
    """Up to `top`, from the one with the least overhead to the one with the least delay."""
    best: list[Grouping] = []
    for choice in sorted(choices, key=lambda each: (each.overhead, each.delay)):
        if not best or choice.delay < best[-1].delay:
            best.append(choice)
    places = np.linspace(0, len(best) - 1, min(top, len(best)))
    return [best[round(place)] for place in places]


def cheapest_sending(
    link: PacketLoss, radio: int, size: int, checks: int, max_loss: float
) -> Sending:
    """With the least overhead that meets the target, or else with the most that is tried."""

    def sending(overhead: float) -> Sending:
        plan = one_way.Plan(size, overhead, checks)
        return Sending(overhead, checks, plan.line_bytes, _failure(plan, link, radio), link)

    least = bisect_left(_OVERHEADS, one_way.least_overhead(checks))
    last = len(_OVERHEADS) - 1
    place = bisect_left(_OVERHEADS, True, least, last, key=lambda it: sending(it).loss <= max_loss)
    return sending(_OVERHEADS[place])


def _failure(plan: one_way.Plan, link: PacketLoss, radio: int) -> float:
    """The chances that no manifest arrives, and that a group gets too few blocks, added up."""
    chances = link.states
    for _, lost in _moves(plan, one_way.MANIFEST, link, radio):
        chances = chances @ lost
    total = float(chances.sum())
    first_group = list(islice(_moves(plan, 0, link, radio), MAX_BLOCKS))  # stands for every group
    for (k, sent), alike in Counter(plan.groups).items():
        blocks = min(sent, MAX_BLOCKS)
        counts, moves = link.start(blocks), list(islice(cycle(first_group), blocks))
        if sent > MAX_BLOCKS:  # what is sent beyond those repeats them
            copies = [len(range(block, sent, MAX_BLOCKS)) for block in range(MAX_BLOCKS)]
            chains = {each: _repeated(link, moves, each) for each in set(copies)}
            counts = chains[copies[0]].start(blocks)
            moves = [chains[each].move() for each in copies]
        for move in moves:
            counts = step(counts, move)
        total += alike * float(counts[:, blocks - k + 1 :].sum())
    return min(total, 1)


def _moves(plan: one_way.Plan, group: int, link: PacketLoss, radio: int) -> Iterator[Move]:
    """For each packet of a group, when a radio cuts the line into packets of `radio` bytes."""
    move, last = cache(link.move), 0
    for place, (its_group, _) in enumerate(islice(plan.order(), _FOLLOWED)):
        if its_group == group:
            first = place * plan.packet_size // radio
            gap, last = first - last, ((place + 1) * plan.packet_size - 1) // radio
            yield move(gap, last - first + 1)


def _repeated(link: PacketLoss, moves: list[Move], copies: int) -> PacketLoss:
    """The chain of blocks that are lost only if all their copies are, which are far apart."""
    losses = [lost for _, lost in moves]
    one = float(np.mean([(link.states @ lost).sum() for lost in losses]) ** copies)
    two = float(np.mean([(link.states @ a @ b).sum() for a, b in pairwise(losses)]) ** copies)
    if not 0 < one < 1:
        return PacketLoss.of(min(one, 1))
    again = min(two / one, 1)
    return PacketLoss(min(one * (1 - again) / (1 - one), 1), again)
