"""picofec send"""

from contextlib import ExitStack
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from picofec import files
from picofec.cli import options, output

if TYPE_CHECKING:
    from picofec.service.whole import Tally


def send(
    file: Annotated[str, Argument(metavar="FILE", help="What to send; - is standard input.")],
    code: options.Code,
    channel: Annotated[
        str, Option(metavar="SPEC", help="The noise: see `picofec codes`.")
    ] = "clean",
    seed: options.Seed = None,
    frame_bytes: Annotated[int, Option(min=1, metavar="N", help="The bytes in a frame.")] = 256,
    retries: Annotated[
        int, Option(min=0, max=100, metavar="N", help="Send a detected frame again, up to N times.")
    ] = 0,
    out: Annotated[str | None, Option(metavar="FILE", help="Write what was delivered.")] = None,
    board: options.Board = None,
    engine: options.Engine = "auto",
    server: options.Server = None,
    token: options.Token = None,
    tls_ca: options.TlsCa = None,
    insecure: options.Insecure = False,
    as_json: options.Json = False,
) -> None:
    """Send a file through a board's encoder, a noisy channel and its decoder.

    Every result is checked against the reference. The exit status is 1 if a frame was not
    delivered intact.
    """
    from picofec import Bits
    from picofec.experiments.transmit import draw_seed
    from picofec.service import limits, whole

    output.require_one_output(as_json, out)
    the_code, the_channel = options.code_of(code), options.channel_of(channel)
    limits.require_size(the_code, 8 * frame_bytes, limits.MAX_FRAME)
    seed = draw_seed() if seed is None else seed
    connection = options.Connection(board, engine, server, token, tls_ca, insecure)
    tally = whole.Tally()

    def report() -> None:
        settings = {"code": the_code.spec, "channel": str(the_channel), "seed": seed}
        heading = f"{the_code} over {the_channel}, seed {seed}"
        summary = f"{heading}\n{output.table(_rows(tally, frame_bytes, retries))}"
        output.report(as_json, _facts(tally) | settings, summary, out)

    with ExitStack() as stack:
        source = stack.enter_context(files.reading(file))
        sink = stack.enter_context(files.writing(out)) if out else None
        client = stack.enter_context(connection.client())
        # An empty message tells who will do the work, even if the file is empty too.
        tally.verdicts.add(client.encode(the_code.spec, Bits(), **connection.choice).verdict)
        frames = whole.pieces(source, frame_bytes)
        with output.progress("sending", files.size_of(source)) as advance:
            for outcome in client.transmit(
                the_code.spec, frames, the_channel.spec, seed, retries, **connection.choice
            ):
                tally.add(outcome)
                advance(len(outcome.message.data))
                if sink:
                    sink.write(outcome.message.data)

        if tally.mismatches:  # fail before --out takes the place of what was there
            report()
            output.require_agreement(
                tally.verdict, connection.flags, f"frame {tally.first_mismatch}: "
            )
    report()
    if tally.damaged:
        raise Exit(1)


def _facts(tally: "Tally") -> dict[str, Any]:
    from picofec.codes import Status

    return {
        "frames": tally.frames,
        **{str(status): tally.statuses[status] for status in Status},
        "bit_flips": tally.bit_flips,
        "bits_sent": tally.bits_sent,
        "retries": tally.retries,
        "net_rate": tally.net_rate,
        "mismatches": tally.mismatches,
        "first_mismatch": tally.first_mismatch,
        **output.verdict_facts(tally.verdict),
    }


def _rows(tally: "Tally", frame_bytes: int, retries: int) -> list[tuple[str, str]]:
    from picofec.codes import Status

    notes = {
        Status.DETECTED: "damaged, and known to be",
        Status.UNDETECTED: "wrong, taken for good",
    }
    rows = [("frames", f"{tally.frames:,} of up to {frame_bytes:,} bytes")]
    for status in Status:
        count = tally.statuses[status]
        note = f" ({notes[status]})" if count and status in notes else ""
        rows.append((f"  {status}", f"{count:,}{note}"))
    rows.append(("bits flipped", f"{tally.bit_flips:,} of {tally.bits_sent:,}"))
    if retries:
        rows.append(("retries", f"{tally.retries:,}"))
    rows.append(("net rate", f"{tally.net_rate:.3f} good bits for each bit sent"))
    rows.append(output.verdict_row(tally.verdict, "agreed with the reference on every frame"))
    if tally.mismatches:
        rows.append(("mismatches", f"{tally.mismatches:,}"))
    return rows
