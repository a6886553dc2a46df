"""picofec advise"""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Exit, Option

from picofec import files
from picofec.cli import options, output
from picofec.errors import InputError

if TYPE_CHECKING:
    from picofec.channels import Channel
    from picofec.experiments.advise.capture import Capture
    from picofec.experiments.advise.evaluation import Rating
    from picofec.experiments.advise.fitting import Fit
    from picofec.experiments.advise.search import Advice

_SIGNS = {"exact": "", "bound": "<= ", "estimate": "~ "}
_LEGEND = "Chances for each frame: exact, an upper bound (<=), or an estimate (~)."
_UNGUARDED = (
    "This code has no CRC. After a lost or inserted byte, or on a stuck line, it can deliver\n"
    "a wrong frame as good. Use it only where something else rules those out."
)


def advise(
    channel: Annotated[
        str | None, Option(metavar="SPEC", help="The noise: see `picofec codes`.")
    ] = None,
    sent: Annotated[
        str | None, Option(metavar="FILE", help="Fit the channel: the bytes that were sent.")
    ] = None,
    received: Annotated[
        str | None, Option(metavar="FILE", help="The same bytes, as they arrived.")
    ] = None,
    order: Annotated[
        str | None,
        Option(metavar="msb|lsb", help="Which bit of a captured byte went first; lsb on a UART."),
    ] = None,
    frame_bytes: Annotated[int, Option(min=1, metavar="N", help="The bytes in a frame.")] = 256,
    max_loss: Annotated[
        float, Option(metavar="P", help="The share of frames that may fail to arrive intact.")
    ] = 1e-6,
    max_undetected: Annotated[
        float, Option(metavar="P", help="The share that may be wrong and taken for good.")
    ] = 1e-12,
    top: Annotated[int, Option(min=1, max=20, metavar="N", help="How many codes to list.")] = 5,
    as_json: options.Json = False,
) -> None:
    """Find the cheapest code for a channel, or for a capture of your own link.

    The exit status is 1 if no code that a board runs meets the target.
    """
    from picofec import codes
    from picofec.experiments.advise import capture, fitting, search, snippet

    source = _source(channel, sent, received, order)
    facts: dict[str, Any] = {"fit": None}
    parts, recording = [], None
    if isinstance(source, capture.Capture):
        fit = fitting.fit(source)
        facts["fit"] = _fit_facts(source, fit)
        parts.append(_fit_text(source, fit))
        recording, source = source, fit.cautious
    target = search.Target(max_loss, max_undetected)
    advice = search.advise(source, frame_bytes, target, top, recording)
    facts |= {
        "channel": source.spec,
        "frame_bytes": frame_bytes,
        "max_loss": max_loss,
        "max_undetected": max_undetected,
        "micropython": None,
        **_advice_facts(advice),
    }
    parts.append(
        f"{frame_bytes:,}-byte frames over {source}: "
        f"loss up to {max_loss:g}, undetected up to {max_undetected:g}"
    )
    if advice.ranked:
        winner = codes.code(advice.ranked[0].candidate.spec)
        facts["micropython"] = snippet.micropython(winner, frame_bytes)
        parts += [_table(advice.ranked), *_simulation_text(advice.ranked[0])]
        parts += [*_capacity_text(advice), *_unguarded_text(advice)]
        parts += ["The first code, on the board:", facts["micropython"]]
    else:
        parts += [*_failure_text(advice), *_unguarded_text(advice)]
    output.report(as_json, facts, "\n\n".join(parts))
    if not advice.ranked:
        raise Exit(1)


def _source(
    spec: str | None, sent: str | None, received: str | None, order: str | None
) -> "Channel | Capture":
    from picofec.channels.patterns import Trace
    from picofec.experiments.advise.capture import MAX_CAPTURE, Capture

    if spec is None and sent is not None and received is not None:
        sides = (files.read_bytes(path, MAX_CAPTURE) for path in (sent, received))
        return Capture.compare(next(sides), next(sides), (order or "msb").lower())
    if spec is None or sent is not None or received is not None:
        raise InputError("give either --channel SPEC, or both --sent FILE and --received FILE")
    if order is not None:
        raise InputError("--order is for captures. A channel with memory takes `,order=lsb`")
    channel = options.channel_of(spec)
    return Capture.of_trace(channel) if isinstance(channel, Trace) else channel


