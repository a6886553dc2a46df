"""Text and numbers as datasheets, textbooks and programming languages print them."""

import re

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-")
    | dict.fromkeys("\u2018\u2019", "'")
    | dict.fromkeys("\u201c\u201d\u201e", '"')
    | dict.fromkeys("\u00d7\u00b7\u22c5", "*")
    | dict.fromkeys("\u00ad\u200b\ufeff", "")  # invisible
    | {"\N{CIRCLED PLUS}": "+", "\N{GREEK SMALL LETTER ALPHA}": "a"}
    | {chr(wide): chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)}  # full-width forms
)

_C_SUFFIX = "(?:u?l{0,2}|l{1,2}u)"
_HEX = re.compile(
    rf"(?:0x|\$|&h|[0-9]{{0,3}}'h)([0-9a-f]{{1,600}}){_C_SUFFIX}|([0-9a-f]{{1,600}})h"
)
_OTHER_BASES = {
    2: re.compile(rf"(?:0b|[0-9]{{0,3}}'b)([01]{{1,2100}}){_C_SUFFIX}"),
    8: re.compile("0o([0-7]{1,700})"),
    10: re.compile(rf"([0-9]{{1,50}}){_C_SUFFIX}"),
}

_DECIMAL = r"[-+]?(?:[0-9]{1,30}\.?[0-9]{0,30}|\.[0-9]{1,30})"
_REAL = re.compile(rf"({_DECIMAL}(?:e[-+]?[0-9]{{1,3}})?)(?: ?(%)| ?/ ?([1-9][0-9]{{0,29}}))?")
_POWER_OF_TEN = re.compile(
    rf"(?:({_DECIMAL}) ?[x*] ?)?10(?:\^|\*\*)[({{]?([-+]?[0-9]{{1,3}})[)}}]?"
)


def plain(text: str) -> str:
    """Typeset text as it would be typed.

    >>> plain("x¹⁶ \N{MINUS SIGN} 1")
    'x^16 - 1'
    """
    if text.isascii():
        return text
    text = re.sub("[⁰¹²³⁴-⁹⁻⁺]+", lambda raised: "^" + raised[0].translate(_SUPERSCRIPTS), text)
    return text.translate(_TYPOGRAPHY)


def unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" else text


def hex_digits(text: str) -> str | None:
    """The digits of a number that is marked as hex.

    >>> [hex_digits(text) for text in ("0x07U", "1021h", "16'h8005", "1021")]
    ['07', '1021', '8005', None]
    """
    match = _HEX.fullmatch(re.sub(r"[\s_]", "", text.lower()))
    return match and (match[1] or match[2])


def whole_number(text: str) -> int | None:
    """Decimal, unless it is marked as another base."""
    if digits := hex_digits(text):
        return int(digits, 16)
    for base, pattern in _OTHER_BASES.items():
        if match := pattern.fullmatch(text.lower().replace("_", "")):
            return int(match[1], base)
    return None


def real_number(text: str) -> float | None:
    """
    >>> [real_number(text) for text in ("1e-2", "1%", "1/100", "10^-2", "nan")]
    [0.01, 0.01, 0.01, 0.01, None]
    """
    if match := _POWER_OF_TEN.fullmatch(text):
        return float(f"{match[1] or 1}e{match[2]}")
    if match := _REAL.fullmatch(text):
        return float(match[1]) / (100 if match[2] else int(match[3] or 1))
    return None
