"""Which kind of thing a subject is, and which inputs go with it."""

import re

from picofec import check_digits, codes, symbol_codes
from picofec.algebra.bits import Bits, BitsLike
from picofec.check_digits.schemes import ALIASES
from picofec.codes import checksum_model, crc_notation, presets
from picofec.errors import InputError, quote, suggestion, whole_argument
from picofec.explain import (
    arithmetic,
    channel,
    check_digit,
    dictionaries,
    jpeg,
    run_lengths,
    tokens,
    trees,
)
from picofec.explain import symbol_codes as symbol_steps
from picofec.explain.page import Page
from picofec.parsing.spec import Spec, check_length, with_colon
from picofec.theory.given import Listed

_SCHEMES = *check_digits.NAMED, "weights", *ALIASES
_RUNS = "rle", "fax"
_METHODS = *trees.METHODS, *dictionaries.METHODS, *_RUNS, "jpeg", *_SCHEMES
_POLYNOMIAL = re.compile(r"\(?(x([-0-9+^*/)]|$)|1[-+]x|(0x[0-9a-f]+|[01]+)\)?($|[/*]|mod))")


def explanation(
    subject: codes.CodeLike,
    bits: BitsLike | None = None,
    *,
    text: str | None = None,
    received: BitsLike | None = None,
    probabilities: Listed | None = None,
    pio: bool = False,
    decode: bool = False,
    extension: int = 1,
) -> Page:
    """The working for a subject, step by step. With no input, it takes a small example.

    `str()` of the page is what `picofec explain` prints, and its `result` what that comes to.

    Args:
        subject: A code or its spec, a symbol code ("morse"), a polynomial ("x^15+1"), a
            division ("x^3+1 / x+1"), a compression ("huffman", "lz77", "rle", "fax", "jpeg") or a
            check digit ("isbn13").
        bits: The message, as `Bits.of` reads it: a str is binary digits.
        text: The message as text, or the number that a check digit belongs to.
        received: A word to decode. By default it is the codeword, with one error.
        probabilities: For a tree, in place of a text: probabilities or whole counts, in a list,
            by symbol in a dict, or written as in "E=18,I=10".
        pio: Also list the programs that the firmware makes for a code, or its reason for having
            none. This runs the firmware on this computer, and needs no board.
        decode: The input is what was sent: a received word, or a compression's tokens.
        extension: For a tree, code blocks of so many symbols.

    >>> explanation("hamming:7,4", "1001").result["codeword"]
    '0011001'
    >>> explanation("huffman", probabilities={"a": 2, "b": 1, "c": 1}).result["mean_length"]
    1.5
    """
    given = _given(bits, text)
    received = None if received is None else Bits.of(received)
    name = _name(_spelt(subject)) if isinstance(subject, str) else ""
    if name not in trees.METHODS:
        _refuse(probabilities, "probabilities go with huffman and shannon-fano only")
        if extension != 1:
            raise InputError("`extension=` goes with huffman and shannon-fano only")
    if decode and given is None and received is None:
        raise InputError("`decode=True` needs the received word or the tokens as its input")
    if not isinstance(subject, str) or is_channel_code(subject):
        if decode and received is None:
            given, received = None, _bits(given)
        return channel.explain(_code(subject, name), _bits(given), received, pio=pio)

    if pio:
        raise InputError(f"{quote(subject)} is no channel code, so it has no PIO program")
    subject = subject if name == "table" else _spelt(subject)
    if symbol_codes.is_named(subject):
        code = symbol_codes.code(subject)
        if decode and received is None:
            # A released code takes a text's bytes for the received word, as a channel code does.
            if isinstance(given, str) and name in ("table", "utf-8", "utf8"):
                given = code.read(given)
            given, received = None, _bits(given)
        return _symbol_code(code, given, received)
    if name == "fax" and received is not None and given is None:
        given, received, decode = received, None, True
    _refuse(received, f"{quote(subject)} is no channel code, so it has no received word")
    if name in _RUNS:
        return run_lengths.explain(Spec(subject, [name]), given, decode)
    if name in dictionaries.METHODS:
        if decode:
            return tokens.explain(Spec(subject, [name]), _text(given) or "")
        return dictionaries.explain(Spec(subject, [name]), _bytes(given))
    if decode:
        hint = ". Decode with the table: spec that it prints" if name in trees.METHODS else ""
        raise InputError(f"explain does not decode {quote(subject)}{hint}")
    if _is_polynomial(name):
        _refuse(given, f"a polynomial takes no input. To divide, explain {quote('A / ' + name)}")
        return arithmetic.explain(subject)
    if name == "jpeg":
        return jpeg.explain(Spec(subject, [name]), given)
    if name in _SCHEMES:
        return check_digit.explain(check_digits.scheme(subject), _text(given))
    Spec(subject, [name]).finish()
    extension = whole_argument("extension", extension, 1)
    if probabilities is None:
        if given is None and extension > 1:
            return trees.of_weights(name, trees.EXAMPLE_TO_EXTEND, extension)
        text = _text(given)
        return trees.of_text(name, trees.EXAMPLE if text is None else text, extension)
    _refuse(given, "give a text or probabilities, not both")
    return trees.of_weights(name, trees.read_weights(probabilities), extension)


