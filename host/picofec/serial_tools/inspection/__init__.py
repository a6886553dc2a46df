"""What happened on a picofec link, from a capture of it.

`_format1` and `_format2` decode the packets, `_code_search` finds the code of format 1, and
`_result` holds what is found.
"""

import heapq
import os
from collections import Counter
from pathlib import Path

from picofec import captures, codes
from picofec.captures import Direction
from picofec.codes import Code, CodeLike
from picofec.errors import quote, whole_argument
from picofec.serial_tools.inspection import _code_search, _format1, _format2
from picofec.serial_tools.inspection._format1 import Sample
from picofec.serial_tools.inspection._result import DAMAGED, STRAY, Entry, Inspection, Sender

__all__ = ["Entry", "Inspection", "Sender", "inspect"]

_NO_PACKETS = (
    "Check the baud rate and the polarity of the recording, and that the sender uses a Port, a "
    "Framer, a Connection or a pipe"
)


def inspect(
    capture: bytes | str | os.PathLike[str],
    code: CodeLike | None = None,
    max_payload: int | None = None,
    format: str | None = None,
) -> Inspection:
    """List the picofec packets in a capture, and the damaged stretches between them.

    It recognises the packet format. Format 2, that of a `Connection`, needs no settings.

    Args:
        capture: The path of a recording in any form that `picofec.captures` reads, such as the
            log of `picofec.line`; or the captured bytes themselves.
        code: The receiver's code. By default it is searched for.
        max_payload: The receiver's limit. Longer packets are still listed, and are a problem.
        format: "raw", "hex" or "csv", in place of the form that would be recognised.

    >>> from picofec import Framer
    >>> sent = bytearray(Framer("rs:255,247").encode(b"hello"))
    >>> sent[10] ^= 0x03
    >>> found = inspect(sent)
    >>> found.senders[0].code, found.packets[0].data, found.packets[0].body_bits, found.whole
    ('rs:255,247', b'hello', 2, True)
    """
    given = None if code is None else codes.code(code)
    if max_payload is not None:
        max_payload = whole_argument("max_payload", max_payload, least=0)
    directions = _read(capture, format)
    surveys = [_format1.survey(each.data) for each in directions]
    in_format2 = _format2_listings(directions, surveys)
    surveys = [[] if listing else each for each, listing in zip(surveys, in_format2, strict=True)]
    fitting = _fitting_codes(directions, surveys, given)

    senders, listings, problems = [], [], []
    for direction, samples, fits, newer in zip(
        directions, surveys, fitting, in_format2, strict=True
    ):
        used = None if newer else given or fits
        listing = [
            entry._replace(sender=direction.sender, time=direction.time_of(entry.offset))
            for entry in newer or _format1.entries(direction.data, samples, used)
        ]
        listings.append(listing)
        spec = used.spec if used else None
        size, lost = len(direction.data), _lost(direction, listing, bool(newer))
        senders.append(Sender(direction.sender, direction.form, size, spec, lost))
        if not newer and (problem := _code_problem(direction.data, samples, listing, given, fits)):
            name = direction.sender
            problems.append(f"from {quote(name)}, {problem}" if name else problem)
    entries = tuple(heapq.merge(*listings, key=lambda entry: entry.time or 0))
    needed = max(map(_format1.needed_payload, entries), default=0)

    if not entries:
        problems.append("there are no picofec packets: the capture has no bytes that arrived")
    if any(in_format2) and any(surveys):
        problems.append("the senders use different packet formats: a Connection's and a Port's")
    elif any(in_format2) and (given or max_payload is not None):
        problems.append("`code=` and `max_payload=` are for format 1, but this is format 2")
    if not given and len(specs := sorted({each.spec for each in fitting if each})) > 1:
        problems.append(f"the senders seem to use different codes: {' and '.join(specs)}")
    if max_payload is not None and needed > max_payload:
        count = sum(_format1.needed_payload(entry) > max_payload for entry in entries)
        problems.append(
            f"`max_payload=` looks mismatched: a receiver with {max_payload} drops {count:,} of "
            f"the packets. It needs at least {needed}"
        )
    return Inspection(entries, tuple(senders), tuple(problems), needed)


