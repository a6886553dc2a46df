"""A symbol code: each symbol beside its word."""

from itertools import islice

from picofec.algebra.bits import Bits
from picofec.errors import InputError, LimitError
from picofec.explain.page import Page, safe, tree
from picofec.symbol_codes import Gray, OwnCode, Reading, SymbolCode, utf8

MAX_CHARACTERS = 256
MAX_BITS = 2048
_EXAMPLE = "1984"
_LONGEST_PATH = 16  # bits that are shown as steps


def encoding(code: SymbolCode, text: str | None) -> Page:
    text = _example(code) if text is None else text
    if len(text) > MAX_CHARACTERS:
        raise LimitError(f"explain takes up to {MAX_CHARACTERS} characters")
    return decoding(code, code.encode(text))


def decoding(code: SymbolCode, bits: Bits) -> Page:
    if not len(bits):
        raise InputError("the input is empty, so there is nothing to explain")
    if len(bits) > MAX_BITS:
        raise LimitError(f"explain shows up to {MAX_BITS:,} bits, not {len(bits):,}")
    page, reading = Page(code.spec), code.decode(bits)
    page.heading(f"The code: {code.spec}")
    page.say(code.summary)
    if isinstance(code, Gray):
        page.say("A word is the number in binary, XORed with itself shifted right by one.")
    if code.gap:
        page.say(f"The bits {code.gap} stand between two words.")
    if isinstance(code, OwnCode):
        _walk(page, code, reading)
    elif isinstance(code, utf8.Utf8):
        _patterns(page, code, reading)
    else:
        rows = (
            (
                "(invalid)" if symbol is None else safe(symbol),
                word,
                code.write(word) if code.marks else "",
            )
            for symbol, word in _words(code, reading)
        )
        page.table(["symbol", "word", ""], rows)
    page.heading("Result")
    invalid = [each.symbol for each in reading.invalid]
    page.result = {"text": reading.text, "bits": str(bits), "invalid": invalid}
    page.values({"text": safe(reading.text), "bits": bits})
    if reading.other is not None:
        page.say(f"The code is ambiguous: the same bits also stand for {safe(reading.other)}.")
        page.result["other"] = reading.other
    return page


def _example(code: SymbolCode) -> str:
    if isinstance(code, Gray | OwnCode):
        return code.join([symbol for symbol, _ in islice(code.rows(), 8)])
    return "A\u00e4\u20ac" if isinstance(code, utf8.Utf8) else _EXAMPLE


def _words(code: SymbolCode, reading: Reading) -> list[tuple[str | None, str]]:
    """Each word that was read, after its symbol if it has one."""
    invalid = {each.symbol: each.word for each in reading.invalid}
    return [
        (None, invalid[at]) if at in invalid else (symbol, code.word(symbol) or "")
        for at, symbol in enumerate(reading.symbols)
    ]


def _walk(page: Page, code: OwnCode, reading: Reading) -> None:
    page.figure(
        tree({"": "root"} | {word: f"{safe(symbol)} = {word}" for symbol, word in code.rows()})
    )
    page.heading("The walk")
    page.say("Start at the root, and take the branch of each bit. At a symbol, start again.")
    if not code.is_prefix_free:
        page.say("Some words start others, so the bits that follow must show where a word ends.")
    rows, at = [], 0
    for symbol, word in _words(code, reading):
        fault = (
            "(left over: no whole word)" if code.is_left_over(word) else "(invalid: no such word)"
        )
        path = " > ".join(word) if len(word) <= _LONGEST_PATH else word
        rows.append((at, path, fault if symbol is None else safe(symbol)))
        at += len(word)
    page.table(["from bit", "branches", "symbol"], rows)


def _patterns(page: Page, code: utf8.Utf8, reading: Reading) -> None:
    page.say(
        "The bits of a character's number fill the x of the shortest pattern that holds them. The "
        "first byte tells the length, and every further byte starts with 10."
    )
    rows = []
    for symbol, word in _words(code, reading):
        name = (
            f"(invalid) {code.fault(word)}"
            if symbol is None
            else f"U+{ord(symbol):04X} {safe(symbol)}"
        )
        for at in range(0, len(word), 8):
            byte, pattern = word[at : at + 8], utf8.pattern_of(word)[at : at + 8]
            rows.append((code.write(byte), byte, pattern, "" if at else name))
    page.table(["byte", "bits", "pattern", "character"], rows)
    page.values({"bytes": " ".join(row[0] for row in rows)})
