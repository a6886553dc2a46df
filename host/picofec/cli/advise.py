"""picofec advise"""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Context, Exit, Option

from picofec.cli import advise_one_way, options, output
from picofec.errors import InputError

if TYPE_CHECKING:
    from picofec.advice.delivery import Delivery
    from picofec.advice.evaluation import Rating
    from picofec.advice.fitting import Fit
    from picofec.advice.search import Advice

_SIGNS = {"exact": "", "bound": "<= ", "estimate": "~ "}
_NO_CODE = "On a two-way link, a Connection or `picofec send-file` finds its code by itself."
_LEGEND = "Chances for each frame: exact, an upper bound (<=), or an estimate (~)."
_UNGUARDED = (
    "This code has no CRC. After a lost or inserted byte, or on a stuck line, it can deliver\n"
    "a wrong frame as good. Use it only where something else rules those out."
)


def advise(
    context: Context,
    channel: Annotated[
        str | None, Option(metavar="SPEC", help="The channel model: see `picofec codes`.")
    ] = None,
    sent: Annotated[
        str | None, Option(metavar="FILE", help="In place of --channel: the bytes that you sent.")
    ] = None,
    received: Annotated[
        str | None, Option(metavar="FILE", help="The same bytes, as they arrived.")
    ] = None,
    order: Annotated[
        str | None,
        Option(metavar="msb|lsb", help="Which bit of a captured byte went first; lsb on a UART."),
    ] = None,
    form: Annotated[
        str | None,
        Option(
            "--format",
            metavar="raw|hex|csv",
            help="The files' format; by default it is detected. raw,hex gives one for each.",
        ),
    ] = None,
    frame_bytes: Annotated[
        int, Option(min=1, metavar="N", help="The bytes in a frame; 28 by default with --one-way.")
    ] = 256,
    max_loss: Annotated[
        float, Option(metavar="P", help="Target: the share of frames that may be lost or wrong.")
    ] = 1e-6,
    max_undetected: Annotated[
        float, Option(metavar="P", help="Target: the share that may be wrong without detection.")
    ] = 1e-12,
    top: Annotated[int, Option(min=1, max=20, metavar="N", help="How many codes to list.")] = 5,
    baud: Annotated[
        int, Option(min=1, metavar="N", help="The link's baud rate, for the programs and times.")
    ] = 115_200,
    one_way: advise_one_way.OneWay = False,
    loss: advise_one_way.Loss = None,
    burst: advise_one_way.Burst = None,
    arrivals: advise_one_way.Arrivals = None,
    max_delay: advise_one_way.MaxDelay = None,
    file_bytes: advise_one_way.FileBytes = None,
    as_json: options.Json = False,
) -> None:
    """Recommend the code with the least overhead for a channel, or for a capture of your link.

    It prints a program for the board and one for the PC, which exchange packets, and the command
    that exports the same in C. The exit status is 1 if no code meets the target without retries.

    With --one-way it chooses parity against lost packets instead: k and n for datagrams, or the
    --overhead of `send-file --one-way`.
    """
    from picofec.advice import advise

    given = advise_one_way.options_given(context)
    if one_way:
        advise_one_way.advise(given, max_loss, as_json)
        return
    if [sent, received].count(None) != (0 if channel is None else 2):  # before any file is read
        raise InputError("give either --channel SPEC, or both --sent FILE and --received FILE")
    advice = advise(
        None if channel is None else options.channel_of(channel),
        sent=sent,
        received=received,
        order=order,
        frame_bytes=frame_bytes,
        max_loss=max_loss,
        max_undetected=max_undetected,
        top=top,
        format=form,
        baud=baud,
    )
    asked = {"frame_bytes": frame_bytes, "max_loss": max_loss, "max_undetected": max_undetected}
    parts = [_fit_text(advice.fit, advice.forms)] if advice.fit else []
    parts.append(
        f"{frame_bytes:,}-byte frames over {advice.channel}: "
        f"loss up to {max_loss:g}, undetected up to {max_undetected:g}"
    )
    if advice.ranked:
        parts += _success_text(advice)
    elif advice.packets:
        parts.append(_retries_text(advice, advice.packets))
    else:
        parts += _failure_text(advice)
    if advice.unguarded:
        table = _table([advice.unguarded], _UNGUARDED)
        parts.append(f"Against this noise alone, this would do:\n{table}")
    if advice.why_no_packets:
        parts.append(f"There is no program for packets. {output.in_flags(advice.why_no_packets)}")
    parts.append(_NO_CODE)
    if advice.micropython:
        parts += ["The first code, for a board that frames its own words:", advice.micropython]
    if advice.export_codewords:
        parts.append(f"The same in C:\n\n{advice.export_codewords}")
    if advice.packets:
        parts.append(_packets_text(advice.packets))
        parts += [f"On the board:\n\n{advice.board}", f"On the PC:\n\n{advice.pc}"]
    if advice.packets and advice.export:
        parts += [_c_text(advice.packets), advice.export]
    output.report(as_json, asked | _advice_facts(advice), "\n\n".join(parts))
    if not advice.ranked:
        raise Exit(1)


