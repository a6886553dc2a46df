"""From the tokens of LZ77, LZ78 or LZW back to the text."""

import ast
import re
from typing import Any

from picofec.compression import lz77, lz78, lzw
from picofec.errors import DataError, InputError, LimitError, quote
from picofec.explain.dictionaries import MAX_BYTES, lz77_sizes, lzw_alphabet, lzw_start
from picofec.explain.page import Page, safe
from picofec.parsing.spec import Spec

_MOST_DECODED = 4 * MAX_BYTES
_SHOWN = 40  # bytes of the text so far
_NUMBER = r"([0-9]{1,9}+)"
_BYTE = r"""('(?:\\x[0-9a-fA-F]{2}|\\[\\'nrt]|[ -&(-\[\]-~])'|"[ !#-\[\]-~]"|EOF|[ -~]|)"""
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
    "lzw": "Write the phrase with the token's number. Its first byte completes the entry that the "
    "token before began. A token may name that very entry, which then ends as it starts.",
}


def explain(spec: Spec, written: str) -> Page:
    if (method := spec.family) == "lz77":
        lz77_sizes(spec)  # which decoding allows, but does not need
    alphabet, first = lzw_alphabet(spec) if method == "lzw" else (b"", 0)
    spec.finish()
    # A line of printed tokens may have been broken at the space in ' '.
    page, (shown, tokens) = Page(method), _read(method, re.sub(r"\s{2,}", " ", written))
    page.heading(f"Decoding {method.upper()}")
    page.say(_RULES[method])
    if method == "lzw":
        page.say(f"The dictionary starts with {lzw_start(alphabet, first)}.")
    rows, text = [], b""
    for count, token in enumerate(shown, 1):
        before, (text, entry) = text, _decoded(method, tokens[:count], alphabet, first)
        rows.append((token, safe(text[len(before) :]), entry))
    page.table(["token", "adds", "text so far" if method == "lz77" else "new phrase"], rows)
    page.heading("Result")
    page.values({"text": safe(text)})
    page.result = {"text": text.decode("utf-8" if _is_utf8(text) else "latin-1"), "hex": text.hex()}
    return page


def _decoded(method: str, tokens: list[Any], alphabet: bytes, first: int) -> tuple[bytes, str]:
    """The text of some tokens, and what the last of them leaves for the next."""
    if method == "lzw":
        if not 0 <= tokens[-1] - first < len(alphabet) + len(tokens) - 1:
            raise DataError(f"a token names phrase {tokens[-1]}, which is not in the dictionary")
        tokens = [token - first for token in tokens]
        text = bytes(lzw.expand(tokens, alphabet, _MOST_DECODED))
        phrases = lzw.phrases(tokens, alphabet)
        return text, _entry(phrases, first) if len(tokens) > 1 else ""
    expand = lz77.expand if method == "lz77" else lz78.expand
    text = bytes(byte for byte in expand(tokens, _MOST_DECODED) if byte is not None)
    if method == "lz77":
        return text, safe(text) if len(text) <= _SHOWN else f"...{safe(text[-_SHOWN:])}"
    return text, "" if tokens[-1][-1] is None else _entry(lz78.phrases(tokens), 0)


def _entry(phrases: list[tuple[int, ...]], first: int) -> str:
    return f"{len(phrases) - 1 + first} = {safe(bytes(phrases[-1]))}"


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
        if (at := match.end()) < len(written) and numbers and _byte(last) is None:
            raise InputError(f"{quote(whole)} has no byte, which only the last token may lack")
    return shown, tokens


def _byte(written: str) -> int | None:
    if written in ("", "EOF"):
        return None
    return ord(written if len(written) == 1 else ast.literal_eval(written))


def _is_utf8(data: bytes) -> bool:
    return data.decode(errors="replace").encode() == data
