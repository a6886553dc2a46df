"""picofec crc"""

from typing import Annotated

from typer import Argument

from picofec.cli import options, output


@options.with_connection
def crc(
    model: Annotated[
        str, Argument(metavar="MODEL", help="Such as CRC-32, modbus, g=1011, sum8 or xor.")
    ],
    paths: Annotated[
        list[str] | None, Argument(metavar="FILE", help="The inputs; - is standard input.")
    ] = None,
    bits: options.BitsText = None,
    hex_: options.HexText = None,
    text: options.Text = None,
    *,
    connection: options.Connection,
    as_json: options.Json = False,
) -> None:
    """Compute a CRC or a checksum on a board. `picofec codes --crc` lists the models."""
    from picofec import codes, transfer

    code = codes.check_named(model)
    typed = options.typed_input(bool(paths), bits, hex_, text)
    for path in paths or ():
        options.warn_of_digits(path)
    result = transfer.checksum(code, typed, files=paths or (), **connection.where)

    verdict = result.verdict
    values = list(zip(map(code.model.show, result.values), paths or [""], strict=True))
    name, width = code.spec.removeprefix("crc:"), code.model.width
    facts: dict[str, object] = {"value": values[0][0], "model": name, "width": width}
    if paths:
        facts["files"] = [{"file": path, "value": value} for value, path in values]
    if as_json or not verdict.mismatch:
        if name.startswith("g="):  # the other spellings state their width
            name += f" ({output.counted(width, 'bit')})"
        summary = f"{output.table(values)}\n{name}; {' '.join(output.verdict_row(verdict))}"
        output.report(as_json, facts | output.verdict_facts(verdict), summary)
    output.require_agreement(verdict, connection.flags)
