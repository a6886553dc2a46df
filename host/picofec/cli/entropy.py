"""`picofec entropy`: the information measures."""

import os
import re
from typing import Annotated

from typer import Option

from picofec.cli import options

_LIST = re.compile(r"[\d.]+[,;/% ][-\d.,;/%e ]+")  # typed in the place of a FILE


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
        str | None, Option("--as", "--kind", metavar="KIND", help="bytes, characters or pixels.")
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
        Option(min=1, max=10**6, metavar="N", help="Also measure groups of N symbols."),
    ] = None,
    symbol_bits: Annotated[
        float | None, Option(metavar="N", help="Bits per symbol as stored, for the redundancy.")
    ] = None,
    radix: Annotated[
        int | None, Option(metavar="N", help="The size of the code's alphabet: 2 for binary.")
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
    arguments = dict(locals())  # each option is the function's argument of the same name
    del arguments["as_json"]

    from picofec.cli.measures import show
    from picofec.theory import measures

    if probabilities is None and file and _LIST.fullmatch(file) and not os.path.lexists(file):
        arguments |= {"file": None, "probabilities": file}
    note = ""
    if file and file.lower().endswith((".csv", ".tsv")) and not kind and against is None:
        note = "these are the file's bytes; for its numbers, use -p @FILE"
    show(measures.entropy(**arguments), as_json, extension, note)
