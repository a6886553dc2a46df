"""Sources, channels and samples, from what a user types or saves."""

import itertools
import re
from dataclasses import dataclass, replace

from picofec import tables, textfiles
from picofec.errors import InputError
from picofec.theory import information
from picofec.theory.samples import Sample


@dataclass(frozen=True)
class Source:
    probabilities: list[float]
    labels: list[str] | None
    counts: list[int] | None = None

    def in_order_of(self, names: list[str] | None) -> list[float]:
        """The probabilities in the order of these names, if those are its own labels."""
        labels = self.labels
        if labels and names and len(set(names)) == len(names) and sorted(labels) == sorted(names):
            return [self.probabilities[labels.index(name)] for name in names]
        return self.probabilities

    def ordered(self, names: list[str] | None) -> "Source":
        """The source in the order of these names, if those are its own labels."""
        is_own = names and self.labels and sorted(names) == sorted(self.labels)
        return Source(self.in_order_of(names), names) if is_own else self


def source(text: str, as_counts: bool, layout: tables.Layout | None = None) -> Source:
    read = tables.read_list(text, counts=as_counts, layout=layout)
    if not as_counts:
        return Source(information.distribution(read.values).tolist(), read.labels)
    p = information.shares(read.values).tolist()
    whole = all(value.is_integer() for value in read.values)
    return Source(p, read.labels, [int(value) for value in read.values] if whole else None)


def sample(file: str | None, text: str | None, kind: str | None) -> Sample:
    if text is None:
        return Sample.of_file(file or "", kind and kind.lower())
    if kind and kind.lower() not in ("bytes", "characters"):
        raise InputError("--text is measured --as characters or --as bytes")
    as_bytes = kind and kind.lower() == "bytes"
    return Sample.of(text.encode(errors="surrogateescape") if as_bytes else text)


def _table(text: str | tables.NumberTable, as_counts: bool) -> tables.NumberTable:
    return tables.read_table(text, counts=as_counts) if isinstance(text, str) else text


def joint(text: str | tables.NumberTable, as_counts: bool) -> list[list[float]]:
    """P(x, y). Counts are scaled so that the whole table sums to 1."""
    rows = _table(text, as_counts).rows
    if as_counts:
        rows = information.shares(itertools.chain(*rows)).reshape(len(rows), -1).tolist()
    return rows


def conditional(text: str | tables.NumberTable, as_counts: bool) -> tables.NumberTable:
    """P(y | x). Counts are scaled so that each row sums to 1."""
    table = _table(text, as_counts)
    if not as_counts:
        return table
    return replace(table, rows=[information.shares(row).tolist() for row in table.rows])


def channel(text: str, as_counts: bool) -> tables.NumberTable:
    """P(y | x), from a table or from a spec."""
    return conditional(channel_table(text, as_counts), as_counts)


def channel_table(
    text: str, as_counts: bool, layout: tables.Layout | None = None
) -> tables.NumberTable:
    """A channel's table as it is given, or that of its spec.

    >>> channel_table("bsc:0,25", False).rows
    [[0.75, 0.25], [0.25, 0.75]]
    """
    if not re.match(r"[a-zA-Z]{2,}:", text):
        return tables.read_table(text, counts=as_counts, layout=layout)
    from picofec import channels
    from picofec.channels.memoryless import Bsc
    from picofec.channels.soft import Erasure

    match channels.channel(textfiles.expand(re.sub(r":\s*0,(?=\d+$)", ":0.", text))):
        case Bsc(p=p):
            return tables.NumberTable([[1 - p, p], [p, 1 - p]], None, None)
        case Erasure(p=p):
            return tables.NumberTable([[1 - p, p, 0], [0, p, 1 - p]], None, None)
    raise InputError("--channel takes a matrix, bsc:P or erasure:P")
