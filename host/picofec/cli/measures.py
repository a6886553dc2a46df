"""What `picofec entropy` prints for each thing that it can measure."""

import itertools
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from picofec import tables, theory
from picofec.cli import output
from picofec.errors import LimitError
from picofec.theory import information, prefix
from picofec.theory.given import Source
from picofec.theory.joint import JointEntropies
from picofec.theory.markov import MarkovEstimate

SHORT = 16  # symbols that are listed unasked
MAX_LISTED = 2**16


@dataclass
class Report:
    """The same results twice: as facts for JSON, and as rows and tables for people."""

    unit: str
    facts: dict[str, Any] = field(default_factory=dict)
    rows: list[tuple[str, str]] = field(default_factory=list)
    listings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.facts["unit"] = self.unit

    def say(self, label: str, text: str, **facts: Any) -> None:
        self.rows.append((label, text))
        self.facts |= facts

    def amount(self, label: str, key: str, value: float, ending: str = "") -> None:
        unit = "decimal units" if self.unit == "decimal" else self.unit
        self.say(label, f"{_shown(value)} {unit}{ending}", **{key: value})

    def listing(self, key: str, entries: list[dict[str, Any]]) -> None:
        self.facts[key] = entries
        if entries:
            rows = [[_shown(value) for value in entry.values()] for entry in entries]
            self.listings.append(output.table([list(entries[0]), *rows]))

    def text(self) -> str:
        return "\n\n".join([output.table(self.rows), *self.listings])


@dataclass(frozen=True)
class Detail:
    symbol_bits: float | None
    extension: int | None
    listed: bool


def of_sample(report: Report, sample: theory.Sample, order: int | None, detail: Detail) -> None:
    estimate = theory.estimate_markov(sample, order or 0, report.unit)
    counts = estimate.symbols.counts.tolist()
    report.say("measured", f"{sum(counts):,} {sample.kind}", kind=sample.kind, length=sum(counts))
    if not counts:
        report.amount("entropy", "entropy", 0.0)
        report.facts |= {"distinct": 0, "least_total_bits": 0}
        return
    named = len(counts) <= MAX_LISTED
    labels = [sample.name(key) for key in estimate.symbols.keys.tolist()] if named else None
    source = Source(information.shares(counts).tolist(), labels, counts)
    room = sample.symbol_bits if detail.symbol_bits is None else detail.symbol_bits
    of_source(report, source, Detail(room, detail.extension, detail.listed))
    if bands := {b: theory.entropy_of_counts(n, report.unit) for b, n in sample.bands.items()}:
        report.say("each band alone", _shown(bands), bands=bands)
    if order is not None:
        _of_estimate(report, estimate, detail.listed)


def _of_estimate(report: Report, estimate: MarkovEstimate, listed: bool) -> None:
    ending = f" per symbol, estimated at order {estimate.order}"
    report.amount("entropy rate", "entropy_rate", estimate.entropy_rate, ending)
    report.facts |= {"order": estimate.order, "sparse": estimate.sparse}
    if estimate.sparse:
        report.say("note", "too little data for this order: the source's rate is likely higher")
    if listed or len(estimate.groups.keys) <= SHORT:
        report.listing("contexts", [asdict(context) for context in estimate.contexts()])


