"""picofec crc"""

from typing import Annotated

from typer import Argument

from picofec import files
from picofec.cli import options, output


def crc(
    model: Annotated[
        str, Argument(metavar="MODEL", help="Such as CRC-32, modbus, g=1011, or a line of RevEng.")
    ],
    paths: Annotated[
        list[str] | None, Argument(metavar="FILE", help="The inputs; - is standard input.")
    ] = None,
    bits: options.BitsText = None,
    hex_: options.HexText = None,
    text: options.Text = None,
    board: options.Board = None,
    engine: options.Engine = "auto",
    server: options.Server = None,
    token: options.Token = None,
    tls_ca: options.TlsCa = None,
    insecure: options.Insecure = False,
    as_json: options.Json = False,
) -> None:
    """Compute a CRC on a board. `picofec codes --crc` lists the models."""
    from picofec.boards.checks import Verdict
    from picofec.codes import crc_named
    from picofec.service import whole

    code = crc_named(model)
    typed = options.typed_input(bool(paths), bits, hex_, text)
    connection = options.Connection(board, engine, server, token, tls_ca, insecure)
    results = []
    with connection.client() as client:
        if typed is not None:
            results.append(("", client.checksum(code, typed, None, **connection.choice)))
        for path in paths or ():
            options.doubt_raw_file(path)
            with files.reading(path) as file:
                results.append((path, whole.checksum(client, code, file, **connection.choice)))

    verdict = Verdict.overall([result.verdict for _, result in results])
    values = [(code.model.show(result.value), path) for path, result in results]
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
