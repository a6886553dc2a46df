"""picofec advise --one-way"""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

from typer import Exit, Option

from picofec.cli import options, output

if TYPE_CHECKING:
    from picofec.advice.one_way import OneWayAdvice
    from picofec.advice.packet_loss import PacketLoss

OneWay = Annotated[
    bool, Option("--one-way", help="Choose parity against lost packets. The next five need this.")
]
Loss = Annotated[
    float | None, Option(metavar="P", help="In place of --channel: the share of lost packets.")
]
Burst = Annotated[
    float | None, Option(metavar="N", help="How many packets are lost in a row, on average.")
]
Arrivals = Annotated[
    str | None,
    Option(
        metavar="FILE",
        help="In place of --channel: the sequence numbers that arrived, or 1 for each packet that "
        "did and 0 for each other.",
    ),
]
MaxDelay = Annotated[
    int | None,
    Option(min=0, metavar="N", help="Target: a lost payload is rebuilt within N datagrams."),
]
FileBytes = Annotated[
    int | None, Option(min=1, metavar="N", help="Advise send-file, for a file of this size.")
]

_DELAY = (
    "The overhead is the datagrams of parity for each payload. Only a lost payload is delayed,\n"
    "by up to so many datagrams."
)
_IMPORTS = "from picofec import DatagramDecoder, DatagramEncoder  # on a board: from fec.erasure"


def advise(channel: str | None, as_json: bool, **asked: Any) -> None:
    from picofec.advice.one_way import advise_one_way

    advice = advise_one_way(None if channel is None else options.channel_of(channel), **asked)
    link, size, target = advice.ranked[0].link, asked["file_bytes"], asked["max_loss"]
    facts = {
        "met": advice.met,
        "max_loss": target,
        "packet_bytes": advice.packet_bytes,
        "baud": advice.baud,
        "ranked": [
            asdict(each)
            | {"link": {"rate": link.rate, "burst": link.burst}, "seconds": advice.seconds(each)}
            for each in advice.ranked
        ],
        "usage": advice.usage,
    }
    if size:
        title = f"A file of {output.counted(size, 'byte')}"
        body = [_file_table(facts["ranked"][0], advice), advice.usage]
    else:
        title = f"Datagrams of {advice.packet_bytes:,} bytes"
        body = [_datagram_table(facts["ranked"], advice), f"{_IMPORTS}\n\n{advice.usage}"]
    if not advice.met:
        way_out = "--max-loss" if asked["max_delay"] is None else "--max-delay or --max-loss"
        body[0] = f"Nothing meets the target: raise {way_out}. The closest:\n{body[0]}"
    rest = f"loss up to {target:g}\n{_link_text(link, 'its packets' if size else 'them')}"
    output.report(as_json, facts, "\n\n".join([f"{title}, one way: {rest}", *body]))
    if not advice.met:
        raise Exit(1)


def _link_text(link: "PacketLoss", what: str) -> str:
    how = f"in bursts of {link.burst:.3g} on average" if link.burst else "independently"
    return f"The link is taken to lose {100 * link.rate:.3g}% of {what}, {how}."


def _datagram_table(ranked: list[dict[str, Any]], advice: "OneWayAdvice") -> str:
    rows = [("k", "n", "overhead", "loss", "delay")]
    for each in ranked:
        time = f" ({1000 * each['seconds']:,.1f} ms)" if advice.baud else ""
        figures = f"{each['overhead']:.1%}", f"{each['loss']:.2g}", f"{each['delay']}{time}"
        rows.append((each["k"], each["n"], *figures))
    times = "Give --baud for the time."
    if advice.baud:
        times = f"The times are for datagrams back to back at {advice.baud:,} baud."
    return f"{output.table(rows)}\n{_DELAY} {times}"


def _file_table(best: dict[str, Any], advice: "OneWayAdvice") -> str:
    return output.table(
        [
            ("overhead", f"{best['overhead']:g}"),
            ("sent", output.counted(best["line_bytes"], "byte")),
            ("time", f"{best['seconds']:,.1f} s at {advice.baud:,} baud"),
            ("loss", f"~ {best['loss']:.2g}: the chance that one sending is not enough"),
        ]
    )