def of_source(report: Report, source: Source, detail: Detail) -> None:
    p, unit = source.probabilities, report.unit
    entropy = theory.entropy(p, unit)
    report.say("symbols", f"{len(p):,} different", distinct=len(p))
    report.amount("entropy", "entropy", entropy, " per symbol")
    report.amount("if equally likely", "max_entropy", theory.redundancy(p, unit=unit).room)
    spare = theory.redundancy(p, detail.symbol_bits, unit)
    ending = f" per symbol, {spare.relative:.2%} of {_shown(spare.room)}"
    report.amount("redundancy", "redundancy", spare.absolute, ending)
    report.facts["relative_redundancy"] = spare.relative
    if source.counts:
        least = theory.least_bits(source.counts)
        text = f"{least:,} bits, if symbols are independent"
        report.say("least length", text, least_total_bits=least)
        if detail.symbol_bits is not None:
            total = round(detail.symbol_bits * sum(source.counts))
            text = f"{total:,} bits, of which {total - least:,} are redundant"
            report.say("present length", text, total_bits=total, redundant_bits=total - least)
    if _is_listed(len(p), detail.listed):
        report.listing("symbols", _symbols(_names(source.labels, len(p)), p, unit, source.counts))
    if order := detail.extension:
        report.amount(f"extension {order}", "extension_entropy", order * entropy, " per group")
        if _is_listed(len(p) ** min(order, 64), detail.listed) and (detail.listed or order <= 20):
            groups = theory.extension(p, order).tolist()
            names = map(" ".join, itertools.product(_names(source.labels, len(p)), repeat=order))
            report.listing("extension", _symbols(list(names), groups, unit))


def _is_listed(count: int, asked: bool) -> bool:
    if asked and count > MAX_LISTED:
        raise LimitError(f"over {MAX_LISTED:,} symbols are too many to list: leave out --symbols")
    return asked or count <= SHORT


def _symbols(
    names: list[str], p: list[float], unit: str, counts: list[int] | None = None
) -> list[dict[str, Any]]:
    return [
        {"symbol": name}
        | ({"count": counts[n]} if counts else {})
        | {
            "probability": p[n],
            "information": theory.information_content(p[n], unit) if p[n] else None,
        }
        for n, name in enumerate(names)
    ]


def of_table(report: Report, table: tables.NumberTable) -> None:
    """The table as it was read, so that a misreading can be seen. JSON has all of it."""
    report.facts["table"] = vars(table)
    height, width = len(table.rows), len(table.rows[0])
    lines = [["as read", *map(_shown, _names(table.column_labels, width)[:SHORT])]]
    for label, row in zip(_names(table.row_labels, height), table.rows[:SHORT], strict=False):
        lines.append([_shown(label), *(f"{value:.12g}" for value in row[:SHORT])])
    rest = (
        f"\n... ({height:,} by {width:,} in all: see --json)" if max(height, width) > SHORT else ""
    )
    report.listings.append(output.table(lines) + rest)


def _as_read(report: Report, key: str, values: Sequence[float]) -> None:
    rest = f" ... ({len(values):,} in all)" if len(values) > SHORT else ""
    report.say(key, _shown(tuple(values[:SHORT])) + rest, **{key: values})


def of_markov(report: Report, table: tables.NumberTable) -> None:
    chain = theory.markov_source(table.rows, report.unit)
    names = _names(table.row_labels or table.column_labels, len(table.rows))
    report.amount("entropy rate", "entropy_rate", chain.entropy_rate, " per symbol")
    report.amount("without memory", "entropy", theory.entropy(chain.stationary, report.unit))
    report.facts |= {
        "stationary": chain.stationary,
        "period": chain.period,
        "transient": chain.transient,
    }
    if chain.period > 1:
        report.say("period", f"{chain.period}: the chain cycles, so these are averages over time")
    if chain.transient:
        report.say("left for good", _shown(tuple(names[state] for state in chain.transient)))
    states = zip(names, chain.stationary, chain.state_entropies, strict=True)
    report.listing("states", [{"state": s, "stationary": p, "entropy": h} for s, p, h in states])


def of_joint(report: Report, rows: list[list[float]]) -> None:
    report.say("table", f"{len(rows)} rows (X) by {len(rows[0])} columns (Y)")
    _entropies(report, theory.joint_entropies(rows, report.unit))


def of_pair(report: Report, sample: theory.Sample, against: str) -> None:
    other = theory.Sample.of_file(against, sample.kind)
    report.say("measured", f"pairs of {sample.kind}", kind=sample.kind)
    _entropies(report, theory.joint_of_samples(sample, other, report.unit))


def _entropies(report: Report, found: JointEntropies) -> None:
    report.amount("H(X)", "entropy_x", found.x)
    report.amount("H(Y)", "entropy_y", found.y)
    report.amount("joint H(X,Y)", "joint_entropy", found.joint)
    report.amount("conditional H(X|Y)", "entropy_x_given_y", found.x_given_y)
    report.amount("conditional H(Y|X)", "entropy_y_given_x", found.y_given_x)
    report.amount("mutual I(X;Y)", "mutual_information", found.mutual)


