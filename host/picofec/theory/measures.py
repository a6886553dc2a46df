"""All the information measures of one source, table, channel or code."""

import itertools
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from picofec import tables, theory
from picofec.channels import ChannelLike
from picofec.errors import InputError, LimitError, whole_argument
from picofec.theory import given, information, prefix
from picofec.theory.given import Listed, Source, Tabled
from picofec.theory.joint import JointEntropies
from picofec.theory.markov import MAX_LISTED, Context

SHORT = 16  # symbols that are listed unasked

# For each thing that can be measured, the arguments that may go with it.
_COMPANIONS = {
    "markov": "as_counts",
    "joint": "as_counts",
    "channel": "probabilities counts as_counts",
    "words": "probabilities counts as_counts radix",
    "lengths": "probabilities counts as_counts radix",
    "against": "file text kind",
    "file": "kind order extension symbol_bits symbols",
    "text": "kind order extension symbol_bits symbols",
    "probabilities": "as_counts extension symbol_bits symbols",
    "counts": "as_counts extension symbol_bits symbols",
}

Listing = list[dict[str, Any]]


@dataclass(repr=False)
class Measures:
    """What `entropy` found, in its `unit`. What does not apply to the subject is None.

    >>> entropy(joint=[[0.5, 0], [0, 0.5]]).mutual_information
    1.0
    """

    unit: str
    table: tables.NumberTable | None = None  # as it was read
    probabilities: list[float] | None = None  # of a channel's inputs, or of a code's words

    # Of a source. Entropies and redundancies are per symbol.
    kind: str | None = None  # bytes, characters or pixels
    length: int | None = None  # symbols in all
    distinct: int | None = None
    entropy: float | None = None  # without memory
    max_entropy: float | None = None  # if all symbols were equally likely
    room: float | None = None  # that a symbol takes: `symbol_bits`, or else `max_entropy`
    redundancy: float | None = None
    relative_redundancy: float | None = None
    least_total_bits: int | None = None  # if the symbols are independent
    total_bits: int | None = None  # as they are stored now
    redundant_bits: int | None = None
    symbols: Listing | None = None  # each with its count, probability and information
    extension_entropy: float | None = None  # per group
    extension: Listing | None = None  # the groups, like `symbols`
    bands: dict[str, float] | None = None  # the entropy of each colour alone

    # Of a source with memory.
    entropy_rate: float | None = None
    order: int | None = None  # at which the rate is estimated
    sparse: bool | None = None  # there is too little data, and the estimate is too low
    contexts: list[Context] | None = None  # the estimated chain
    stationary: tuple[float, ...] | None = None  # the share of time in each state
    period: int | None = None
    transient: tuple[int, ...] | None = None  # the states that are left for good, from 0
    states: Listing | None = None  # each with its share and entropy

    # Of two sources, or of a channel from X to Y.
    entropy_x: float | None = None
    entropy_y: float | None = None
    joint_entropy: float | None = None
    entropy_x_given_y: float | None = None
    entropy_y_given_x: float | None = None
    mutual_information: float | None = None
    capacity: float | None = None  # per use, which `best_inputs` reach
    capacity_at_most: float | None = None
    best_inputs: tuple[float, ...] | None = None

    # Of a code.
    words: list[str] | None = None
    lengths: list[float] | None = None
    radix: int | None = None
    kraft_sum: float | None = None
    kraft_holds: bool | None = None  # some prefix code has these lengths
    prefix_free: bool | None = None
    prefix_pair: tuple[str, str] | None = None  # a word, and another that begins with it
    uniquely_decodable: bool | None = None
    ambiguity: prefix.Ambiguity | None = None  # a text that splits into words in two ways
    mean_length: float | None = None  # in letters
    efficiency: float | None = None
    distance: int | None = None  # of words of one length

    def __repr__(self) -> str:
        found = (f"{name}={value!r}" for name, value in vars(self).items() if value is not None)
        return f"Measures({', '.join(found)})"


