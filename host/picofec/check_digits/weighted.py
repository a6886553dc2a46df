"""The one computation behind every scheme."""

import string
from dataclasses import dataclass
from itertools import cycle, islice

from picofec.check_digits.printed import compact
from picofec.errors import DataError, quote

MAX_LENGTH = 1000  # characters of a number

DIGITS = {digit: int(digit) for digit in string.digits}
ALPHANUMERIC = DIGITS | {letter: int(letter, 36) for letter in string.ascii_uppercase} | {"<": 0}


@dataclass(frozen=True)
class Working:
    """Every step from the characters before the check digit to the digit that is due."""

    characters: str
    values: tuple[int, ...]
    weights: tuple[int, ...]
    products: tuple[int, ...]
    sum: int
    modulus: int
    remainder: int
    complement: bool  # the digit is what the sum lacks to a multiple, and not the remainder
    expected: str | None  # None if no number with this remainder is issued
    given: str | None  # None if the number came without its check digit

    @property
    def number(self) -> str:
        return self.characters + (self.given or "")

    @property
    def valid(self) -> bool:
        return self.expected is not None and self.given == self.expected

    @property
    def fault(self) -> str | None:
        """Why the number is invalid, or cannot be completed."""
        if self.expected is None:
            return f"the sum leaves the remainder {self.remainder}: no such number is ever issued"
        if self.given not in (None, self.expected):
            return f"the check digit is {self.given}, but {self.expected} is due"
        return None


@dataclass(frozen=True)
class Scheme:
    """Weights, which repeat as far as needed, and a modulus. The check digit stands last."""

    spec: str
    weights: tuple[int, ...]
    modulus: int
    complement: bool = False
    from_right: bool = False  # the last weight belongs to the last character before the check
    letters: bool = False  # A to Z count 10 to 35, and the filler < counts 0
    lengths: tuple[int, ...] = ()  # with the check digit; any, if there are none
    prefixes: tuple[str, ...] = ()
    ten: str | None = "X"  # how 10 is written modulo 11, if it is issued at all

    @property
    def alphabet(self) -> dict[str, int]:
        return ALPHANUMERIC if self.letters else DIGITS

    @property
    def check_width(self) -> int:
        """Above 11, a modulus needs several check digits."""
        return 1 if self.modulus <= 11 else len(str(self.modulus - 1))

    def weights_for(self, count: int) -> tuple[int, ...]:
        step = -1 if self.from_right else 1
        return tuple(islice(cycle(self.weights[::step]), count))[::step]

    def check_for(self, total: int) -> str | None:
        """The check digit that goes with a weighted sum."""
        value = (-total if self.complement else total) % self.modulus
        return self.ten if (value, self.modulus) == (10, 11) else f"{value:0{self.check_width}}"

    def working(self, number: str, *, has_check: bool = True) -> Working:
        """The sum for a number as printed. One of the wrong form raises DataError."""
        text = compact(number, labelled=not self.letters)
        missing = 0 if has_check else self.check_width
        end = len(text) + missing - self.check_width
        self._require_characters(text, end)
        self._require_length(text, missing)
        if self.prefixes and not text.startswith(self.prefixes):
            raise DataError(f"{self.spec} starts with {' or '.join(self.prefixes)}, not {text[:3]}")

        values = tuple(self.alphabet[character] for character in text[:end])
        weights = self.weights_for(end)
        products = tuple(value * weight for value, weight in zip(values, weights, strict=True))
        total = sum(products)
        return Working(
            characters=text[:end],
            values=values,
            weights=weights,
            products=products,
            sum=total,
            modulus=self.modulus,
            remainder=total % self.modulus,
            complement=self.complement,
            expected=self.check_for(total),
            given=text[end:] or None,
        )

    def validate(self, number: str) -> str:
        """The number without its label and hyphens. An invalid one raises DataError."""
        working = self.working(number)
        if working.fault:
            raise DataError(working.fault)
        return working.number

    def is_valid(self, number: str) -> bool:
        try:
            return self.working(number).valid
        except DataError:
            return False

    def complete(self, number: str) -> str:
        """The number with its check digit appended."""
        working = self.working(number, has_check=False)
        if working.fault:
            raise DataError(working.fault)
        return f"{working.characters}{working.expected}"

    def _require_characters(self, text: str, end: int) -> None:
        checks = {*DIGITS, self.ten} if self.modulus == 11 else set(DIGITS)
        for position, character in enumerate(text):
            if character not in (self.alphabet if position < end else checks):
                kind = "digit, letter or <" if self.letters and position < end else "digit"
                raise DataError(f"{quote(character)} at position {position} is no {kind}")

    def _require_length(self, text: str, missing: int) -> None:
        length = len(text) + missing
        if length in (self.lengths or range(self.check_width + 1, MAX_LENGTH + 1)):
            return
        due = " or ".join(str(length - missing) for length in self.lengths)
        due = due or f"{self.check_width + 1 - missing} to {MAX_LENGTH - missing:,}"
        which = " before the check digit" if missing else ""
        cause = f"{self.spec} has {due} characters{which}, and this has {len(text):,}"
        padded = text.zfill(min((n for n in self.lengths if n > length), default=0))
        if not missing and len(text) < len(padded) <= len(text) + 3 and self.is_valid(padded):
            cause += f". {padded} is valid: a spreadsheet may have dropped a leading zero"
        raise DataError(cause)