def _fit_facts(fit: "Fit") -> dict[str, Any]:
    return {
        "bits": fit.bits,
        "errors": fit.errors,
        "dropped": fit.dropped,
        "inserted": fit.inserted,
        "bursty": fit.bursty,
        "log_likelihood_gain": fit.gain,
        "channel": fit.channel.spec,
        "with_margin": fit.cautious.spec,
        "warnings": fit.warnings,
    }


def _fit_text(fit: "Fit", forms: tuple[str, str] | None) -> str:
    slips = "none were seen, so none are counted"
    if fit.slips:
        slips = f"{output.counted(fit.dropped, 'byte')} lost, {fit.inserted:,} inserted"
    rows = [
        *_sides(forms).items(),
        ("errors", f"{fit.errors:,} in {fit.bits:,} bits"),
        ("bursts", fit.describe_bursts()),
        ("slips", slips),
        ("fitted", fit.channel.spec),
        ("with margin", fit.cautious.spec),
    ]
    return output.table([*rows, *(("warning", warning) for warning in fit.warnings)])


def _sides(forms: tuple[str, str] | None) -> dict[str, str]:
    return dict(zip(("sent", "received"), forms, strict=True)) if forms else {}


def _advice_facts(advice: "Advice") -> dict[str, Any]:
    limit, again = advice.capacity, advice.retransmission
    return {
        "fit": advice.fit and _fit_facts(advice.fit),
        "forms": _sides(advice.forms) or None,
        "channel": advice.channel and advice.channel.spec,
        "micropython": advice.micropython,
        "codes": [_rating_facts(rating) for rating in advice.ranked],
        "unguarded": advice.unguarded
        and _rating_facts(advice.unguarded) | {"warning": " ".join(_UNGUARDED.split())},
        "capacity": limit and limit.bits,
        "capacity_bound": limit and limit.bound,
        "gap_to_capacity": advice.gap_to_capacity,
        "reasons": [output.in_flags(reason) for reason in advice.reasons],
        "closest": advice.closest and _rating_facts(advice.closest),
        "retransmission": again and _rating_facts(again.rating) | {"retries": again.retries},
        "packets": advice.packets and _packets_facts(advice.packets),
        "why_no_packets": advice.why_no_packets and output.in_flags(advice.why_no_packets),
        "board": advice.board,
        "pc": advice.pc,
        "export": advice.export,
        "export_codewords": advice.export_codewords,
    }


def _packets_facts(packets: "Delivery") -> dict[str, Any]:
    return {
        "code": packets.code.spec,
        "retries": packets.retries,
        "max_payload": packets.max_payload,
        "pieces": packets.pieces,
        "packet_bytes": packets.packet_bytes,
        "wire_bytes": packets.wire_bytes,
        "wire_bytes_after_pause": packets.wire_bytes_after_pause,
        "overhead": packets.overhead,
        "baud": packets.baud,
        "mean_ms": packets.mean_ms,
        "timeout_ms": packets.timeout_ms if packets.retries else None,
        "attempt_loss": packets.attempt_loss,
        "loss": packets.loss,
        "undetected": packets.undetected,
    }


def _rating_facts(rating: "Rating") -> dict[str, Any]:
    return {
        "code": rating.candidate.spec,
        "codeword_bits": rating.candidate.size,
        "overhead": rating.candidate.overhead,
        "rate": rating.candidate.rate,
        "loss": rating.loss,
        "loss_basis": rating.loss_basis,
        "undetected": rating.undetected,
        "undetected_basis": rating.undetected_basis,
        "simulated": rating.simulated and rating.simulated._asdict(),
    }


