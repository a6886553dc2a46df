"""The steps and the dictionaries of LZ77, LZ78 and LZW. They work on bytes, as `compress` does."""

from collections.abc import Sequence

from picofec.compression import lz77, lz78, lzw
from picofec.errors import InputError, LimitError
from picofec.explain.page import Page, counted, safe
from picofec.parsing.spec import Spec

METHODS = "lz77", "lz78", "lzw"
MAX_BYTES = 256
EXAMPLE = b"ANANAS-ANANAS"
_SHOWN = 20  # bytes of the window and of the look-ahead


def explain(spec: Spec, data: bytes) -> Page:
    if not data:
        raise InputError("the text is empty, so there is nothing to explain")
    if len(data) > MAX_BYTES:
        raise LimitError(
            f"explain {spec.family} takes up to {MAX_BYTES} bytes, not {len(data):,}. "
            "For more, use `picofec compress`"
        )
    page = Page(spec.family)
    page.heading(f"The steps of {spec.family.upper()}")
    page.values({"text": safe(data)})
    if spec.family == "lz77":
        _lz77(page, data, *lz77_sizes(spec))
    elif spec.family == "lz78":
        _lz78(page, data)
    else:
        _lzw(page, data, *lzw_alphabet(spec))
    spec.finish()
    return page


def lzw_alphabet(spec: Spec) -> tuple[bytes, int]:
    """What the dictionary starts with, and the number of the first of those."""
    letters, first = spec.take_cased("alphabet"), spec.integer("first", 0, 1, default=0)
    if letters and not (letters.isascii() and len(set(letters)) == len(letters)):
        spec.refuse("the alphabet is different ASCII characters, as in lzw:alphabet=ab")
    return bytes(letters.encode() if letters else lzw.BYTES), first


def lz77_sizes(spec: Spec) -> tuple[int, int]:
    window = spec.integer("window", 1, 65536, default=lz77.WINDOW, positional=True)
    return window, spec.integer("lookahead", 1, 65536, default=lz77.LOOKAHEAD, positional=True)


def _lz77(page: Page, data: bytes, window: int, lookahead: int) -> None:
    page.say(
        f"The dictionary is a window on the last {counted(window, 'byte')}. Find in it the longest "
        f"match for the start of the next {lookahead}, the look-ahead. A token says how far back "
        "the match starts, how long it is, and which byte follows. A match may run on into itself."
    )
    tokens = lz77.tokens(data, window, lookahead)
    shown = [f"({offset},{length},{_text([byte])})" for offset, length, byte in tokens]
    rows, here = [], 0
    for token, name in zip(tokens, shown, strict=True):
        behind, ahead = data[max(0, here - window) : here], data[here : here + lookahead]
        before = safe(behind) if len(behind) <= _SHOWN else "..." + safe(behind[-_SHOWN:])
        rows.append((before, _start(ahead), _start(data[here : here + token.length]), name))
        here += token.length + 1
    page.table(["window", "look-ahead", "match", "token"], rows)
    _result(page, data, shown, lz77.token_bits(window, lookahead))
    page.result["tokens"] = [[offset, length, chr(byte)] for offset, length, byte in tokens]


def _lz78(page: Page, data: bytes) -> None:
    page.say(
        "The dictionary starts with the empty phrase, number 0. Read the longest phrase that it "
        "knows, and one byte more. The token is that phrase's number and the byte, and the two "
        "together become a new phrase. The last token may repeat one that is known."
    )
    tokens = lz78.tokens(data)
    phrases = lz78.phrases(tokens)
    shown = [f"({phrase},{_text([byte])})" for phrase, byte in tokens]
    rows = (
        (_text(phrases[phrase]), _text([byte]), shown[at - 1], f"{at} = {_text(phrases[at])}")
        for at, (phrase, byte) in enumerate(tokens, 1)
    )
    page.table(["known", "next", "token", "new phrase"], rows)
    _result(page, data, shown, (len(tokens) - 1).bit_length() + 8)
    page.result["tokens"] = [[phrase, chr(byte)] for phrase, byte in tokens]


def _lzw(page: Page, data: bytes, alphabet: bytes, first: int) -> None:
    page.say(
        f"The dictionary starts with {lzw_start(alphabet, first)}. Read the longest phrase that it "
        "knows: the token is its number. With the next byte it becomes a new phrase, and reading "
        "goes on from that byte. The decoder builds the same dictionary, one step behind."
    )
    if strays := bytes(sorted(set(data) - set(alphabet))):
        raise InputError(f"the text has {safe(strays)}, which the alphabet lacks")
    tokens = lzw.tokens(data, alphabet)
    phrases = lzw.phrases(tokens, alphabet)
    rows = [
        (_text(phrases[token]), _text(new[-1:]), token + first, f"{at + first} = {_text(new)}")
        for at, token in enumerate(tokens[:-1], len(alphabet))
        for new in [phrases[at]]
    ]
    last = _text(phrases[tokens[-1]]), "", tokens[-1] + first, ""
    page.table(["known", "next", "token", "new phrase"], [*rows, last])
    numbers = page.result["tokens"] = [token + first for token in tokens]
    _result(page, data, list(map(str, numbers)), max(1, len(phrases) - 1 + first).bit_length())


def lzw_start(alphabet: bytes, first: int) -> str:
    if len(alphabet) == len(lzw.BYTES):
        return "the 256 bytes" + (", numbered from 1" if first else "")
    return ", ".join(f"{at} = {_text([byte])}" for at, byte in enumerate(alphabet, first))


def _result(page: Page, data: bytes, tokens: list[str], width: int) -> None:
    page.heading("Result")
    total = page.result["total_bits"] = width * len(tokens)
    size = f"{total} bits at a fixed {width} bits a token, against {8 * len(data)} for the text"
    page.values({counted(len(tokens), "token"): " ".join(tokens), "size": size})


def _start(data: bytes) -> str:
    return safe(data) if len(data) <= _SHOWN else safe(data[:_SHOWN]) + "..."


def _text(symbols: Sequence[int]) -> str:
    return safe(bytes(symbols))
