"""A symbol code: each symbol beside its word."""

from picofec.algebra.bits import Bits
from picofec.errors import InputError, LimitError
from picofec.explain.page import Page, safe
from picofec.symbol_codes import Gray, SymbolCode

MAX_CHARACTERS = 256
MAX_BITS = 2048
_EXAMPLE = "1984"


def encoding(code: SymbolCode, text: str | None) -> Page:
    if text is None:
        text = " ".join(map(str, range(min(8, code.size)))) if isinstance(code, Gray) else _EXAMPLE
    if len(text) > MAX_CHARACTERS:
        raise LimitError(f"explain {code.spec} takes up to {MAX_CHARACTERS} characters")
    return decoding(code, code.encode(text))


def decoding(code: SymbolCode, bits: Bits) -> Page:
    if not len(bits):
        raise InputError("the input is empty, so there is nothing to explain")
    if len(bits) > MAX_BITS:
        raise LimitError(f"explain {code.spec} shows up to {MAX_BITS:,} bits, not {len(bits):,}")
    page, reading = Page(code.spec), code.decode(bits)
    page.heading(f"The code: {code.spec}")
    page.say(code.summary)
    if isinstance(code, Gray):
        page.say("A word is the number in binary, XORed with itself shifted right by one.")
    if code.gap:
        page.say(f"The bits {code.gap} stand between two words.")
    invalid = {each.symbol: each.word for each in reading.invalid}
    rows = []
    for at, symbol in enumerate(reading.symbols):
        word = code.word(symbol) or invalid[at]
        marks = code.write(word) if code.marks else ""
        rows.append(("(invalid)" if at in invalid else safe(symbol), word, marks))
    page.table(["symbol", "word", ""], rows)
    page.heading("Result")
    page.values({"text": safe(reading.text), "bits": bits})
    page.result = {"text": reading.text, "bits": str(bits), "invalid": list(invalid)}
    return page
