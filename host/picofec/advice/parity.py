"""How much parity makes up for lost packets: for datagrams, and for a file."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from picofec.advice.packet_loss import PacketLoss
from picofec.packets import one_way
from picofec.packets._shared import datagrams

_BLOCKS = 256  # of a file's group. What is sent beyond those repeats them
_OVERHEADS = [*(np.arange(200) / 100).tolist(), *(np.arange(20, 201) / 10).tolist()]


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
    loss: float  # an estimate of the chance that one sending leaves the file incomplete
    link: PacketLoss  # of the transfer's packets


def groupings(link: PacketLoss) -> Iterator[Grouping]:
    """Every k and n. A group's lost payloads stay lost if it loses more than n - k datagrams."""
    yield Grouping(1, 1, 0, 0, link.rate, link)
    counts = link.start(datagrams.MAX_K + datagrams.MAX_PARITY)
    for k in range(1, datagrams.MAX_K + 1):
        counts = link.step(counts)
        shares = counts * np.arange(counts.shape[1]) / k  # each chance, times the payloads lost
        for parity in range(1, datagrams.MAX_PARITY + 1):
            shares = link.step(shares)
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


def cheapest_sending(link: PacketLoss, size: int, checks: int, max_loss: float) -> Sending:
    """With the least overhead that meets the target, or else with the most that is tried."""

    def sending(overhead: float) -> Sending:
        plan = one_way.Plan(size, overhead, checks)
        return Sending(overhead, checks, plan.line_bytes, failure(plan, link), link)

    least = bisect_left(_OVERHEADS, one_way.least_overhead(checks))
    last = len(_OVERHEADS) - 1
    place = bisect_left(_OVERHEADS, True, least, last, key=lambda it: sending(it).loss <= max_loss)
    return sending(_OVERHEADS[place])


def failure(plan: one_way.Plan, link: PacketLoss) -> float:
    """The chances that a group gets too few blocks, and that no manifest arrives, added up."""
    first_turn = takewhile(lambda packet: not packet[1], plan.order())
    stride = sum(group != one_way.MANIFEST for group, _ in first_turn)
    apart = link.every(plan.line_bytes // plan.packet_size // plan.manifests)
    total = apart.rate * apart.after_loss ** (plan.manifests - 1)
    for (k, sent), alike in Counter(plan.groups).items():
        copies = [len(range(block, sent, _BLOCKS)) for block in range(min(sent, _BLOCKS))]
        chains = {times: link.every(stride).repeated(times) for times in set(copies)}
        counts = chains[copies[0]].start(len(copies))
        for times in copies:
            counts = chains[times].step(counts)
        total += alike * float(counts[:, len(copies) - k + 1 :].sum())
    return min(total, 1)
