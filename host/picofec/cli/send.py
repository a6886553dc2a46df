"""picofec send"""

from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from picofec.cli import options, output

if TYPE_CHECKING:
    from picofec.transfer.payloads import Compression
    from picofec.transfer.whole import Totals


@options.with_connection
def send(
    file: Annotated[str, Argument(metavar="FILE", help="What to send; - is standard input.")],
    code: options.Code,
    channel: Annotated[
        str, Option(metavar="SPEC", help="The channel model: see `picofec codes`.")
    ] = "clean",
    seed: options.Seed = None,
    frame_bytes: Annotated[int, Option(min=1, metavar="N", help="The bytes in a frame.")] = 256,
    retries: Annotated[
        int, Option(min=0, max=100, metavar="N", help="Retransmit a bad frame up to N times.")
    ] = 0,
    out: Annotated[str | None, Option(metavar="FILE", help="Write what was delivered.")] = None,
    compress: Annotated[
        str | None, Option(metavar="METHOD", help="Compress first: see `picofec compress --help`.")
    ] = None,
    picture: Annotated[
        str | None,
        Option(metavar="FILE", help="For an image: draw the original, unprotected and protected."),
    ] = None,
    packets: Annotated[
        bool, Option("--packets", help="Send packets. Needed if bytes are lost or inserted.")
    ] = False,
    wire: options.Wire = None,
    baud: options.Baud = None,
    vcd: Annotated[
        str | None, Option(metavar="FILE", help="Write the emulated jumper's waveform.")
    ] = None,
    *,
    connection: options.Connection,
    as_json: options.Json = False,
) -> None:
    """Send a file through a board's codec and a simulated noisy channel.

    Every result is checked against the reference. The exit status is 1 if a frame was not
    delivered intact or, with --compress, if the file no longer decompresses.
    """
    from picofec import transfer
    from picofec.verification.wire import Wiring

    output.require_one_output(as_json, out)
    the_code, the_channel = options.code_of(code), options.channel_of(channel)
    if wire is not None:
        connection.choose_for_wire()
    result = transfer.send(
        the_code,
        file,
        the_channel,
        seed=seed,
        frame_bytes=frame_bytes,
        retries=retries,
        packets=packets,
        out=out,
        compress=compress,
        picture=picture,
        progress=partial(output.progress, "sending"),
        wire=wire,
        baud=baud,
        vcd=vcd,
        **connection.where,
    )

    settings = {"code": the_code.spec, "channel": str(the_channel), "seed": result.seed}
    facts = _facts(result.tally) | settings | {"packets": packets}
    rows = _rows(result.tally, frame_bytes, retries, packets)
    if wire is not None:
        wiring = Wiring.of(wire, baud)
        facts |= {"wire": asdict(wiring), "vcd": vcd}
        rows += [("wire", str(wiring)), *([("waveform", vcd)] if vcd else [])]
    if result.compression:
        facts["compression"] = asdict(result.compression)
        facts |= {"intact": result.intact, "failure": result.failure}
        rows += _compression_rows(result.compression, result.intact)
    if result.unprotected:
        facts |= {"picture": picture, "unprotected": _facts(result.unprotected)}
        damage = f"{result.unprotected.damaged:,} of {result.unprotected.frames:,} frames damaged"
        rows += [("unprotected", damage), ("picture", f"{picture}")]
    heading = f"{the_code} over {the_channel}, seed {result.seed}"
    output.report(as_json, facts, f"{heading}\n{output.table(rows)}", out)

    for tally in filter(None, (result.tally, result.unprotected)):
        output.require_agreement(tally.verdict, connection.flags, f"frame {tally.first_mismatch}: ")
    if not result.intact:
        raise Exit(1)


def _facts(tally: "Totals") -> dict[str, Any]:
    from picofec.codes import Status

    return {
        "frames": tally.frames,
        **{str(status): tally.statuses[status] for status in Status},
        "bit_flips": tally.bit_flips,
        "bits_sent": tally.bits_sent,
        "dropped": tally.dropped,
        "inserted": tally.inserted,
        "retries": tally.retries,
        "net_rate": tally.net_rate,
        "mismatches": tally.mismatches,
        "first_mismatch": tally.first_mismatch,
        **output.verdict_facts(tally.verdict),
    }


def _rows(tally: "Totals", frame_bytes: int, retries: int, packets: bool) -> list[tuple[str, str]]:
    from picofec.codes import Status

    notes = {
        Status.DETECTED: "lost" if packets else "damaged, and known to be",
        Status.UNDETECTED: "wrong, but accepted",
    }
    rows = [
        ("packets" if packets else "frames", f"{tally.frames:,} of up to {frame_bytes:,} bytes")
    ]
    for status in Status:
        count = tally.statuses[status]
        note = f" ({notes[status]})" if count and status in notes else ""
        rows.append((f"  {status}", f"{count:,}{note}"))
    rows.append(("bits flipped", f"{tally.bit_flips:,} of {tally.bits_sent:,}"))
    if packets:
        rows.append(("bytes", f"{tally.dropped:,} dropped, {tally.inserted:,} inserted"))
    if retries:
        rows.append(("retries", f"{tally.retries:,}"))
    rows.append(("net rate", f"{tally.net_rate:.3f} good bits for each bit sent"))
    rows.append(output.verdict_row(tally.verdict, "agreed with the reference on every frame"))
    if tally.mismatches:
        rows.append(("mismatches", f"{tally.mismatches:,}"))
    return rows


def _compression_rows(compression: "Compression", intact: bool) -> list[tuple[str, str]]:
    sizes = f"{compression.original_bytes:,} bytes to {compression.compressed_bytes:,}"
    loss = f", PSNR {compression.psnr:.1f} dB" if compression.psnr else ""
    rows = [("compressed", f"{sizes} with {compression.method}{loss}")]
    if compression.note:
        rows.append(("note", compression.note))
    lost = "LOST: it no longer decompresses. Try a stronger code, or a CRC with --retries"
    return [*rows, ("file", "came through" if intact else lost)]
