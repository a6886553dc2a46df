"""picofec explain"""

from typing import Annotated

from typer import Argument, Option

from picofec.cli import options, output
from picofec.errors import InputError, quote


def explain(
    subject: Annotated[str | None, Argument(metavar="SUBJECT", help="What to explain.")] = None,
    number: Annotated[
        list[str] | None, Argument(metavar="NUMBER", help="For a check digit, as printed.")
    ] = None,
    code: Annotated[str | None, Option(metavar="SPEC", help="The same as SUBJECT.")] = None,
    bits: options.BitsText = None,
    hex_: options.HexText = None,
    text: options.Text = None,
    received: Annotated[
        str | None, Option(metavar="BITS", help="Explain the decoding of this word.")
    ] = None,
    decode: Annotated[
        bool, Option("--decode", help="The input is a received word or tokens, not a message.")
    ] = False,
    extension: Annotated[
        int,
        Option(min=1, metavar="N", help="For huffman or shannon-fano: code blocks of N symbols."),
    ] = 1,
    probabilities: Annotated[
        str | None,
        Option(
            "--probabilities",
            "-p",
            "--counts",
            metavar="LIST",
            help="For huffman or shannon-fano, as in 0.5,0.3,0.2 or E=18,I=10.",
        ),
    ] = None,
    as_json: options.Json = False,
    pio: Annotated[
        bool, Option("--pio", help="List the code's PIO programs, as --json does.")
    ] = False,
) -> None:
    """Show how a code or an algorithm gets its result, step by step.

    \b
    SUBJECT is one of these. With no input, it takes a small example.
      a code or a chain    hamming:7,4  crc:modbus  crc:g=1011+repeat:3  (see `picofec codes`)
      a symbol code        bcd  gray:4  morse  utf-8  table:A=0,B=10,C=11
      polynomials          x^15+1  "x^5+x^3+1 / x^2+1"  "1011 * 11"
      a compression        huffman  shannon-fano  lz77  lz77:window=10,lookahead=5  lz78  lzw
                           rle  rle:count  rle:bilevel,bits=6  fax  jpeg
      a check digit        isbn10  isbn13  gtin  pzn  icao  weights:7/3/1,mod=10
    """
    from picofec import parsing
    from picofec.algebra.bits import Bits
    from picofec.explain.subjects import explanation, is_channel_code, is_check_digit

    if (subject is None) == (code is None):
        raise InputError("name one subject, as in `picofec explain hamming:7,4`")
    subject = subject or code or ""
    if number and number[0] in ("/", "mod"):
        subject, number = " ".join([subject, *number]), None
    if number:
        if text is not None or not is_check_digit(subject):
            raise InputError(
                f"say what {quote(number[0])} is: put --bits, --hex or --text before it"
            )
        text = " ".join(number)
    typed = sum(each is not None for each in (bits, hex_, text))
    if typed > 1:
        raise InputError("give one input: --bits, --hex or --text")
    given = options.typed_input(False, bits, hex_, text) if typed else None
    word = None if received is None else options.digits(received, Bits)
    message = given if text is None else None
    subject = parsing.expand(subject)
    pio = pio or (as_json and is_channel_code(subject))
    page = explanation(
        subject,
        message,
        text=text,
        received=word,
        probabilities=probabilities,
        pio=pio,
        decode=decode,
        extension=extension,
    )
    output.report(as_json, page.facts(), str(page))