def _read(capture: bytes | str | os.PathLike[str], form: str | None) -> list[Direction]:
    if isinstance(capture, bytes | bytearray | memoryview):
        return captures.read_directions(bytes(capture), "raw" if form is None else form)
    if isinstance(capture, str | os.PathLike):
        return captures.read_directions(Path(capture), form)
    raise TypeError(f"`capture=` takes bytes or the path of a file, not {type(capture).__name__}")


def _fitting_codes(
    directions: list[Direction], surveys: list[list[Sample]], given: Code | None
) -> list[Code | None]:
    """Long packets tell more, so the direction that has them proposes its code to the others."""
    longest = [max((each.length for each in samples), default=0) for samples in surveys]
    likely = [given] if given else []
    found: list[Code | None] = [None] * len(directions)
    for at in sorted(range(len(directions)), key=lambda at: -longest[at]):
        found[at] = code = _code_search.search(directions[at].data, surveys[at], likely)
        if code and code not in likely:
            likely.append(code)
    # A direction that is too damaged to show a code most likely has that of the others.
    return [code or next(filter(None, found), None) for code in found]


def _format2_listings(
    directions: list[Direction], surveys: list[list[Sample]]
) -> list[list[Entry]]:
    """Empty for a direction that has more headers of format 1. Headers alone may be chance."""
    found = [_format2.survey(each.data) for each in directions]
    is_used = any(packet.content for packets in found for packet in packets)
    return [
        list(_format2.entries(each.data, packets)) if is_used and len(packets) > len(older) else []
        for each, packets, older in zip(directions, found, surveys, strict=True)
    ]


def _lost(direction: Direction, listing: list[Entry], is_format2: bool) -> int | None:
    if direction.sent is None:
        return None
    arrived = sum(entry.kind != STRAY for entry in listing)
    survey = _format2.survey if is_format2 else _format1.survey
    return max(0, len(survey(direction.sent)) - arrived)


def _code_problem(
    data: bytes, samples: list[Sample], listing: list[Entry], given: Code | None, fits: Code | None
) -> str:
    """What is wrong with one direction as a whole, if anything is."""
    has_packets = any(entry.is_packet for entry in listing)
    if not samples:
        if has_packets or not data:
            return ""
        return f"there are no picofec packets in {len(data):,} bytes. {_NO_PACKETS}"
    tried = _code_search.few(samples)
    exact = [_code_search.score(data, tried, code).exact if code else 0 for code in (given, fits)]
    if given and fits and fits != given:
        # `none` also passes on what is left of a systematic code's packet, so its size must fit.
        alone_passes = not has_packets and fits.spec != "none"
        if exact[1] > exact[0] or alone_passes:
            return f"the code looks mismatched: the packets fit {fits}, and not {given}"
    if any(exact) or not any(entry.kind == DAMAGED or entry.is_packet for entry in listing):
        return ""
    (length, room), count = Counter((each.length, each.room) for each in samples).most_common(1)[0]
    sizes = f"A payload of {length:,} bytes seems to make a packet of {room:,}"
    if not has_packets:
        tried_codes = f"{given} or any other code that was tried" if given else "any code tried"
        return (
            f"there are good headers, but no data passes its CRC with {tried_codes}. The code is "
            f"mismatched, or the noise is too much for it. {sizes}. Give the sender's `code=`"
        )
    used = given or fits
    if used and count > 1 and room > (_format1.packet_size(used, length) or room):
        return (
            f"the code may be mismatched: {used} leaves bytes over after each packet. {sizes}. "
            "Unless other bytes are sent between the packets, give the sender's `code=`"
        )
    return ""
