"""picofec decode"""

import re
from typing import Annotated

from typer import Exit, Option

from picofec import files
from picofec.cli import options, output
from picofec.errors import InputError, LimitError, quote

_SHOWN = 20  # positions
_MAX_ERASURES = 500_000  # so many fit into a request beside the longest codeword


@options.with_connection
def decode(
    code: options.Code,
    file: options.File = None,
    bits: options.BitsText = None,
    hex_: options.HexText = None,
    text: options.Text = None,
    out: options.Out = None,
    length: Annotated[
        int | None,
        Option(
            min=0,
            max=2**40,
            metavar="BITS",
            help="Length of the message, if it was padded. For a symbol code, that of the input.",
        ),
    ] = None,
    erasures: Annotated[
        str, Option(metavar="LIST", help="Positions of unreliable bits, from 0, as in 3,8-15.")
    ] = "",
    frame_bytes: options.FrameBytes = None,
    *,
    erased_symbols: Annotated[
        str,
        Option(metavar="LIST", help="Positions of unreliable bytes, or of smaller RS symbols."),
    ] = "",
    connection: options.Connection,
    as_json: options.Json = False,
) -> None:
    """Decode a received word on a board, and correct its errors.

    What cannot be corrected is passed on as it was received, and the exit status is 1.
    """
    output.require_one_output(as_json, out)
    files.require_distinct(file or options.file_of(bits or hex_), out)
    if symbol_code := options.symbol_code_of(code):
        from picofec.cli import symbol_codes

        if erased_symbols:
            raise InputError(f"{symbol_code.spec} repairs nothing. Leave out --erased-symbols")
        symbol_codes.require_reference(symbol_code, connection, frame_bytes, erasures)
        symbol_codes.decode(symbol_code, file, bits, hex_, text, out, length, as_json)
        return
    from picofec import codes, transfer

    the_code, word = options.code_of(code), options.whole_input(file, bits, hex_, text)
    options.warn_of_digits(file)
    result = transfer.decode(
        the_code,
        word.data if bits is None else word,
        length,
        _positions(erasures, "--erasures", _MAX_ERASURES),
        frame_bytes=frame_bytes,
        erased_symbols=_positions(erased_symbols, "--erased-symbols", _MAX_ERASURES // 8),
        **connection.where,
    )
    if out and not result.verdict.mismatch:
        files.write_bytes(out, result.message.data)

    ending = str(result.status)
    if result.status is codes.Status.DETECTED:
        ending += ": errors remain, and that part is as it was received"
    rows = [("status", ending)]
    if count := len(result.corrected):
        more = f", ... ({count:,} in all)" if count > _SHOWN else ""
        rows.append(("corrected", ", ".join(map(str, result.corrected[:_SHOWN])) + more))
    facts = {"status": result.status, "corrected": result.corrected}
    output.report_bits(result.message, result.verdict, as_json, out, facts, rows)
    output.require_agreement(result.verdict, connection.flags)
    if result.status is codes.Status.DETECTED:
        raise Exit(1)


def _positions(text: str, flag: str, most: int) -> list[int]:
    runs = []
    for item in re.findall(r"[^\s,;\[\]]+", text):
        match = re.fullmatch(r"([0-9]{1,12})(?:(?:-|\.\.)([0-9]{1,12}))?", item)
        if not (run := match and range(int(match[1]), int(match[2] or match[1]) + 1)):
            raise InputError(f"{quote(item)} in {flag} is no position, nor a range like 8-15")
        runs.append(run)
    if (count := sum(map(len, runs))) > most:
        raise LimitError(f"{flag} takes up to {most:,} positions, and this has {count:,}")
    return sorted({position for run in runs for position in run})
