"""The symbol codes, as data, and the one that a spec names."""

from picofec.parsing.spec import Spec, check_length
from picofec.symbol_codes.gray import MAX_WIDTH, Gray
from picofec.symbol_codes.own import OwnCode
from picofec.symbol_codes.table import SymbolCode
from picofec.symbol_codes.utf8 import UTF_8

_DIGIT_CODES = {  # the words for 0 to 9
    "bcd": (
        "Decimal digits in binary, weights 8 4 2 1.",
        "0000 0001 0010 0011 0100 0101 0110 0111 1000 1001",
    ),
    "aiken": (
        "Decimal digits, weights 2 4 2 1; self-complementing.",
        "0000 0001 0010 0011 0100 1011 1100 1101 1110 1111",
    ),
    "51111": (
        "Decimal digits, weights 5 1 1 1 1; self-complementing.",
        "00000 00001 00011 00111 01111 10000 11000 11100 11110 11111",
    ),
    "2-of-5": (
        "Decimal digits with two ones each, weights 7 4 2 1 0.",
        "11000 00011 00101 00110 01001 01010 01100 10001 10010 10100",
    ),
    "1-of-10": (
        "Decimal digits with a single one each.",
        " ".join(f"{1 << digit:010b}" for digit in range(10)),
    ),
    "glixon": (
        "Decimal digits; one bit changes at each step, and from 9 to 0.",
        "0000 0001 0011 0010 0110 0111 0101 0100 1100 1000",
    ),
    "7-segment": (
        "Decimal digits as the segments a to g of a display.",
        "1111110 0110000 1101101 1111001 0110011 1011011 1011111 1110000 1111111 1111011",
    ),
}

# The letters, figures and punctuation of ITU-R M.1677-1.
_MORSE = """
    A .-     B -...   C -.-.   D -..    E .      F ..-.   G --.    H ....   I ..
    J .---   K -.-    L .-..   M --     N -.     O ---    P .--.   Q --.-   R .-.
    S ...    T -      U ..-    V ...-   W .--    X -..-   Y -.--   Z --..   É ..-..
    0 -----  1 .----  2 ..---  3 ...--  4 ....-  5 .....  6 -....  7 --...  8 ---..  9 ----.
    . .-.-.- , --..-- : ---... ? ..--.. ' .----. - -....- / -..-.  ( -.--.  ) -.--.-
    " .-..-. = -...-  + .-.-.  @ .--.-.
"""
# A bit is the time of a dot. The gaps around a space, and its own 0, make the seven of a word gap.
_KEYING = {".": "1", "-": "111", "/": "0"}

_GERMAN = str.maketrans("@[\\]{|}~", "§ÄÖÜäöüß")


def _digits(name: str, summary: str, listed: str) -> SymbolCode:
    words = listed.split()
    return SymbolCode(name, summary, dict(zip("0123456789", words, strict=True)), len(words[0]))


def _pulse() -> SymbolCode:
    table = {str(digit): "1" * (digit or 10) + "0" for digit in range(10)}
    summary = "Pulse dialling: a 1 for each pulse, ten for 0, and a 0 for the pause."
    return SymbolCode("pulse", summary, table, stop="0")


def _morse() -> SymbolCode:
    cells = _MORSE.split()
    written = dict(zip(cells[::2], cells[1::2], strict=True)) | {" ": "/"}
    table = {symbol: "0".join(_KEYING[mark] for mark in word) for symbol, word in written.items()}
    summary = "International Morse code, as dots and dashes or as keyed bits."
    return SymbolCode("morse", summary, table, gap="000", marks=_KEYING)


def _seven_bit(name: str, summary: str, changes: dict[int, int]) -> SymbolCode:
    return SymbolCode(name, summary, {chr(changes.get(n, n)): f"{n:07b}" for n in range(128)}, 7)


EXAMPLES: dict[str, SymbolCode] = {
    **{name: _digits(name, *entry) for name, entry in _DIGIT_CODES.items()},
    "gray": Gray.of_width(4),
    "pulse": _pulse(),
    "morse": _morse(),
    "ascii": _seven_bit("ascii", "ASCII in 7 bits.", {}),
    "din66003": _seven_bit("din66003", "The German variant of 7-bit ASCII.", _GERMAN),
    "utf-8": UTF_8,
    "table": OwnCode.parse("A=0,B=10,C=11"),
}
ALIASES = {
    "pulse-dialling": "pulse",
    "pulse-dialing": "pulse",
    "din-66003": "din66003",
    "utf8": "utf-8",
}
NAMES = (*EXAMPLES, *ALIASES)


def code(spec: SymbolCode | str) -> SymbolCode:
    """The symbol code that a spec names. A symbol code is returned as it is."""
    if isinstance(spec, SymbolCode):
        return spec
    if not isinstance(spec, str):
        raise TypeError(f'a symbol code is a spec such as "bcd"; this is {type(spec).__name__}')
    check_length(spec)
    name, colon, listed = spec.partition(":")
    if colon and name.strip().lower() == "table":  # whose symbols keep their case
        return OwnCode.parse(listed)
    parsed = Spec(spec, NAMES, "symbol code")
    found = EXAMPLES[ALIASES.get(parsed.family, parsed.family)]
    if isinstance(found, Gray):
        found = Gray.of_width(parsed.integer("width", 1, MAX_WIDTH, positional=True))
    parsed.finish()
    return found
