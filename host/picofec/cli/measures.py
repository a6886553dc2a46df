"""What `picofec entropy` prints of the measures."""

from collections.abc import Iterator, Sequence
from dataclasses import is_dataclass
from typing import Any

from picofec.cli import output
from picofec.tables import NumberTable
from picofec.theory.measures import SHORT, Measures, names_of

Rows = Iterator[tuple[str, str]]

_OF_PAIRS = {
    "H(X)": "entropy_x",
    "H(Y)": "entropy_y",
    "joint H(X,Y)": "joint_entropy",
    "conditional H(X|Y)": "entropy_x_given_y",
    "conditional H(Y|X)": "entropy_y_given_x",
    "mutual I(X;Y)": "mutual_information",
}


def show(found: Measures, as_json: bool, extension: int | None, note: str) -> None:
    proofs = ("prefix_pair", "ambiguity") if found.words else ()  # null, if the words pass
    facts = {key: it for key, it in vars(found).items() if it is not None or key in proofs}
    facts.pop("room", None)
    facts |= {key: vars(it) for key, it in facts.items() if is_dataclass(it)}
    if found.contexts:
        facts["contexts"] = list(map(vars, found.contexts))
    if found.radix:
        rows = list(_of_code(found))
    elif found.states:
        rows = list(_of_markov(found, found.states))
    elif found.distinct is None:
        rows = list(_of_pair(found))
    else:
        rows = list(_of_source(found, extension))
    blocks = [output.table([*rows, ("note", note)] if note else rows)]
    if found.table:
        blocks.append(_as_read(found.table))
    for key in ("symbols", "extension", "contexts", "states"):
        if entries := facts.get(key):
            cells = [[_shown(value) for value in entry.values()] for entry in entries]
            blocks.append(output.table([list(entries[0]), *cells]))
    output.report(as_json, facts, "\n\n".join(blocks))


def _of_source(found: Measures, extension: int | None) -> Rows:
    if found.kind:
        yield "measured", f"{found.length:,} {found.kind}"
    if not found.distinct:
        yield "entropy", _amount(found, found.entropy)
        return
    yield "symbols", f"{found.distinct:,} different"
    yield "entropy", f"{_amount(found, found.entropy)} per symbol"
    yield "if equally likely", _amount(found, found.max_entropy)
    share = f"{found.relative_redundancy:.2%} of {_shown(found.room)}"
    yield "redundancy", f"{_amount(found, found.redundancy)} per symbol, {share}"
    if found.least_total_bits is not None:
        yield "least length", f"{found.least_total_bits:,} bits, if symbols are independent"
    if found.total_bits is not None:
        spare = f"of which {found.redundant_bits:,} are redundant"
        yield "present length", f"{found.total_bits:,} bits, {spare}"
    if extension:
        yield f"extension {extension}", f"{_amount(found, found.extension_entropy)} per group"
    if found.bands:
        yield "each band alone", _shown(found.bands)
    if found.order is not None:
        rate = _amount(found, found.entropy_rate)
        yield "entropy rate", f"{rate} per symbol, estimated at order {found.order}"
    if found.sparse:
        yield "note", "too little data for this order: the source's rate is likely higher"


def _of_markov(found: Measures, states: list[dict[str, Any]]) -> Rows:
    yield "entropy rate", f"{_amount(found, found.entropy_rate)} per symbol"
    yield "without memory", _amount(found, found.entropy)
    if found.period != 1:
        yield "period", f"{found.period}: the chain cycles, so these are averages over time"
    if found.transient:
        yield "left for good", _shown(tuple(states[n]["state"] for n in found.transient))


def _of_pair(found: Measures) -> Rows:
    rows = found.table.rows if found.table else []
    if found.capacity is not None and found.capacity_at_most is not None:
        is_open = found.capacity_at_most - found.capacity > 1e-6
        bound = f", or up to {found.capacity_at_most:.6g}" if is_open else ""
        yield "channel", f"{len(rows)} inputs (X), {len(rows[0])} outputs (Y)"
        yield "capacity", f"{_amount(found, found.capacity)} per use{bound}"
        yield "best inputs", ", ".join(f"{round(p, 5):g}" for p in found.best_inputs or ())
    elif rows:
        yield "table", f"{len(rows)} rows (X) by {len(rows[0])} columns (Y)"
    else:
        yield "measured", f"pairs of {found.kind}"
    if found.probabilities:
        yield "probabilities", _first_of(found.probabilities)
    if found.joint_entropy is not None:
        for label, name in _OF_PAIRS.items():
            yield label, _amount(found, getattr(found, name))


def _of_code(found: Measures) -> Rows:
    words, pair, twice = found.words, found.prefix_pair, found.ambiguity
    if words:
        yield "words", _shown(tuple(words)) if len(words) <= SHORT else f"{len(words):,}"
    else:
        yield "lengths", _first_of(found.lengths or [])
    verdict = f"{'some' if found.kraft_holds else 'no'} prefix code has these lengths"
    yield "Kraft sum", f"{found.kraft_sum:.6g} at radix {found.radix}: {verdict}"
    if words:
        text = f"no: {_shown(pair[1])} begins with {_shown(pair[0])}" if pair else "yes"
        yield "prefix code", text
        text = "yes"
        if twice and twice.one == twice.other:
            text = f"no: {_shown(twice.text)} stands for two symbols"
        elif twice:
            text = f"no: {_shown(twice.text)} is both {_shown(twice.one)} and {_shown(twice.other)}"
        yield "uniquely decodable", text
    if found.distance is not None:
        yield "distance", str(found.distance)
    if found.probabilities:
        yield "probabilities", _first_of(found.probabilities)
        yield "mean length", f"{found.mean_length:.6g} letters"
        yield "entropy", f"{_amount(found, found.entropy)} per symbol"
        yield "redundancy", f"{_amount(found, found.redundancy)} per symbol"
        yield "efficiency", f"{found.efficiency:.2%}"


def _as_read(table: NumberTable) -> str:
    """So that a misreading can be seen. JSON has all of the table."""
    height, width = len(table.rows), len(table.rows[0])
    lines = [["as read", *map(_shown, names_of(table.column_labels, width)[:SHORT])]]
    for label, row in zip(names_of(table.row_labels, height), table.rows[:SHORT], strict=False):
        lines.append([_shown(label), *(f"{value:.12g}" for value in row[:SHORT])])
    if max(height, width) <= SHORT:
        return output.table(lines)
    return f"{output.table(lines)}\n... ({height:,} by {width:,} in all: see --json)"


def _first_of(values: Sequence[float]) -> str:
    rest = f" ... ({len(values):,} in all)" if len(values) > SHORT else ""
    return _shown(tuple(values[:SHORT])) + rest


def _amount(found: Measures, value: float | None) -> str:
    return f"{_shown(value)} {'decimal units' if found.unit == 'decimal' else found.unit}"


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
