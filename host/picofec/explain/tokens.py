"""From the tokens of LZ77, LZ78 or LZW back to the text."""

import ast
import re
from typing import Any

from picofec.compression import lz77, lz78, lzw
from picofec.errors import InputError, LimitError, quote
from picofec.explain.dictionaries import MAX_BYTES, lz77_sizes
from picofec.explain.page import Page, safe
from picofec.parsing.spec import Spec

_MOST_DECODED = 4 * MAX_BYTES
_NUMBER = r"([0-9]{1,9}+)"
_BYTE = r"""('(?:\\x[0-9a-fA-F]{2}|\\[\\'nrt]|[ -&(-\[\]-~])'|"[ !#-\[\]-~]"|[ -~])"""
_FORMS = {
    "lz77": (rf"[(<\[] ?{_NUMBER} ?, ?{_NUMBER} ?, ?{_BYTE} ?[)>\]]", "(0,0,'A') (1,2,'B')"),
    "lz78": (rf"[(<\[] ?{_NUMBER} ?, ?{_BYTE} ?[)>\]]", "(0,'A') (1,'B')"),
    "lzw": (_NUMBER, "65 66 256"),
}
_RULES = {
    "lz77": "Go back so many bytes, copy so many from there, and add the token's byte. The copy "
    "goes a byte at a time, so it may run on into what it has just written.",
    "lz78": "Write the phrase with the token's number, and then its byte. Together they are the "
    "next phrase. Phrase 0 is empty.",
    "lzw": "Write the phrase with the token's number; those below 256 are the bytes. Its first "
    "byte completes the entry that the token before began. A token may name that very entry, "
    "which then ends as it starts.",
}


def explain(spec: Spec, written: str) -> Page:
    if (method := spec.family) == "lz77":
        lz77_sizes(spec)  # which decoding allows, but does not need
    spec.finish()
    # A line of printed tokens may have been broken at the space in ' '.
    page, (shown, tokens) = Page(method), _read(method, re.sub(r"\s{2,}", " ", written))
    page.heading(f"Decoding {method.upper()}")
    page.say(_RULES[method])
    rows, text = [], b""
    for count, token in enumerate(shown, 1):
        before, (text, entry) = text, _decoded(method, tokens[:count])
        rows.append((token, safe(text[len(before) :]), entry))
    page.table(["token", "adds", "text so far" if method == "lz77" else "new phrase"], rows)
    page.heading("Result")
    page.values({"text": safe(text)})
    page.result = {"text": text.decode("utf-8" if _is_utf8(text) else "latin-1"), "hex": text.hex()}
    return page


def _decoded(method: str, tokens: list[Any]) -> tuple[bytes, str]:
    """The text of some tokens, and what the last of them leaves for the next."""
    if method == "lz77":
        text = bytes(lz77.expand(tokens, _MOST_DECODED))
        return text, safe(text) if len(text) <= 40 else f"...{safe(text[-40:])}"
    if method == "lz78":
        text, phrases = bytes(lz78.expand(tokens, _MOST_DECODED)), lz78.phrases(tokens)
    else:
        text = bytes(lzw.expand(tokens, lzw.BYTES, _MOST_DECODED))
        phrases = lzw.phrases(tokens, lzw.BYTES)
    is_new = method == "lz78" or len(tokens) > 1
    return text, f"{len(phrases) - 1} = {safe(bytes(phrases[-1]))}" if is_new else ""


def _read(method: str, written: str) -> tuple[list[str], list[Any]]:
    """Each token as it is written, and as the coder takes it."""
    form, example = _FORMS[method]
    pattern, at, shown = re.compile(rf"[\s,;\[]*({form})[\s,;\]]*"), 0, []
    tokens: list[Any] = []
    while at < len(written) or not tokens:
        if not (match := pattern.match(written, at)):
            hint = "" if method == "lzw" else ", each ending in one byte"
            raise InputError(
                f"{quote(written[at:])} starts with no token of {method}. "
                f"Write them as {example}{hint}"
            )
        if len(tokens) == MAX_BYTES:
            raise LimitError(f"explain {method} decodes up to {MAX_BYTES} tokens")
        whole, *numbers, last = match.groups()
        tokens.append((*map(int, numbers), _byte(last)) if numbers else int(last))
        shown.append(whole)
        at = match.end()
    return shown, tokens


def _byte(written: str) -> int:
    return ord(written if len(written) == 1 else ast.literal_eval(written))


def _is_utf8(data: bytes) -> bool:
    return data.decode(errors="replace").encode() == data