def _figure(value: float, basis: str) -> str:
    return f"{_SIGNS[basis]}{value:.2g}" if value else "0"


def _table(ratings: "list[Rating]", footer: str = _LEGEND) -> str:
    rows = [
        (
            rating.candidate.spec,
            f"{rating.candidate.overhead:.1%}",
            f"{rating.candidate.rate:.3f}",
            _figure(rating.loss, rating.loss_basis),
            _figure(rating.undetected, rating.undetected_basis),
        )
        for rating in ratings
    ]
    return f"{output.table([('code', 'overhead', 'rate', 'loss', 'undetected'), *rows])}\n{footer}"


def _success_text(advice: "Advice") -> list[str]:
    parts = [_table(advice.ranked)]
    if seen := advice.ranked[0].simulated:
        parts.append(
            f"Decoding {output.counted(seen.frames, 'simulated frame')} with the first code gave "
            f"loss {seen.loss:.2g} and undetected {seen.undetected:.2g}"
            + (
                ", without lost or inserted bytes."
                if advice.channel and advice.channel.slips
                else "."
            )
        )
    return parts + _capacity_text(advice)


def _capacity_text(advice: "Advice") -> list[str]:
    if not (limit := advice.capacity):
        return []
    bound = f"{limit.bound} " if limit.bound else ""
    text = f"Capacity is {bound}{limit.bits:.4g} bits for each bit sent."
    if (gap := advice.gap_to_capacity) is not None and gap >= 0:
        text += f" The first code's rate is {gap:.3f} below that."
    return [text]


def _retries_text(advice: "Advice", packets: "Delivery") -> str:
    """For a target that packets meet, and no bare codeword. The first reason is enough."""
    verdict = "Packets meet the target. Bare codewords do not:"
    if packets.retries:
        verdict = "The target is met by sending lost packets again. A code alone is not enough:"
    return "\n".join([verdict, output.in_flags(advice.reasons[0])])


def _packets_text(packets: "Delivery") -> str:
    time = f"{packets.mean_ms:,.1f} ms a payload at {packets.baud:,} baud"
    size = f"{packets.packet_bytes:,} bytes for a payload of {packets.max_payload:,}"
    overhead, loss = f"{packets.overhead:.1%}", _figure(packets.loss, "bound")
    retries = "none needed"
    if packets.retries:
        retries = (
            f"{packets.retries}; the loss of one try is {_figure(packets.attempt_loss, 'bound')}"
        )
        overhead += (
            f" with acknowledgements and repeats: {packets.wire_bytes:,.0f} bytes a payload, "
            f"{packets.wire_bytes_after_pause:,.0f} after a pause"
        )
        time += ", on average, with the waits before retries"
        loss += "; `send` raises an error for each"
    rows = [
        ("code", packets.code.spec),
        ("retries", retries),
        ("packet", size),
        ("overhead", overhead),
        ("time", time),
        ("loss", loss),
        ("undetected", _figure(packets.undetected, "estimate")),
    ]
    if packets.pieces > 1:
        split = f"split each into {packets.pieces:,} payloads: too many lose or gain bytes"
        rows.insert(0, ("frames", f"{split}. These figures are for one payload"))
    return f"As packets, which bring their own header and CRC-32:\n{output.table(rows)}"


def _c_text(packets: "Delivery") -> str:
    if not packets.retries:
        return "For an end that is programmed in C:"
    return (
        f"For an end that is programmed in C. At {packets.baud:,} baud, set "
        f"`port.ack_ms = {packets.timeout_ms}` after opening its port:"
    )


def _failure_text(advice: "Advice") -> list[str]:
    reasons = map(output.in_flags, advice.reasons)
    parts = ["\n".join(["No code meets the target.", *reasons, *_capacity_text(advice)])]
    if advice.closest and advice.closest.loss < 1:
        parts.append(f"The closest:\n{_table([advice.closest])}")
    if again := advice.retransmission:
        parts.append(
            f"Sending lost frames again, up to {again.retries} times (send --retries), meets it if "
            f"the attempts fail independently. Each attempt:\n{_table([again.rating])}"
        )
    else:
        parts.append(
            "Nor was a code found for retransmission, which needs nine frames in ten to arrive."
        )
    return parts
