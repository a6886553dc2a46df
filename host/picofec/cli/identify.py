"""picofec identify"""

import re
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from picofec.cli import options, output
from picofec.errors import DataError, InputError

if TYPE_CHECKING:
    from picofec.identification import Identification, Match

_WIDTH = 100  # columns, for sentences
_NEGLIGIBLE = 1e-30
_SHOWN_BYTES = 16  # of a damaged frame


def identify(
    file: Annotated[
        str | None, Argument(metavar="FILE", help="Frames in hex, one a line; - is standard input.")
    ] = None,
    hex_: Annotated[
        list[str] | None, Option("--hex", metavar="HEX", help="One frame. May be repeated.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Find which CRC or checksum captured frames end with. The exit status is 1 if none fits."""
    from picofec import identification as search

    if (file is None) == (not hex_):
        raise InputError("give the frames in a FILE, as - for standard input, or each after --hex")
    if file and re.fullmatch(r"(?i)[0-9a-f]{2}(?: [0-9a-f]{2})+", file) and not Path(file).exists():
        raise InputError("there is no such file. If that is a frame, write --hex before it")
    typed = hex_ or []
    if len(typed) == 1:  # it may be @FILE, or several lines
        file = options.file_of(typed[0]) or (typed[0] if "\n" in typed[0] else None)
    found = search.identify(typed if file is None else file)
    facts = {
        "matches": list(map(_facts, found.matches)),
        "hints": list(map(_facts, found.hints)),
        "doubts": found.doubts,
        "frames": len(found.frames),
        "distinct": found.distinct,
        "tried": found.tried,
    }
    output.report(as_json, facts, _match(found) if found.matches else _no_match(found))
    if not found.matches:
        raise Exit(DataError.exit_status)


def _facts(match: "Match") -> dict[str, Any]:
    layout, field = match.layout, match.layout.field
    return {
        "spec": match.spec,
        "known": match.known,
        "chance": match.chance,
        "covers": {"start": match.covers.start, "stop": match.covers.stop},
        "gap": layout.gap.hex(),
        "trailer": layout.trailer.hex(),
        "width": field.width,
        "order": field.order,
        "align": field.align if field.spare else None,
        "digits": field.digits,
        "damaged": [
            {"frame": frame.number, "line": frame.line, "hex": frame.data.hex()}
            for frame in match.damaged
        ],
        "micropython": match.micropython,
    }


def _match(found: "Identification") -> str:
    best, *others = found.matches
    rows = [
        ("frames", _frames(found)),
        ("match", best.spec if best.known else "a CRC that is in no catalogue, solved by algebra"),
        ("covers", _covers(best)),
        ("check", _check(best)),
        ("chance", f"{_chance(best)} that random bytes fit as well"),
    ]
    for frame in best.damaged:
        more = " ..." if len(frame.data) > _SHOWN_BYTES else ""
        rows.append(("damaged", f"{frame.place}: {frame.data[:_SHOWN_BYTES].hex(' ')}{more}"))
    rows += [("also fits", _in_brief(match)) for match in others]
    ending = f"spec: {best.spec}\n\n{best.micropython}"
    return "\n\n".join([output.table(rows), *map(_wrapped, found.doubts), ending])


def _no_match(found: "Identification") -> str:
    rows = [("frames", _frames(found)), ("match", "none")]
    rows += [("fits weakly", _in_brief(match)) for match in found.hints]
    sentences = [f"Tried: {found.tried}.", *found.doubts]
    return "\n\n".join([output.table(rows), *map(_wrapped, sentences)])


def _frames(found: "Identification") -> str:
    lengths = [len(frame.data) for frame in found.frames]
    span = f"{min(lengths):,} to " if min(lengths) < max(lengths) else ""
    different = f", {found.distinct:,} different" if found.distinct < len(lengths) else ""
    return f"{len(lengths):,} of {span}{max(lengths):,} bytes{different}"


def _covers(match: "Match") -> str:
    from picofec.identification import snippet

    layout = match.layout
    left_out = [f"the first {output.counted(layout.header, 'byte')}"] if layout.header else []
    if layout.gap:
        left_out.append(f"the delimiter {layout.gap.hex(' ')}")
    but = f" but {' and '.join(left_out)}" if left_out else ""
    return f"{snippet.covered(layout)}: all before the check{but}"


def _check(match: "Match") -> str:
    from picofec.identification import snippet

    field, trailer = match.layout.field, match.layout.trailer
    words = [f"{field.width} bits"]
    if field.width > 8:
        words.append("high byte first" if field.order == "big" else "low byte first")
    if field.digits:
        words.append("as text in hex digits")
    if field.spare:
        end = {"low": "at the top", "high": "at the bottom", "packed": "at the very end"}
        words.append(f"with {output.counted(field.spare, 'spare bit')} {end[field.align]}")
    if trailer:
        words.append(f"then the delimiter {trailer.hex(' ')}")
    return f"{snippet.written(match.layout)}: {', '.join(words)}"


def _in_brief(match: "Match") -> str:
    from picofec.identification import snippet

    damaged = f", {len(match.damaged)} damaged" if match.damaged else ""
    place = f"over {snippet.covered(match.layout)} in {snippet.written(match.layout)}"
    return f"{match.spec} {place}, chance {_chance(match)}{damaged}"


def _chance(match: "Match") -> str:
    return f"below {_NEGLIGIBLE}" if match.chance < _NEGLIGIBLE else f"up to {match.chance:.1g}"


def _wrapped(sentence: str) -> str:
    return textwrap.fill(sentence, _WIDTH)