def of_channel(report: Report, table: tables.NumberTable, source: Source | None) -> None:
    found = theory.channel_capacity(table.rows, report.unit)
    report.say("channel", f"{len(table.rows)} inputs (X), {len(table.rows[0])} outputs (Y)")
    bound = f", or up to {found.at_most:.6g}" if found.at_most - found.capacity > 1e-6 else ""
    report.amount("capacity", "capacity", found.capacity, f" per use{bound}")
    best = ", ".join(f"{round(p, 5):g}" for p in found.inputs)
    report.say("best inputs", best, capacity_at_most=found.at_most, best_inputs=found.inputs)
    if source:
        p = source.in_order_of(table.row_labels)
        _as_read(report, "probabilities", p)
        _entropies(report, theory.joint_of_channel(table.rows, p, report.unit))


def of_words(report: Report, words: list[str], radix: int | None, source: Source | None) -> None:
    pair, twice = theory.prefix_pair(words), theory.ambiguity(words)
    radix = prefix.radix_of(words) if radix is None else radix
    report.say(
        "words", _shown(tuple(words)) if len(words) <= SHORT else f"{len(words):,}", words=words
    )
    _kraft(report, words, radix)
    text = f"no: {_shown(pair[1])} begins with {_shown(pair[0])}" if pair else "yes"
    report.say("prefix code", text, prefix_free=not pair, prefix_pair=pair)
    text = "yes"
    if twice and twice.one == twice.other:
        text = f"no: {_shown(twice.text)} stands for two symbols"
    elif twice:
        text = f"no: {_shown(twice.text)} is both {_shown(twice.one)} and {_shown(twice.other)}"
    report.say(
        "uniquely decodable", text, uniquely_decodable=not twice, ambiguity=twice and asdict(twice)
    )
    if source:
        _efficiency(report, [len(word) for word in words], radix, source)


def of_lengths(
    report: Report, lengths: list[float], radix: int | None, source: Source | None
) -> None:
    radix = 2 if radix is None else radix
    _as_read(report, "lengths", lengths)
    _kraft(report, lengths, radix)
    if source:
        _efficiency(report, lengths, radix, source)


def _kraft(report: Report, code: list[str] | list[float], radix: int) -> None:
    total = theory.kraft_sum(code, radix)
    some = "some" if total <= 1 else "no"
    text = f"{float(total):.6g} at radix {radix}: {some} prefix code has these lengths"
    report.say("Kraft sum", text, kraft_sum=float(total), radix=radix, kraft_holds=total <= 1)


def _efficiency(report: Report, lengths: Sequence[float], radix: int, source: Source) -> None:
    mean = theory.mean_length(lengths, source.probabilities)
    entropy = theory.entropy(source.probabilities, report.unit)
    room = mean * theory.information_content(1 / radix, report.unit)
    _as_read(report, "probabilities", source.probabilities)
    report.say("mean length", f"{mean:.6g} letters", mean_length=mean)
    report.amount("entropy", "entropy", entropy, " per symbol")
    report.amount("redundancy", "redundancy", room - entropy, " per symbol")
    report.say("efficiency", f"{entropy / room:.2%}", efficiency=entropy / room)


def _names(labels: list[str] | None, count: int) -> list[str]:
    return labels or [str(number) for number in range(1, count + 1)]


def _shown(value: object) -> str:
    """For a terminal: numbers rounded, and symbols in quotes if they could not be seen."""
    match value:
        case None:
            return "infinite"
        case float():
            return f"{value if abs(value) > 1e-14 else 0:.6g}"
        case tuple():
            return " ".join(map(_shown, value))
        case dict():
            return ", ".join(f"{_shown(key)} {_shown(item)}" for key, item in value.items())
        case str() if not (value and value.isprintable() and value == value.strip()):
            return repr(value)
    return str(value)
