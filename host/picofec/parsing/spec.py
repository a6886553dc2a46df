"""The grammar that code specs and channel specs share: `family:value,value,key=value,flag`."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import ClassVar, NoReturn, Self

from picofec.errors import InputError, LimitError, quote, suggestion
from picofec.parsing import notation

MAX_LENGTH = 70_000  # characters: a 255 x 255 matrix fits

UNBOUNDED = 10**50  # for a number whose limit, which depends on others, is checked later

# What textbooks and other tools call our families.
_OTHER_NAMES = {
    "reed-solomon": "rs",
    "reed solomon": "rs",
    "repetition": "repeat",
    "sec-ded": "secded",
    "convolutional": "conv",
    "poly2trellis": "conv",
    "bec": "erasure",
}
# Names that people give without their family.
_MEMBERS = {"stm32": "crc", "nmea": "checksum", "pn9": "scramble", "g3ruh": "scramble"}
# Those of `symbol_codes`, which people also ask for where a family is wanted.
_SYMBOL_CODES = (
    *("bcd", "aiken", "51111", "2-of-5", "1-of-10", "glixon", "7-segment"),
    *("gray", "pulse", "morse", "ascii", "din66003", "utf-8", "utf8", "table"),
)
_NAME = r"(?P<name>[a-z][a-z0-9 -]{0,30}?)"
_BRACKETED = (
    re.compile(rf"{_NAME} ?(?:\((?P<round>.*)\)|\[(?P<square>.*)\])(?: code)?", re.IGNORECASE),
    re.compile(rf"(?:\((?P<round>[^)]*)\)|\[(?P<square>[^]]*)\])[ -]?{_NAME}(?: code)?", re.I),
)
# A comma parts arguments, and so does a space between a value and the next key.
_MARK = re.compile(r'"[^"]*"|[][(){},]|;? (?=[a-z][\w-]* ?=)')
_HAS_VALUE = re.compile(r" ?[0-9.]|[^=]{1,30}= ?\S")
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def check_length(text: str, limit: int = MAX_LENGTH) -> None:
    if len(text) > limit:
        raise LimitError(f"a spec has at most {limit:,} characters; this has {len(text):,}")


def with_colon(text: str) -> str:
    """A spec in plain characters, with its family first and then a colon.

    >>> with_colon("Reed-Solomon (255, 223)"), with_colon("(7,4) Hamming code")
    ('rs:255, 223', 'Hamming:7,4')
    """
    text = " ".join(notation.plain(text).split())
    for form in _BRACKETED:
        if match := form.fullmatch(text):
            text = f"{match['name']}:{match['round'] or match['square'] or ''}"
    name, colon, rest = text.partition(":")
    return _OTHER_NAMES.get(name.strip().lower(), name) + colon + rest


def _arguments(text: str) -> Iterator[str]:
    """What is in brackets or in double quotes stays together."""
    start = depth = 0
    for mark in _MARK.finditer(text):
        depth += (mark[0] in "[({") - (mark[0] in "])}")
        if depth == 0 and (mark[0] == "," or _ends_value(text, start, mark)):
            yield text[start : mark.start()]
            start = mark.end()
    yield text[start:]


def _ends_value(text: str, start: int, mark: re.Match[str]) -> bool:
    return mark[0].endswith(" ") and bool(_HAS_VALUE.match(text, start, mark.start()))


class Spec:
    """One family and its arguments. A family takes out what it knows; `finish` refuses the rest.

    An argument is given by its key or, where `positional`, as the next bare value. What is valid
    but probably not meant goes into `warnings`, for the caller to show.

    >>> spec = Spec("Parity:7, odd", ["parity"])
    >>> spec.family, spec.flag("odd"), spec.integer("k", 1, 31, positional=True)
    ('parity', True, 7)
    """

    def __init__(self, text: str, families: Iterable[str], what: str = "code") -> None:
        self.text = with_colon(text)
        self.in_brackets = ":" in self.text and ":" not in notation.plain(text)
        self.warnings: list[str] = []
        family, _, rest = self.text.lower().partition(":")
        self.family = family.strip()
        if self.family not in families:
            if self.family in _SYMBOL_CODES:
                raise InputError(
                    f"{self.family} is a symbol code, which stands alone and runs on no board. "
                    "In Python, picofec.symbol_codes.code gives it"
                )
            name = re.split(r"[^a-z0-9]", self.family, maxsplit=1)[0]
            if name in families:
                hint = f"Its arguments follow a colon, as in {name}:..."
            elif name in _MEMBERS and _MEMBERS[name] in families:
                hint = f"Did you mean {_MEMBERS[name]}:{name}?"
            else:
                hint = suggestion(name or self.family, families)
            raise InputError(f"there is no {what} called {quote(self.family)}. {hint}")
        if "@" in re.sub(r'"[^"]*"', "", rest):
            self.refuse("only the command line reads @FILE. In Python, use parsing.expand(spec)")
        self.values: list[str] = []
        self._options: dict[str, str] = {}
        self._known: list[str] = []
        for item in _arguments(rest) if rest.strip() else ():
            key, equals, value = (part.strip() for part in item.partition("="))
            key = key.removesuffix("(x)") if equals else key
            if not key or (equals and not value):
                self.refuse("an argument is empty")
            if not equals:
                self.values.append(key)
            elif key in self._options:
                self.refuse(f"{quote(key)} is given twice")
            else:
                self._options[key] = value

    def refuse(self, cause: str) -> NoReturn:
        raise InputError(f"{quote(self.text)}: {cause}")

    def warn(self, message: str) -> None:
        self.warnings.append(message)

    def rename(self, synonyms: Iterable[str], key: str) -> None:
        for synonym in filter(self.has, synonyms):
            if self.has(key):
                self.refuse(f"{key} is given twice, once as {synonym}")
            self._options[key] = self._options.pop(synonym)

    def unpack(self) -> None:
        """Take the items of a list in brackets as bare values."""
        self.values = [
            item
            for value in self.values
            for item in (re.findall(r"[^\s,]+", value[1:-1]) if is_list(value) else [value])
        ]

    def has(self, key: str) -> bool:
        return key in self._options

    def take(self, key: str, *, positional: bool = False) -> str | None:
        """The text of an argument, if it is there."""
        self._known.append(key)
        if key.startswith("the "):
            self.rename([key.removeprefix("the ")], key)
        if key in self._options:
            return self._options.pop(key)
        return self.values.pop(0) if positional and self.values else None

    def take_cased(self, key: str) -> str | None:
        """Like `take`, but with the letters in the case in which they were typed."""
        text = self.take(key)
        typed = text and re.search(rf"{key} ?= ?({re.escape(text)})", self.text, re.IGNORECASE)
        return typed[1] if typed else text

    def need(self, key: str, *, positional: bool = False) -> str:
        text = self.take(key, positional=positional)
        if text is None:
            for given in self._options:
                if (hint := suggestion(given, [key])).startswith("Did"):
                    self.refuse(f"{quote(given)} is no argument of {self.family}. {hint}")
            self.refuse(f"{key} is missing. `picofec codes` shows an example of each spec")
        return text

    def integer(
        self, key: str, low: int, high: int, default: int | None = None, *, positional: bool = False
    ) -> int:
        find = self.need if default is None else self.take
        text = find(key, positional=positional)
        if text is None:
            assert default is not None
            return default
        value = self.whole_number(key, text)
        if not low <= value <= high:
            show = hex if notation.hex_digits(text) else str
            self.refuse(f"{key} must be from {show(low)} to {show(high)}, not {quote(text)[1:-1]}")
        return value

    def whole_number(self, key: str, text: str) -> int:
        if (value := notation.whole_number(text)) is None:
            hint = f" (for hex, write 0x{text})" if re.fullmatch("[0-9a-f]{1,32}", text) else ""
            self.refuse(f"{key} must be a whole number, not {quote(text)}{hint}")
        return value

    def sizes(self) -> tuple[int, int]:
        """n and k of a block code, whose constructor knows which of them exist."""
        self.unpack()
        n, k = (self.integer(key, 0, UNBOUNDED, positional=True) for key in "nk")
        return n, k

    def real(
        self,
        key: str,
        low: float = 0,
        high: float = 1,
        default: float | None = None,
        *,
        positional: bool = False,
        unit: str = "",
    ) -> float:
        """A real number, by default a probability."""
        if comma := re.search(r"([:=]\s*[-+]?\d{1,9}),(\d)", self.text):
            fixed = f"{self.text[: comma.end(1)]}.{self.text[comma.start(2) :]}"
            self.refuse(
                f"a comma separates arguments; it is no decimal mark. Did you mean {fixed}?"
            )
        find = self.need if default is None else self.take
        text = find(key, positional=positional)
        if text is None:
            assert default is not None
            return default
        if (value := notation.real_number(text.removesuffix(unit).strip())) is None:
            self.refuse(f"{key} must be a number such as 0.01 or 1e-4, not {quote(text)}")
        if not low <= value <= high:
            what = f"{key} is a probability and" if (low, high) == (0, 1) else key
            self.refuse(f"{what} must be from {low:g} to {high:g}, not {text}")
        return value

    def flag(self, key: str, default: bool = False) -> bool:
        """A bare `key`, or `key=true`. Take flags before positional values."""
        if key in self.values:
            self.values.remove(key)
            self._known.append(key)
            return True
        text = self.take(key)
        if text is not None and text not in _TRUTH:
            self.refuse(f"{key} must be true or false, not {quote(text)}")
        return default if text is None else _TRUTH[text]

    def is_odd(self) -> bool:
        """Whether parity is `odd`, and not `even` as by default."""
        odd, even = self.flag("odd"), self.flag("even")
        if odd and even:
            self.refuse("parity is odd or even, not both")
        return odd

    def choice(self, key: str, choices: Sequence[str]) -> str:
        """One of `choices`, by default the first."""
        text = self.take(key) or choices[0]
        if text not in choices:
            self.refuse(f"{key} cannot be {quote(text)}. {suggestion(text, choices)}")
        return text

    def finish(self) -> None:
        for extra in (*self.values, *self._options):
            hint = suggestion(extra, self._known) if self._known else "It takes none."
            self.refuse(f"{quote(extra)} is no argument of {self.family}. {hint}")


def is_list(text: str) -> bool:
    return text[:1] + text[-1:] in ("[]", "()", "{}")


def spell(start: str, /, **options: object) -> str:
    """A canonical spec. An option that is True is a flag, and one that is False is left out.

    >>> spell("cyclic:7", shorten=2, layout=False, detect=True)
    'cyclic:7,shorten=2,detect'
    """
    given = ((key, value) for key, value in options.items() if value is not False)
    return ",".join([start, *(key if value is True else f"{key}={value}" for key, value in given)])


class Specified:
    """Something that a spec names."""

    spec: str  # in its canonical spelling

    def __str__(self) -> str:
        return self.spec if len(self.spec) <= 120 else self.spec[:117] + "..."


class Family(Specified, ABC):
    """A class whose instances the specs of one family name."""

    family: ClassVar[str]
    example: ClassVar[str]

    @classmethod
    @abstractmethod
    def parse(cls, spec: Spec) -> Self: ...

    @classmethod
    def summary(cls) -> str:
        return (cls.__doc__ or "").partition("\n")[0]
