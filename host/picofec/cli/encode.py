"""picofec encode"""

from picofec import files
from picofec.cli import options, output


@options.with_connection
def encode(
    code: options.Code,
    file: options.File = None,
    bits: options.BitsText = None,
    hex_: options.HexText = None,
    text: options.Text = None,
    out: options.Out = None,
    frame_bytes: options.FrameBytes = None,
    *,
    connection: options.Connection,
    as_json: options.Json = False,
) -> None:
    """Encode a message on a board, or a text in a symbol code such as BCD or Morse."""
    output.require_one_output(as_json, out)
    files.require_distinct(options.file_of(bits or hex_), out)
    if symbol_code := options.symbol_code_of(code):
        from picofec.cli import symbol_codes

        symbol_codes.require_reference(symbol_code, connection, frame_bytes)
        symbol_codes.encode(symbol_code, file, bits, hex_, text, out, as_json)
        return
    from picofec import transfer

    the_code, message = options.code_of(code), options.whole_input(file, bits, hex_, text)
    options.warn_of_digits(file)
    result = transfer.encode(the_code, message, frame_bytes=frame_bytes, **connection.where)
    if out and not result.verdict.mismatch:
        files.write_bytes(out, result.codeword.data)
    rows = []
    if out and result.needs_length:
        rows.append(("note", f"the file is padded: decode it with --length {len(message)}"))
    output.report_bits(result.codeword, result.verdict, as_json, out, rows=rows)
    output.require_agreement(result.verdict, connection.flags)
