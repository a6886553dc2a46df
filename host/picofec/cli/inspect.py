"""picofec inspect"""

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from picofec.cli import options, output
from picofec.errors import DataError

if TYPE_CHECKING:
    from picofec.serial_tools.inspection import Entry, Inspection

_SHOWN_BYTES = 24  # of a payload
_TITLES = (
    *("time", "sender", "offset", "size", "kind", "length", "sequence"),
    *("code", "repaired", "data"),
)


def inspect(
    capture: Annotated[
        str, Argument(metavar="CAPTURE", help="A recording, or a log of `line`; - is stdin.")
    ],
    code: Annotated[
        str | None, Option(metavar="SPEC", help="A Port's code; by default it is detected.")
    ] = None,
    max_payload: Annotated[
        int | None, Option(min=0, metavar="N", help="A Port's limit, to check it.")
    ] = None,
    form: Annotated[
        str | None,
        Option("--format", metavar="raw|hex|csv", help="The file's format; by default detected."),
    ] = None,
    summary: Annotated[bool, Option("--summary", help="Leave out the list of packets.")] = False,
    as_json: options.Json = False,
) -> None:
    """List the picofec packets in a capture, with their repairs and the damage between them.

    The exit status is 1 unless every byte is in a good packet, no packet is known to be lost,
    and the code and --max-payload fit.
    """
    from picofec.serial_tools.inspection import inspect

    found = inspect(capture, None if code is None else options.code_of(code), max_payload, form)
    if as_json:
        output.report(True, _facts(found, summary), "")
    else:
        parts = [] if summary or not found.entries else [_listing(found)]
        output.report(False, {}, "\n\n".join([*parts, output.table(_summary(found, code))]))
    if not found.whole:
        raise Exit(DataError.exit_status)


def _facts(found: "Inspection", summary: bool) -> dict[str, Any]:
    facts: dict[str, Any] = {
        "whole": found.whole,
        "senders": [sender._asdict() for sender in found.senders],
        "packets": len(found.packets),
        "repaired": found.repaired,
        "counts": found.counts,
        "needed_payload": found.needed_payload,
        "problems": list(map(output.in_flags, found.problems)),
    }
    if not summary:
        facts["entries"] = [each._asdict() | {"data": each.data.hex()} for each in found.entries]
    return facts


def _listing(found: "Inspection") -> str:
    """The table, without the columns that are empty."""
    columns = zip(_TITLES, *map(_row, found.entries), strict=True)
    return output.table(zip(*(column for column in columns if any(column[1:])), strict=True))


def _row(entry: "Entry") -> tuple[str, ...]:
    repairs = []
    if entry.header_bits:
        repairs.append(f"header {output.counted(entry.header_bits, 'bit')}")
    if entry.body_bits:
        bits = output.counted(entry.body_bits, "bit")
        repairs.append(f"body {bits} in {output.counted(entry.body_bytes, 'byte')}")
    if entry.slip and entry.is_packet:
        repairs.append("a lost byte" if entry.slip < 0 else "an inserted byte")
    data = repr(entry.data[:_SHOWN_BYTES]).removeprefix("b") if entry.data else ""
    data = ", ".join(filter(None, [entry.detail, data]))
    return (
        "" if entry.time is None else f"{entry.time:.4f}",
        _printable(entry.sender),
        str(entry.offset),
        str(entry.size),
        entry.kind,
        "" if entry.length is None else str(entry.length),
        "" if entry.sequence is None else str(entry.sequence),
        entry.code,
        ", ".join(repairs),
        f"{data}..." if len(entry.data) > _SHOWN_BYTES else data,
    )


def _summary(found: "Inspection", given: str | None) -> Iterator[tuple[str, str]]:
    for sender in found.senders:
        code = f"code {sender.code}" if given else f"fits the code {sender.code}"
        facts = [output.counted(sender.size, "byte"), f"read as {sender.form}"]
        facts += [code] if sender.code else []
        facts += [f"{output.counted(sender.lost, 'packet')} lost"] if sender.lost else []
        yield f"from {_printable(sender.name)}" if sender.name else "capture", "; ".join(facts)
    good = {packet.kind for packet in found.packets}
    yield "packets", f"{len(found.packets):,} good, {found.repaired:,} of them repaired"
    for title, is_good in (("kinds", True), ("damage", False)):
        counts = [f"{n:,} {kind}" for kind, n in found.counts.items() if (kind in good) == is_good]
        yield title, ", ".join(counts) or "none"
    if used := Counter(packet.code for packet in found.packets if packet.code):
        yield "format 2", ", ".join(f"{n:,} with {code}" for code, n in used.most_common())
    if found.needed_payload or not used:
        yield "longest payload", output.counted(found.needed_payload, "byte")
    for problem in found.problems:
        yield "problem", output.in_flags(problem)


def _printable(name: str) -> str:
    return name if name.isprintable() else repr(name)
