"""picofec encode"""

from picofec import files
from picofec.cli import options, output
from picofec.errors import LimitError


def encode(
    code: options.Code,
    file: options.File = None,
    bits: options.BitsText = None,
    hex_: options.HexText = None,
    text: options.Text = None,
    out: options.Out = None,
    frame_bytes: options.FrameBytes = None,
    board: options.Board = None,
    engine: options.Engine = "auto",
    server: options.Server = None,
    token: options.Token = None,
    tls_ca: options.TlsCa = None,
    insecure: options.Insecure = False,
    as_json: options.Json = False,
) -> None:
    """Encode a message on a board, or a text in a symbol code."""
    output.require_one_output(as_json, out)
    files.require_distinct(options.file_of(bits or hex_), out)
    connection = options.Connection(board, engine, server, token, tls_ca, insecure)
    if symbol_code := options.symbol_code_of(code):
        from picofec.cli import symbol_codes

        symbol_codes.require_reference(symbol_code, connection, frame_bytes)
        symbol_codes.encode(symbol_code, file, bits, hex_, text, out, as_json)
        return
    from picofec.service.whole import Framing

    framing = Framing(options.code_of(code), frame_bytes)
    message = options.whole_input(file, bits, hex_, text)
    if file:
        options.doubt_raw_file(file)
    if (size := (framing.encoded_length(len(message)) + 7) // 8) > options.MAX_INPUT:
        raise LimitError(
            f"the codeword would have {size:,} bytes, and `decode` reads up to "
            f"{options.MAX_INPUT:,}. Split the input, or use a code of a higher rate"
        )
    with connection.client() as client:
        result = framing.encode(client, message, **connection.choice)
    if out and not result.verdict.mismatch:
        files.write_bytes(out, result.codeword.data)
    rows = []
    if out and framing.needs_length(result.codeword, len(message)):
        rows.append(("note", f"the file is padded: decode it with --length {len(message)}"))
    output.report_bits(result.codeword, result.verdict, as_json, out, rows=rows)
    output.require_agreement(result.verdict, connection.flags)