def entropy(
    data: bytes | Path | Listed | None = None,
    *,
    file: str | Path | None = None,
    text: str | bytes | None = None,
    probabilities: Listed | None = None,
    counts: Listed | None = None,
    markov: Tabled | None = None,
    joint: Tabled | None = None,
    channel: Tabled | ChannelLike | None = None,
    words: str | Iterable[str] | Mapping[Any, str] | None = None,
    lengths: Listed | None = None,
    against: str | Path | None = None,
    kind: str | None = None,
    as_counts: bool = False,
    unit: str = "bits",
    order: int | None = None,
    extension: int | None = None,
    symbol_bits: float | None = None,
    radix: int | None = None,
    symbols: bool = False,
    header: bool | None = None,
    labels: bool | None = None,
    totals: bool | None = None,
    long: bool | None = None,
) -> Measures:
    """Measure the information in one thing: data, a source, a table, a channel or a code.

    A list is a sequence, an array, or a dict whose keys name the symbols. A table is nested lists
    or an array. Either may also be text as on the command line: "0.9,0.1; 0.2,0.8", or "@FILE".
    For one number alone, see the functions in `picofec.theory`.

    Args:
        data: Short for `text` (a str or bytes), `file` (a Path) or `probabilities` (a list).
        file: Measured by its pixels if it is named like an image, and else by its bytes.
        text: Its characters, or bytes.
        probabilities: A list: of a source, of the inputs of `channel`, or of a code's words.
        counts: In their place, how often each symbol occurs.
        markov: A table of transitions, in which each row sums to 1.
        joint: A table of P(x, y), with a row for each x.
        channel: A table of P(y | x) with a row for each x, "bsc:P" or "erasure:P".
        words: Code words to test, such as ["0", "10", "11"], or a dict from symbols to words.
        lengths: A list of word lengths, for the Kraft sum.
        against: A file whose symbols are paired with those of the text or the file.
        kind: What a symbol is: "bytes", "characters" or "pixels".
        as_counts: Scale the numbers given, so that they sum to 1.
        unit: "bits", "nats" or "decimal".
        order: Estimate a Markov source with this many symbols of memory.
        extension: Also measure the source of groups of this many symbols.
        symbol_bits: The bits that a symbol takes now, for the redundancy.
        radix: The number of letters that code words may use.
        symbols: List every symbol, group and transition, even if there are over 16.
        header: Whether the numbers in the first row of a text are names. None is to work it out.
        labels: Likewise, whether those in the first column are.
        totals: Likewise, whether the last row or column holds sums.
        long: Likewise, whether each row is an x, a y and their weight.

    >>> entropy("abracadabra").least_total_bits, entropy({"a": 0.5, "b": 0.25, "c": 0.25}).entropy
    (23, 1.5)
    >>> round(entropy(channel="bsc:0.01").capacity, 4), entropy(words=["0", "01"]).prefix_free
    (0.9192, False)
    """
    asked = {name: it for name, it in locals().items() if it is not None and it is not False}
    if asked.pop("data", None) is not None:
        if (name := _argument_for(data)) in asked:
            raise InputError(f"the first argument stands for `{name}=`: leave one of them out")
        asked[name] = data
        return entropy(**asked)
    order, extension, radix = (
        whole_argument(name, asked[name]) if name in asked else None
        for name in ("order", "extension", "radix")
    )
    layout = tables.Layout(header, labels, totals, long)
    subject = _subject([name for name in asked if name not in ("unit", *vars(layout))])
    if file == against == "-":
        raise InputError("only one of the two inputs can be standard input")
    found = Measures(information.unit_name(unit))
    is_table = subject in ("markov", "joint", "channel")
    has_numbers = is_table or asked.keys() & {"probabilities", "counts", "lengths"}
    if (long is not None and not is_table) or (layout != tables.Layout() and not has_numbers):
        raise InputError(
            "`header=`, `labels=` and `totals=` describe a list or a table, `long=` a table"
        )

    source, listed = None, probabilities if counts is None else counts
    if listed is not None:  # beside a table or the lengths, the layout is theirs
        its_layout = None if is_table or lengths is not None else layout
        source = given.source(listed, as_counts or counts is not None, its_layout)
    if markov is not None:
        found.table = given.table(markov, as_counts, layout)
        _of_markov(found, given.conditional(found.table, as_counts))
    elif joint is not None:
        found.table = given.table(joint, as_counts, layout)
        _of_pair(found, theory.joint_entropies(given.joint(found.table, as_counts), unit))
    elif channel is not None:
        found.table = given.channel_table(channel, as_counts, layout)
        _of_channel(found, given.conditional(found.table, as_counts), source)
    elif words is not None:
        code, names = given.code(words)
        _of_words(found, code)
        _of_lengths(found, code, radix, source and source.ordered(names))
    elif lengths is not None:
        read = given.numbers(lengths, True, layout)
        found.lengths = read.values
        _of_lengths(found, read.values, radix, source and source.ordered(read.labels))
    elif source is not None:
        _of_source(found, source, symbol_bits, extension, symbols)
    else:
        sample = given.sample(file, text, kind)
        found.kind = sample.kind
        if against is not None:
            other = theory.Sample.of_file(os.fspath(against), sample.kind)
            _of_pair(found, theory.joint_of_samples(sample, other, unit))
        elif source := _of_sample(found, sample, order, symbols):
            room = sample.symbol_bits if symbol_bits is None else symbol_bits
            _of_source(found, source, room, extension, symbols)
    return found


