"""The channel on which bytes are lost and inserted."""

from typing import Self

import numpy as np

from picofec.channels._chance import Chance, generator
from picofec.channels.base import SlippingChannel
from picofec.channels.memoryless import Trials
from picofec.channels.traffic import Line, Traffic
from picofec.parsing.spec import Spec, spell


class Slip(SlippingChannel):
    """Each byte is lost with probability `drop`, and followed by a random one with `insert`.

    >>> Slip(1).apply(b"gone"), len(Slip(0, insert=1).apply(b"four").data)
    (Bits(''), 8)
    """

    family, example = "slip", "slip:0.0001,insert=1e-05"

    def __init__(self, drop: float, insert: float = 0) -> None:
        self.drop, self.insert = drop, insert
        self.chance = drop + (1 - drop) * insert
        self.spec = spell(f"slip:{drop:.12g}", insert=bool(insert) and f"{insert:.12g}")

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        spec.rename(["p"], "drop")
        drop = spec.real("drop", default=0 if spec.has("insert") else None, positional=True)
        return cls(drop, spec.real("insert", default=0))

    def open_line(self, rng: Chance) -> Line:
        dropping, inserting, filling = generator(rng).spawn(3)
        drops, inserts = Trials(self.drop, dropping), Trials(self.insert, inserting)

        def line(traffic: Traffic, rate: float) -> Traffic:
            count = traffic.data.size
            # Each byte has two slots after this: its own, and one for a byte that follows it.
            taken = np.column_stack([~drops(1, count)[0], inserts(1, count)[0]])
            source, is_new = np.nonzero(taken)
            data, new = traffic.data[source], is_new.astype(bool)
            data[new] = filling.integers(0, 256, np.count_nonzero(new))
            return Traffic(traffic.sent, data, traffic.origin[source], traffic.stray[source] | new)

        return line