def explain(
    subject: str,
    given: BitsLike | None = None,
    *,
    received: BitsLike | None = None,
    probabilities: str | None = None,
) -> Page:
    """The released form of `explanation`: a str that is `given` is text, and PIO is listed."""
    bits, text = (None, given) if isinstance(given, str) else (given, None)
    pio = is_channel_code(subject)
    return explanation(
        subject, bits, text=text, received=received, probabilities=probabilities, pio=pio
    )


def is_channel_code(subject: str) -> bool:
    """Whether a subject can be nothing else."""
    name = _name(subject := _spelt(subject))
    return not (name in _METHODS or _is_polynomial(name) or symbol_codes.is_named(subject))


def is_check_digit(subject: str) -> bool:
    return _name(subject) in _SCHEMES


def _is_polynomial(name: str) -> bool:
    return bool(_POLYNOMIAL.match(name.replace(" ", "")))


def _spelt(subject: str) -> str:
    check_length(subject)
    return with_colon(crc_notation.as_spec(subject))


def _name(subject: str) -> str:
    return subject.partition(":")[0].strip().lower()


def _symbol_code(
    code: symbol_codes.SymbolCode, given: Bits | str | None, received: Bits | None
) -> Page:
    if received is not None:
        _refuse(given, "give a symbol code a text or a received word, not both")
        return symbol_steps.decoding(code, received)
    if isinstance(given, Bits):
        raise InputError(f"{code.name} encodes symbols: give `text=`, or `received=` for bits")
    return symbol_steps.encoding(code, given)


def _code(subject: codes.CodeLike, name: str) -> codes.Code:
    """A family's bare name stands for its example."""
    if not isinstance(subject, str):
        return codes.code(subject)
    if subject.strip().lower() in codes.FAMILIES:
        return codes.code(codes.FAMILIES[name].example)
    subject = checksum_model.with_family(subject)
    family = re.split("[^a-z0-9]", _name(_spelt(subject)))[0]
    if "+" not in name and family not in codes.FAMILIES and name not in presets.STEMS:
        hint = suggestion(
            name, [*_METHODS, *codes.FAMILIES, *presets.STEMS, *symbol_codes.EXAMPLES]
        )
        if not hint.startswith("Did"):
            hint = "`picofec explain --help` lists the kinds of subject."
        raise InputError(f"there is no subject called {quote(name)}. {hint}")
    return codes.code(subject)


def _refuse(unwanted: object, message: str) -> None:
    if unwanted is not None:
        raise InputError(message)


def _given(bits: BitsLike | None, text: str | None) -> Bits | str | None:
    if not isinstance(text, str | None):
        raise TypeError(f"`text=` is a str, not {type(text).__name__}. Bytes go in `bits=`")
    if bits is None:
        return text
    _refuse(text, "give `bits=` or `text=`, not both")
    return Bits.of(bits)


def _bits(given: Bits | str | None) -> Bits | None:
    return Bits(given.encode(errors="surrogateescape")) if isinstance(given, str) else given


def _bytes(given: Bits | str | None) -> bytes:
    if (bits := _bits(given)) is None:
        return dictionaries.EXAMPLE
    if len(bits) % 8:
        raise InputError(f"this subject takes whole bytes, not {len(bits)} bits. Use `text=`")
    return bits.data


def _text(given: Bits | str | None) -> str | None:
    """Bits stand for the characters with the numbers of their bytes."""
    return _bytes(given).decode("latin-1") if isinstance(given, Bits) else given
