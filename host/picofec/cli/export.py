"""picofec export"""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from picofec.cli import options, output
from picofec.errors import InputError, quote

if TYPE_CHECKING:
    from picofec.exporting import Exported
    from picofec.exporting.connection import ExportedConnection
    from picofec.exporting.erasure import ExportedErasure

_UNO_RAM = 1600  # bytes of its 2,048 that Serial and the stack leave


def export(
    name: Annotated[
        str, Option("--name", metavar="NAME", help="A C identifier, for the files and functions.")
    ],
    out: Annotated[str, Option(metavar="FOLDER", help="Where to write the files.")],
    connection: Annotated[
        bool, Option("--connection", help="Write a Connection: reliable messages, with no --code.")
    ] = False,
    code: Annotated[
        str | None, Option("--code", metavar="SPEC", help="Write a codec: see `picofec codes`.")
    ] = None,
    erasure: Annotated[
        str | None,
        Option(metavar="K,N", help="Write an erasure code: any K of N datagrams restore the rest."),
    ] = None,
    max_bytes: Annotated[
        int, Option(min=1, metavar="N", help="Bytes in the longest message; sizes the buffers.")
    ] = 255,
    packets: Annotated[bool, Option("--packets", help="Add the packet framer.")] = False,
    retries: Annotated[
        int | None,
        Option(min=0, metavar="N", help="Add the framer, and stop-and-wait ARQ with N retries."),
    ] = None,
    backlog: Annotated[
        int | None,
        Option(min=1, metavar="N", help="Unread payloads that the port holds. By default, 2."),
    ] = None,
    small: Annotated[bool, Option("--small", help="Use no tables, and little RAM.")] = False,
    window: Annotated[
        int | None, Option(metavar="N", help="Bytes that a connection buffers each way.")
    ] = None,
    checks: Annotated[
        int | None, Option(metavar="N", help="Check bytes of a connection's strongest code.")
    ] = None,
    include: Annotated[
        list[str] | None,
        Option(
            metavar="FEATURE",
            help="Add to a --small connection: adaptive, slip-repair, half-duplex, addresses, "
            "statistics or tables.",
        ),
    ] = None,
    exclude: Annotated[
        list[str] | None, Option(metavar="FEATURE", help="Leave one of those out of a connection.")
    ] = None,
    vectors: Annotated[
        bool, Option("--vectors", help="Write test vectors in place of the codec, for any code.")
    ] = False,
    form: Annotated[
        str | None,
        Option("--format", metavar="json|c", help="The format of the vectors. By default, both."),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Write C for the other end of a link, or test vectors for your own codec."""
    from picofec import exporting
    from picofec.exporting.connection import export_connection
    from picofec.exporting.erasure import export_erasure

    for_a_codec = {
        "code": code,
        "packets": packets,
        "retries": retries,
        "backlog": backlog,
        "vectors": vectors,
        "format": form,
    }
    if connection:
        _refuse(
            "does not go with --connection, which chooses its own code and repeats what is lost",
            erasure=erasure,
            **for_a_codec,
        )
        exported = export_connection(
            name,
            out,
            max_bytes=max_bytes,
            window=window,
            checks=checks,
            small=small,
            include=include or (),
            exclude=exclude or (),
        )
        _report_connection(exported, as_json)
        return
    _refuse(
        "goes with --connection", window=window, checks=checks, include=include, exclude=exclude
    )
    if erasure is not None:
        _refuse("does not go with --erasure, which has a code of its own", **for_a_codec)
        k, n = _k_and_n(erasure)
        _report_erasure(export_erasure(k, n, name, out, max_bytes=max_bytes, small=small), as_json)
        return
    if code is None:
        raise InputError(
            "give --connection for reliable messages, --erasure K,N for packets that are lost "
            "whole, or --code SPEC for a codec"
        )
    made = exporting.export(
        options.code_of(code),
        name,
        out,
        max_bytes=max_bytes,
        packets=packets,
        retries=retries,
        small=small,
        vectors=vectors,
        format=form,
        backlog=backlog,
    )
    _report_codec(made, max_bytes, "framer" if retries is None else "port", as_json)


def _refuse(reason: str, **given: object) -> None:
    for flag, value in given.items():
        if value is not None and value is not False:
            raise InputError(f"--{flag} {reason}")


def _k_and_n(text: str) -> tuple[int, int]:
    try:
        k, n = map(int, text.split(","))
    except ValueError:
        raise InputError(f"--erasure takes K,N, such as 8,12, and not {quote(text)}") from None
    return k, n


def _report_erasure(made: "ExportedErasure", as_json: bool) -> None:
    rows = [
        ("wrote", f"{len(made.paths)} files in {made.paths[0].parent}"),
        ("datagram", f"up to {made.max_datagram:,} bytes"),
        ("encoder", f"up to {made.encoder_ram:,} bytes of RAM"),
        ("decoder", f"up to {made.decoder_ram:,} bytes of RAM"),
    ]
    if made.decoder_ram > _UNO_RAM:
        rows.append(("", "An Uno cannot hold that decoder: try 8,12 --small --max-bytes 28."))
    facts = {
        "files": list(map(str, made.paths)),
        "max_datagram": made.max_datagram,
        "encoder_ram": made.encoder_ram,
        "decoder_ram": made.decoder_ram,
    }
    output.report(as_json, facts, output.table(rows))


def _report_connection(made: "ExportedConnection", as_json: bool) -> None:
    settings, ram = made.settings, made.ram
    rows = [
        ("wrote", f"{len(made.paths)} files in {made.paths[0].parent}"),
        ("message", f"up to {output.counted(settings.max_bytes, 'byte')}"),
        ("window", f"{settings.window:,} bytes each way"),
        ("code", f"up to {settings.checks} check bytes" if settings.checks else "a CRC alone"),
        ("features", ", ".join(settings.features) or "none"),
        ("RAM", f"up to {ram.avr:,} bytes on an AVR, {ram.other:,} elsewhere"),
    ]
    if ram.avr > _UNO_RAM:
        rows.append(("", "That is too much for an Uno. For one, use --small --max-bytes 32."))
    facts = {
        "files": list(map(str, made.paths)),
        "max_bytes": settings.max_bytes,
        "window": settings.window,
        "checks": settings.checks,
        "features": settings.features,
        "ram": ram._asdict(),
    }
    output.report(as_json, facts, output.table(rows))


def _report_codec(made: "Exported", max_bytes: int, layer: str, as_json: bool) -> None:
    sizes = {"message": max_bytes, "codeword": made.max_word, "packet": made.max_packet}
    sizes[layer] = made.state
    rows = [("code", made.code.spec), ("wrote", ", ".join(map(str, made.paths)))]
    rows += [
        (what, f"up to {output.counted(size, 'byte')}") for what, size in sizes.items() if size
    ]
    if stack := made.stack:
        rows.append(
            ("stack", f"up to {stack.avr:,} bytes on an AVR, {stack.cortex:,} on a Cortex-M")
        )
    facts = {
        "code": made.code.spec,
        "files": list(map(str, made.paths)),
        "max_bytes": max_bytes,
        "max_word": made.max_word,
        "max_packet": made.max_packet,
        "stack": made.stack and made.stack._asdict(),
        "state": made.state,
    }
    output.report(as_json, facts, output.table(rows))
