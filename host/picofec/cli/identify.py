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
_FIRST, _DAMAGED = 30, 16  # bytes that are shown of such a frame


def identify(
    file: Annotated[
        str | None, Argument(metavar="FILE", help="Frames, one a line; - is standard input.")
    ] = None,
    hex_: Annotated[
        list[str] | None, Option("--hex", metavar="HEX", help="One frame. May be repeated.")
    ] = None,
    read_as: Annotated[
        str | None, Option(metavar="FORM", help="hex, decimal, binary or text, if there is doubt.")
    ] = None,
    pattern: Annotated[
        str | None, Option(metavar="REGEX", help="The part of each line that is the frame.")
    ] = None,
    in_c: Annotated[
        bool, Option("--c", help="Print is_intact as a C file, and the report on standard error.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Find which CRC or checksum captured frames carry. The exit status is 1 if none fits."""
    from picofec import identification as search

    if (file is None) == (not hex_):
        raise InputError("give the frames in a FILE, as - for standard input, or each after --hex")
    if file and re.fullmatch(r"(?i)[0-9a-f]{2}(?: [0-9a-f]{2})+", file) and not Path(file).exists():
        raise InputError("there is no such file. If that is a frame, write --hex before it")
    typed = hex_ or []
    if len(typed) == 1:  # it may be @FILE, or several lines
        file = options.file_of(typed[0]) or (typed[0] if "\n" in typed[0] else None)
    found = search.identify(typed if file is None else file, read_as=read_as, pattern=pattern)
    text = _match(found, in_c) if found.matches else _no_match(found)
    output.report(as_json, _all_facts(found) if as_json else {}, text, "-" if in_c else None)
    if in_c and found.matches and not as_json:
        if not (source := found.matches[0].c):
            raise InputError("this check is wider than any integer of C99. Leave out --c")
        print(source)
    if not found.matches:
        raise Exit(DataError.exit_status)


def _all_facts(found: "Identification") -> dict[str, Any]:
    return {
        "matches": list(map(_facts, found.matches)),
        "hints": list(map(_facts, found.hints)),
        "doubts": found.doubts,
        "frames": len(found.frames),
        "distinct": found.distinct,
        "tried": found.tried,
        "read_as": found.read_as,
        "first_frame": found.frames[0].data.hex(),
    }


def _facts(match: "Match") -> dict[str, Any]:
    layout, field = match.layout, match.layout.field
    unsent = layout.unsent and {"key": layout.unsent.key, "values": dict(layout.unsent.values)}
    return {
        "spec": match.spec,
        "rule": _rule(match),
        "known": match.known,
        "chance": match.chance,
        "covers": {"start": match.covers.start, "stop": match.covers.stop},
        "at": layout.at,
        "hole": layout.hole,
        "unsent": unsent,
        "wrapping": layout.wrapping.name or None,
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
        "c": match.c,
    }


def _match(found: "Identification", in_c: bool) -> str:
    best, *others = found.matches
    wrapping = best.layout.wrapping
    rows = [
        *_frames(found),
        ("match", _rule(best)),
        *([("undo", f"{wrapping.name}: {wrapping.summary}")] if wrapping.name else []),
        ("covers", _covers(best)),
        ("check", _check(best)),
        ("chance", f"{_chance(best)} that random bytes fit as well"),
    ]
    rows += [("damaged", f"{each.place}: {_shown(each.data, _DAMAGED)}") for each in best.damaged]
    rows += [("also fits", _in_brief(match)) for match in others]
    program = best.micropython  # so that the rule is always tried on the board
    spec = [f"spec: {best.spec}"] if best.spec else []
    ending = spec if in_c else [*spec, program]
    return "\n\n".join([output.table(rows), *map(_wrapped, found.doubts), *ending])


def _rule(match: "Match") -> str:
    from picofec.codes.checksum_model import MODELS, ChecksumModel

    code = match.code
    if isinstance(code.model, ChecksumModel) and code.model.name not in MODELS:
        return code.model.summary
    is_solved = match.spec and not match.known and not match.layout.unsent
    return (
        "a CRC that is in no catalogue, solved by algebra" if is_solved else match.spec or str(code)
    )


def _no_match(found: "Identification") -> str:
    rows = [*_frames(found), ("match", "none")]
    rows += [("fits weakly", _in_brief(match)) for match in found.hints]
    sentences = [f"Tried: {found.tried}.", *found.doubts]
    return "\n\n".join([output.table(rows), *map(_wrapped, sentences)])


def _frames(found: "Identification") -> list[tuple[str, str]]:
    lengths = [len(frame.data) for frame in found.frames]
    span = f"{min(lengths):,} to " if min(lengths) < max(lengths) else ""
    different = f", {found.distinct:,} different" if found.distinct < len(lengths) else ""
    read = "" if found.read_as == "bytes" else f", read as {found.read_as}"
    count = f"{len(lengths):,} of {span}{max(lengths):,} bytes{different}{read}"
    return [("frames", count), ("first", _shown(found.frames[0].data, _FIRST))]


def _shown(data: bytes, most: int) -> str:
    """As a string if it is text, and else in hex. A long frame loses its middle."""
    is_text = re.fullmatch(rb"[ -~\t\r\n\x02\x03]{6,}", data)
    room = most * 3 if is_text else most
    parts = [data] if len(data) <= room else [data[: room // 2], data[-room // 2 :]]
    return " ... ".join(repr(part) if is_text else part.hex(" ") for part in parts)


def _covers(match: "Match") -> str:
    from picofec.identification import program

    layout = match.layout
    is_before = layout.stop is not None and not layout.hole and (layout.at < 0 or layout.stop > 0)
    side = "around" if layout.hole else "before" if is_before else "after"
    has_header = layout.header and side != "after"
    header = "the first byte" if layout.header == 1 else f"the first {layout.header} bytes"
    left_out = [header] if has_header else []
    if is_before and (between := layout.at - (layout.stop or 0)):
        left_out.append(_uncovered(layout.gap, between))
    elif not is_before and layout.stop:
        left_out.append(_uncovered(layout.trailer, -layout.stop))
    words = [f"all {side} the check" + (f" but {' and '.join(left_out)}" if left_out else "")]
    words += ["with zeros in its place"] if layout.hole == "zeroed" else []
    words += ["then a byte that is not sent"] if layout.unsent else []
    return f"{program.covered(layout)}: {', '.join(words)}"


def _uncovered(delimiter: bytes, size: int) -> str:
    return f"the delimiter {delimiter.hex(' ')}" if delimiter else output.counted(size, "more byte")


def _check(match: "Match") -> str:
    from picofec.identification import program

    layout, field = match.layout, match.layout.field
    words = [f"{field.width} bits"]
    if field.width > 8:
        words.append("high byte first" if field.order == "big" else "low byte first")
    if field.digits:
        words.append("as text in hex digits")
    if field.spare:
        end = {"low": "at the top", "high": "at the bottom", "packed": "at the very end"}
        words.append(f"with {output.counted(field.spare, 'spare bit')} {end[field.align]}")
    if layout.at < -field.size:
        words.append(f"then {_uncovered(layout.trailer, -layout.at - field.size)}")
    return f"{program.written(layout)}: {', '.join(words)}"


def _in_brief(match: "Match") -> str:
    from picofec.identification import program

    layout = match.layout
    words = [
        f"{match.spec or match.code} over {program.covered(layout)} in {program.written(layout)}"
    ]
    words += [f"its {layout.field.align} bits"] if layout.field.spare else []
    words += [f"with {layout.wrapping.name} undone"] if layout.wrapping.name else []
    words.append(f"chance {_chance(match)}")
    words += [f"{len(match.damaged)} damaged"] if match.damaged else []
    return ", ".join(words)


def _chance(match: "Match") -> str:
    return f"below {_NEGLIGIBLE}" if match.chance < _NEGLIGIBLE else f"up to {match.chance:.1g}"


def _wrapped(sentence: str) -> str:
    return textwrap.fill(sentence, _WIDTH)
