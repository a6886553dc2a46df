"""Sources, channels and samples, from Python values or from what a user types or saves."""

import itertools
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from picofec import parsing, tables
from picofec.channels import Channel
from picofec.errors import InputError
from picofec.theory import discrete, information
from picofec.theory.information import Numbers, Table
from picofec.theory.samples import Sample

# A text is typed numbers, or @FILE.
Listed = str | Numbers | Mapping[Any, float]
Tabled = str | Table | tables.NumberTable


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


def numbers(text: Listed, as_counts: bool, layout: tables.Layout | None) -> tables.NumberList:
    if isinstance(text, str):
        return tables.read_list(text, counts=as_counts, layout=layout)
    if not isinstance(text, Iterable):
        raise TypeError(
            f"give a list or a dict of numbers, or a text; this is {type(text).__name__}"
        )
    if isinstance(text, Mapping):
        return replace(numbers(text.values(), as_counts, layout), labels=list(map(str, text)))
    return tables.NumberList(information.weights(text, "the values").tolist(), None)


def source(text: Listed, as_counts: bool, layout: tables.Layout | None = None) -> Source:
    read = numbers(text, as_counts, layout)
    if not as_counts:
        return Source(information.distribution(read.values).tolist(), read.labels)
    p = information.shares(read.values).tolist()
    whole = all(value.is_integer() for value in read.values)
    return Source(p, read.labels, [int(value) for value in read.values] if whole else None)


def code(words: str | Iterable[str] | Mapping[Any, str]) -> tuple[list[str], list[str] | None]:
    """A code's words, and the symbols that they stand for, if those are given."""
    if isinstance(words, str):
        return tables.read_code(words)
    if isinstance(words, Mapping):
        return list(words.values()), list(map(str, words))
    if not isinstance(words, Iterable):
        raise TypeError(f"give a list or a dict of words; this is {type(words).__name__}")
    return list(words), None


def sample(file: str | Path | None, text: str | bytes | None, kind: str | None) -> Sample:
    kind = kind and str(kind).lower()
    if text is None:
        return Sample.of_file(file or "", kind)
    if kind and kind not in ("bytes", "characters"):
        raise InputError('`text=` is measured with `kind="characters"` or `kind="bytes"`')
    if isinstance(text, str):
        return Sample.of(text.encode(errors="surrogateescape") if kind == "bytes" else text)
    if not isinstance(text, bytes | bytearray | memoryview):
        raise TypeError(f"`text=` takes a str or bytes; this is {type(text).__name__}")
    return Sample.of(parsing.decode(bytes(text)) if kind == "characters" else text)


def table(text: Tabled, as_counts: bool, layout: tables.Layout | None = None) -> tables.NumberTable:
    if isinstance(text, str):
        return tables.read_table(text, counts=as_counts, layout=layout)
    if isinstance(text, tables.NumberTable):
        return text
    return tables.NumberTable(information.weights(text, "the values", 2).tolist(), None, None)


def joint(text: Tabled, as_counts: bool) -> list[list[float]]:
    """P(x, y). Counts are scaled so that the whole table sums to 1."""
    rows = table(text, as_counts).rows
    if as_counts:
        rows = information.shares(itertools.chain(*rows)).reshape(len(rows), -1).tolist()
    return rows


def conditional(text: Tabled, as_counts: bool) -> tables.NumberTable:
    """P(y | x). Counts are scaled so that each row sums to 1."""
    read = table(text, as_counts)
    if not as_counts:
        return read
    return replace(read, rows=[information.shares(row).tolist() for row in read.rows])


def channel(text: str, as_counts: bool) -> tables.NumberTable:
    """P(y | x), from a table or from a spec."""
    return conditional(channel_table(text, as_counts), as_counts)


def channel_table(
    text: Tabled | Channel, as_counts: bool, layout: tables.Layout | None = None
) -> tables.NumberTable:
    """A channel's table as it is given, or that of its spec.

    >>> channel_table("bsc:0,25", False).rows
    [[0.75, 0.25], [0.25, 0.75]]
    """
    if isinstance(text, str) and re.match(r"[a-zA-Z]{2,}:", text):
        text = discrete.matrix_of(parsing.expand(re.sub(r":\s*0,(?=\d+$)", ":0.", text)))
    return table(discrete.matrix_of(text) if isinstance(text, Channel) else text, as_counts, layout)
