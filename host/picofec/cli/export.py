"""picofec export"""

from typing import Annotated

from typer import Option

from picofec.cli import options, output


def export(
    code: options.Code,
    name: Annotated[
        str, Option("--name", metavar="NAME", help="A C identifier, for the files and functions.")
    ],
    out: Annotated[str, Option(metavar="FOLDER", help="Where to write the files.")],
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
    erasures: Annotated[
        bool, Option("--erasures", help="Add a decoder that takes erasures and counts corrections.")
    ] = False,
    small: Annotated[bool, Option("--small", help="No tables: less flash, more time.")] = False,
    vectors: Annotated[
        bool, Option("--vectors", help="Write test vectors in place of the codec, for any code.")
    ] = False,
    form: Annotated[
        str | None,
        Option("--format", metavar="json|c", help="The format of the vectors. By default, both."),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Write a codec in C for the other end of a link, or test vectors for your own codec."""
    from picofec import exporting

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
        erasures=erasures,
    )
    sizes = {"message": max_bytes, "codeword": made.max_word, "packet": made.max_packet}
    sizes["framer" if retries is None else "port"] = made.state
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
