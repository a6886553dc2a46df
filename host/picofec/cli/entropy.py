"""`picofec entropy`: the information measures."""

import os
import re
from typing import Annotated

from typer import Option

from picofec.cli import options, output
from picofec.errors import InputError

_LIST = re.compile(r"[\d.]+[,;/% ][-\d.,;/%e ]+")  # typed in the place of a FILE

# For each thing that can be measured, the options that may go with it.
_COMPANIONS = {
    "--markov": "--as-counts",
    "--joint": "--as-counts",
    "--channel": "--probabilities --counts --as-counts",
    "--words": "--probabilities --counts --as-counts --radix",
    "--lengths": "--probabilities --counts --as-counts --radix",
    "--against": "FILE --text --as",
    "FILE": "--as --order --extension --symbol-bits --symbols",
    "--text": "--as --order --extension --symbol-bits --symbols",
    "--probabilities": "--as-counts --extension --symbol-bits --symbols",
    "--counts": "--as-counts --extension --symbol-bits --symbols",
}


def entropy(
    file: options.File = None,
    text: Annotated[
        str | None, Option("--text", metavar="TEXT", help="The characters of a text.")
    ] = None,
    probabilities: Annotated[
        str | None, Option("--probabilities", "-p", metavar="LIST", help="Such as 0.5,1/4,25%.")
    ] = None,
    counts: Annotated[
        str | None, Option(metavar="LIST", help="How often each symbol occurs.")
    ] = None,
    markov: Annotated[
        str | None, Option(metavar="TABLE", help="A transition matrix; each row sums to 1.")
    ] = None,
    joint: Annotated[
        str | None, Option(metavar="TABLE", help="P(x, y), with a row for each x.")
    ] = None,
    channel: Annotated[
        str | None,
        Option(metavar="TABLE", help="P(y|x) with a row for each x, bsc:P or erasure:P."),
    ] = None,
    words: Annotated[
        str | None, Option(metavar="LIST", help="Code words to test, such as 0,10,11.")
    ] = None,
    lengths: Annotated[
        str | None, Option(metavar="LIST", help="Word lengths, for the Kraft sum.")
    ] = None,
    against: Annotated[
        str | None, Option(metavar="FILE", help="Pair the input's symbols with this file's.")
    ] = None,
    kind: Annotated[
        str | None, Option("--as", metavar="KIND", help="bytes, characters or pixels.")
    ] = None,
    as_counts: Annotated[
        bool, Option("--as-counts", help="Scale the numbers given, so that they sum to 1.")
    ] = False,
    unit: Annotated[str, Option("--unit", metavar="UNIT", help="bits, nats or decimal.")] = "bits",
    order: Annotated[
        int | None,
        Option(min=0, metavar="N", help="Estimate a Markov source with N symbols of memory."),
    ] = None,
    extension: Annotated[
        int | None,
        Option(min=1, max=10**6, metavar="N", help="Also the source of groups of N symbols."),
    ] = None,
    symbol_bits: Annotated[
        float | None, Option(metavar="N", help="The bits a symbol takes now, for the redundancy.")
    ] = None,
    radix: Annotated[
        int | None, Option(metavar="N", help="The number of letters that code words may use.")
    ] = None,
    symbols: Annotated[
        bool, Option("--symbols", help="List every symbol, group and transition.")
    ] = False,
    as_json: options.Json = False,
    header: Annotated[
        bool | None, Option("--header/--no-header", help="The first row's numbers are names.")
    ] = None,
    labels: Annotated[
        bool | None, Option("--labels/--no-labels", help="The first column's numbers are names.")
    ] = None,
    totals: Annotated[
        bool | None, Option("--totals/--no-totals", help="The last row or column holds sums.")
    ] = None,
    long: Annotated[
        bool | None, Option("--long/--no-long", help="Each row is an x, a y and their weight.")
    ] = None,
) -> None:
    """Measure information: entropy, redundancy, capacity, and tests of a code.

    A FILE that is named like an image is measured by its pixels, any other by its bytes. A LIST or
    a TABLE is typed, as in "0.9,0.1; 0.2,0.8", or read from @FILE.
    """
    from picofec import tables
    from picofec.cli import measures
    from picofec.theory import given
    from picofec.theory.information import unit_name

    if probabilities is None and file and _LIST.fullmatch(file) and not os.path.lexists(file):
        file, probabilities = None, file
    _require_one_subject(
        {
            "FILE": file,
            "--text": text,
            "--probabilities": probabilities,
            "--counts": counts,
            "--markov": markov,
            "--joint": joint,
            "--channel": channel,
            "--words": words,
            "--lengths": lengths,
            "--against": against,
            "--as": kind,
            "--as-counts": as_counts or None,
            "--order": order,
            "--extension": extension,
            "--symbol-bits": symbol_bits,
            "--radix": radix,
            "--symbols": symbols or None,
        }
    )
    report = measures.Report(unit_name(unit))
    detail = measures.Detail(symbol_bits, extension, symbols)
    layout = tables.Layout(header, labels, totals, long)
    is_table = any(table is not None for table in (markov, joint, channel))
    has_numbers = is_table or bool(probabilities or counts or lengths)
    if (long is not None and not is_table) or (layout != tables.Layout() and not has_numbers):
        raise InputError(
            "--header, --labels and --totals describe a LIST or a TABLE, --long a TABLE"
        )
    source, listed = None, probabilities if counts is None else counts
    if listed is not None:  # beside a table or the lengths, the layout is theirs
        its_layout = None if is_table or lengths is not None else layout
        source = given.source(listed, as_counts or counts is not None, its_layout)
    if markov is not None:
        table = tables.read_table(markov, counts=as_counts, layout=layout)
        measures.of_table(report, table)
        measures.of_markov(report, given.conditional(table, as_counts))
    elif joint is not None:
        table = tables.read_table(joint, counts=as_counts, layout=layout)
        measures.of_table(report, table)
        measures.of_joint(report, given.joint(table, as_counts))
    elif channel is not None:
        table = given.channel_table(channel, as_counts, layout)
        measures.of_table(report, table)
        measures.of_channel(report, given.conditional(table, as_counts), source)
    elif words is not None:
        code, names = tables.read_code(words)
        measures.of_words(report, code, radix, source and source.ordered(names))
    elif lengths is not None:
        read = tables.read_list(lengths, counts=True, layout=layout)
        measures.of_lengths(report, read.values, radix, source and source.ordered(read.labels))
    elif source is not None:
        measures.of_source(report, source, detail)
    elif against is not None:
        measures.of_pair(report, given.sample(file, text, kind), against)
    else:
        measures.of_sample(report, given.sample(file, text, kind), order, detail)
        if file and file.lower().endswith((".csv", ".tsv")) and not kind:
            report.say("note", "these are the file's bytes; for its numbers, use -p @FILE")
    output.report(as_json, report.facts, report.text())


def _require_one_subject(values: dict[str, object]) -> None:
    flags = [flag for flag, value in values.items() if value is not None]
    subject = next((flag for flag in _COMPANIONS if flag in flags), None)
    if subject is None or (subject == "--against" and ("FILE" in flags) == ("--text" in flags)):
        raise InputError(
            "give one thing to measure: a FILE, --text, --probabilities, --counts, --markov, "
            "--joint, --channel, --words or --lengths"
        )
    if "--probabilities" in flags and "--counts" in flags:
        raise InputError("give --probabilities or --counts, not both")
    if values["FILE"] == values["--against"] == "-":
        raise InputError("only one of the two inputs can be standard input")
    for flag in flags:
        if flag not in (subject, *_COMPANIONS[subject].split()):
            raise InputError(f"{flag} does not go with {subject}: leave one of them out")