def _argument_for(data: object) -> str:
    if isinstance(data, list | tuple | np.ndarray) and any(map(np.ndim, data[:1])):
        raise InputError("say what the table holds: give it as `joint=`, `channel=` or `markov=`")
    if isinstance(data, str | bytes | bytearray | memoryview):
        return "text"
    return "file" if isinstance(data, Path) else "probabilities"


def _subject(asked: list[str]) -> str:
    """The one thing that these arguments ask to measure."""
    subject = next((name for name in _COMPANIONS if name in asked), None)
    if subject is None or (subject == "against" and ("file" in asked) == ("text" in asked)):
        raise InputError(
            "give one thing to measure: a file, `text=`, `probabilities=`, `counts=`, `markov=`, "
            "`joint=`, `channel=`, `words=` or `lengths=`"
        )
    if "probabilities" in asked and "counts" in asked:
        raise InputError("give `probabilities=` or `counts=`, not both")
    for name in asked:
        if name not in (subject, *_COMPANIONS[subject].split()):
            one, other = ("a file" if each == "file" else f"`{each}=`" for each in (name, subject))
            raise InputError(f"{one} does not go with {other}: leave one of them out")
    return subject


def _of_sample(
    found: Measures, sample: theory.Sample, order: int | None, listed: bool
) -> Source | None:
    """What only data can show. The result is its symbols as a source, if it has any."""
    estimate = theory.estimate_markov(sample, order or 0, found.unit)
    counts = estimate.symbols.counts.tolist()
    found.length = sum(counts)
    if not counts:
        found.entropy, found.distinct, found.least_total_bits = 0.0, 0, 0
        return None
    if sample.bands:
        found.bands = {b: theory.entropy_of_counts(n, found.unit) for b, n in sample.bands.items()}
    if order is not None:
        found.entropy_rate, found.order = estimate.entropy_rate, order
        found.sparse = estimate.sparse
        if listed or len(estimate.groups.keys) <= SHORT:
            found.contexts = estimate.contexts()
    named = len(counts) <= MAX_LISTED
    labels = [sample.name(key) for key in estimate.symbols.keys.tolist()] if named else None
    return Source(information.shares(counts).tolist(), labels, counts)


