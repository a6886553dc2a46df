"""The grammar that code specs and channel specs share: `family:value,value,key=value,flag`."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import ClassVar, NoReturn, Self

from picofec.errors import InputError, LimitError, quote, suggestion

MAX_LENGTH = 70_000  # characters: a 255 x 255 matrix fits

_INTEGER = re.compile(r"0x[0-9a-f]{1,40}|0b[01]{1,160}|[0-9]{1,50}")
_REAL = re.compile(r"[-+]?([0-9]{1,30}\.?[0-9]{0,30}|\.[0-9]{1,30})(e[-+]?[0-9]{1,3})?")
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def check_length(text: str, limit: int = MAX_LENGTH) -> None:
    if len(text) > limit:
        raise LimitError(f"a spec has at most {limit:,} characters; this has {len(text):,}")


class Spec:
    """One family and its arguments. A family takes out what it knows; `finish` refuses the rest.

    An argument is given by its key or, where `positional`, as the next bare value.

    >>> spec = Spec("Parity:7, odd", ["parity"])
    >>> spec.family, spec.flag("odd"), spec.integer("k", 1, 31, positional=True)
    ('parity', True, 7)
    """

    def __init__(self, text: str, families: Iterable[str], what: str = "code") -> None:
        self.text = text.strip()
        family, _, rest = self.text.lower().partition(":")
        self.family = family.strip()
        if self.family not in families:
            name = re.split(r"[^a-z0-9]", self.family, maxsplit=1)[0]
            if name in families:
                hint = f"Its arguments follow a colon, as in {name}:..."
            else:
                hint = suggestion(name or self.family, families)
            raise InputError(f"there is no {what} called {quote(self.family)}. {hint}")
        if "@" in rest:
            self.refuse("only the command line reads @FILE. In Python, use textfiles.expand(spec)")
        self.values: list[str] = []
        self._options: dict[str, str] = {}
        self._known: list[str] = []
        for item in rest.split(",") if rest.strip() else ():
            key, equals, value = (part.strip() for part in item.partition("="))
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

    def has(self, key: str) -> bool:
        return key in self._options

    def take(self, key: str, *, positional: bool = False) -> str | None:
        """The text of an argument, if it is there."""
        self._known.append(key)
        if key in self._options:
            return self._options.pop(key)
        return self.values.pop(0) if positional and self.values else None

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
        if not _INTEGER.fullmatch(text):
            hint = f" (for hex, write 0x{text})" if re.fullmatch("[0-9a-f]{1,32}", text) else ""
            self.refuse(f"{key} must be a whole number, not {quote(text)}{hint}")
        value = int(text, 10 if text.isdigit() else 0)
        if not low <= value <= high:
            show = hex if text.startswith("0x") else str
            self.refuse(f"{key} must be from {show(low)} to {show(high)}, not {text}")
        return value

    def real(
        self,
        key: str,
        low: float = 0,
        high: float = 1,
        default: float | None = None,
        *,
        positional: bool = False,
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
        if not _REAL.fullmatch(text):
            self.refuse(f"{key} must be a number such as 0.01 or 1e-4, not {quote(text)}")
        if not low <= float(text) <= high:
            what = f"{key} is a probability and" if (low, high) == (0, 1) else key
            self.refuse(f"{what} must be from {low:g} to {high:g}, not {text}")
        return float(text)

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