def _fit_facts(capture: "Capture", fit: "Fit") -> dict[str, Any]:
    return {
        "bits": capture.bits,
        "errors": capture.errors,
        "bursty": fit.bursty,
        "log_likelihood_gain": fit.gain,
        "channel": fit.channel.spec,
        "with_margin": fit.cautious.spec,
        "warnings": fit.warnings,
    }


def _fit_text(capture: "Capture", fit: "Fit") -> str:
    from picofec.channels.gilbert import Gilbert

    bursts = "no sign of them"
    if isinstance(fit.channel, Gilbert):
        length, apart = 1 / fit.channel.recover, 1 / fit.channel.p
        bursts = f"yes: bad spells of {length:,.0f} bits on average, {apart:,.0f} bits apart"
    rows = [
        ("errors", f"{capture.errors:,} in {capture.bits:,} bits"),
        ("bursts", bursts),
        ("fitted", fit.channel.spec),
        ("with margin", fit.cautious.spec),
    ]
    return output.table([*rows, *(("warning", warning) for warning in fit.warnings)])


def _advice_facts(advice: "Advice") -> dict[str, Any]:
    limit, again = advice.capacity, advice.retransmission
    return {
        "codes": [_rating_facts(rating) for rating in advice.ranked],
        "unguarded": advice.unguarded
        and _rating_facts(advice.unguarded) | {"warning": " ".join(_UNGUARDED.split())},
        "capacity": limit and limit.bits,
        "capacity_bound": limit and limit.bound,
        "gap_to_capacity": (
            limit.bits - advice.ranked[0].candidate.rate if limit and advice.ranked else None
        ),
        "reasons": advice.reasons,
        "closest": advice.closest and _rating_facts(advice.closest),
        "retransmission": again and _rating_facts(again.rating) | {"retries": again.retries},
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


def _table(ratings: "list[Rating]", footer: str = _LEGEND) -> str:
    def figure(value: float, basis: str) -> str:
        return f"{_SIGNS[basis]}{value:.2g}" if value else "0"

    rows = [
        (
            rating.candidate.spec,
            f"{rating.candidate.overhead:.1%}",
            f"{rating.candidate.rate:.3f}",
            figure(rating.loss, rating.loss_basis),
            figure(rating.undetected, rating.undetected_basis),
        )
        for rating in ratings
    ]
    return f"{output.table([('code', 'overhead', 'rate', 'loss', 'undetected'), *rows])}\n{footer}"


def _simulation_text(winner: "Rating") -> list[str]:
    if not (seen := winner.simulated):
        return []
    return [
        f"Decoding {output.counted(seen.frames, 'simulated frame')} with the first code gave "
        f"loss {seen.loss:.2g} and undetected {seen.undetected:.2g}."
    ]


def _unguarded_text(advice: "Advice") -> list[str]:
    if not advice.unguarded:
        return []
    return [f"Against this noise alone, this would do:\n{_table([advice.unguarded], _UNGUARDED)}"]


def _capacity_text(advice: "Advice") -> list[str]:
    if not (limit := advice.capacity):
        return []
    bound = f"{limit.bound} " if limit.bound else ""
    text = f"Capacity is {bound}{limit.bits:.4g} bits for each bit sent."
    if advice.ranked and (gap := limit.bits - advice.ranked[0].candidate.rate) >= 0:
        text += f" The first code's rate is {gap:.3f} below that."
    return [text]


def _failure_text(advice: "Advice") -> list[str]:
    parts = ["\n".join(["No code meets the target.", *advice.reasons, *_capacity_text(advice)])]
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