def _of_source(
    found: Measures, source: Source, symbol_bits: float | None, order: int | None, listed: bool
) -> None:
    p, unit = source.probabilities, found.unit
    found.distinct, found.entropy = len(p), theory.entropy(p, unit)
    found.max_entropy = theory.redundancy(p, unit=unit).room
    spare = theory.redundancy(p, symbol_bits, unit)
    found.room, found.redundancy = spare.room, spare.absolute
    found.relative_redundancy = spare.relative
    if source.counts:
        found.least_total_bits = theory.least_bits(source.counts)
        if symbol_bits is not None:
            found.total_bits = round(symbol_bits * sum(source.counts))
            found.redundant_bits = found.total_bits - found.least_total_bits
    if _is_listed(len(p), listed):
        found.symbols = _listing(names_of(source.labels, len(p)), p, unit, source.counts)
    if order is not None:
        if order < 1:
            raise InputError(f"`extension=` is 1 or more, not {order}")
        found.extension_entropy = order * found.entropy
        if _is_listed(len(p) ** min(order, 64), listed) and (listed or order <= 20):
            groups = theory.extension(p, order).tolist()
            names = itertools.product(names_of(source.labels, len(p)), repeat=order)
            found.extension = _listing(map(" ".join, names), groups, unit)


def _is_listed(count: int, asked: bool) -> bool:
    if asked and count > MAX_LISTED:
        raise LimitError(f"over {MAX_LISTED:,} symbols are too many to list: leave out `symbols=`")
    return asked or count <= SHORT


def _listing(
    names: Iterable[str], p: list[float], unit: str, counts: list[int] | None = None
) -> Listing:
    return [
        {"symbol": name}
        | ({"count": counts[n]} if counts else {})
        | {"probability": p[n]}
        | {"information": theory.information_content(p[n], unit) if p[n] else None}
        for n, name in enumerate(names)
    ]


def _of_markov(found: Measures, table: tables.NumberTable) -> None:
    chain = theory.markov_source(table.rows, found.unit)
    found.entropy_rate, found.stationary = chain.entropy_rate, chain.stationary
    found.entropy = theory.entropy(chain.stationary, found.unit)
    found.period, found.transient = chain.period, chain.transient
    names = names_of(table.row_labels or table.column_labels, len(table.rows))
    states = zip(names, chain.stationary, chain.state_entropies, strict=True)
    found.states = [{"state": s, "stationary": p, "entropy": h} for s, p, h in states]


def _of_pair(found: Measures, pair: JointEntropies) -> None:
    found.entropy_x, found.entropy_y, found.joint_entropy = pair.x, pair.y, pair.joint
    found.entropy_x_given_y, found.entropy_y_given_x = pair.x_given_y, pair.y_given_x
    found.mutual_information = pair.mutual


def _of_channel(found: Measures, table: tables.NumberTable, source: Source | None) -> None:
    best = theory.channel_capacity(table.rows, found.unit)
    found.capacity, found.capacity_at_most = best.capacity, best.at_most
    found.best_inputs = best.inputs
    if source:
        found.probabilities = source.in_order_of(table.row_labels)
        _of_pair(found, theory.joint_of_channel(table.rows, found.probabilities, found.unit))


def _of_words(found: Measures, words: list[str]) -> None:
    found.words, found.distance = words, prefix.distance(words)
    found.prefix_pair, found.ambiguity = theory.prefix_pair(words), theory.ambiguity(words)
    found.prefix_free, found.uniquely_decodable = not found.prefix_pair, not found.ambiguity


def _of_lengths(
    found: Measures, code: list[str] | list[float], radix: int | None, source: Source | None
) -> None:
    found.radix = prefix.radix_of(found.words or ()) if radix is None else radix
    total = theory.kraft_sum(code, found.radix)
    found.kraft_sum, found.kraft_holds = float(total), total <= 1
    if source:
        lengths: Sequence[float] = found.lengths or [len(word) for word in found.words or ()]
        found.probabilities = source.probabilities
        found.mean_length = theory.mean_length(lengths, source.probabilities)
        found.entropy = theory.entropy(source.probabilities, found.unit)
        room = found.mean_length * theory.information_content(1 / found.radix, found.unit)
        found.redundancy, found.efficiency = room - found.entropy, found.entropy / room


def names_of(labels: list[str] | None, count: int) -> list[str]:
    """The labels, or else numbers from 1."""
    return labels or [str(number) for number in range(1, count + 1)]
