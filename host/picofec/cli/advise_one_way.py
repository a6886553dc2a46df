"""picofec advise --one-way"""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

from typer import Context, Exit, Option

from picofec.cli import options, output
from picofec.errors import InputError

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

_ONLY_ONE_WAY = ("loss", "burst", "arrivals", "max_delay", "file_bytes")
_NOT_ONE_WAY = ("order", "max_undetected")
_DELAY = (
    "The overhead is the datagrams of parity for each payload. Only a lost payload is delayed,\n"
    "by up to so many datagrams."
)
_IMPORTS = "from picofec import DatagramDecoder, DatagramEncoder  # on a board: from fec.erasure"


def options_given(context: Context) -> dict[str, Any]:
    """The options that the user typed. Those of the other kind of advice are refused."""
    given = {
        name: value
        for name, value in context.params.items()
        if (source := context.get_parameter_source(name)) and source.name != "DEFAULT"
    }
    for name in given:
        if name in _NOT_ONE_WAY and "one_way" in given:
            raise InputError(f"`{name}=` has no effect with --one-way: leave it out")
        if name in _ONLY_ONE_WAY and "one_way" not in given:
            raise InputError(f"`{name}=` needs --one-way")
    return {name: value for name, value in given.items() if name not in ("one_way", "as_json")}


def advise(asked: dict[str, Any], target: float, as_json: bool) -> None:
    from picofec.advice.one_way import advise_one_way

    if "channel" in asked:
        asked["channel"] = options.channel_of(asked["channel"])
    advice = advise_one_way(format=asked.pop("form", None), **asked)
    link, size = advice.ranked[0].link, asked.get("file_bytes")
    facts: dict[str, Any] = {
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
        way_out = "--max-delay or --max-loss" if "max_delay" in asked else "--max-loss"
        body[0] = f"Nothing meets the target: raise {way_out}. The closest:\n{body[0]}"
    rest = f"loss up to {target:g}\n{_link_text(link)}"
    output.report(as_json, facts, "\n\n".join([f"{title}, one way: {rest}", *body]))
    if not advice.met:
        raise Exit(1)


def _link_text(link: "PacketLoss") -> str:
    how = f"in bursts of {link.burst:.3g} on average" if link.burst else "independently"
    return f"The link is taken to lose {100 * link.rate:.3g}% of its packets, {how}."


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
