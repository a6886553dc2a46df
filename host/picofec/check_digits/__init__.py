"""Check digits: a weighted sum, and what it leaves after a division.

>>> working = scheme("isbn10").working("ISBN 3-499-14378-x")
>>> working.sum, working.modulus, working.expected, working.valid
(276, 11, 'X', True)
>>> scheme("gtin").complete("4 010355 75286")
'4010355752864'
"""

from picofec.check_digits.checking import check_digit
from picofec.check_digits.schemes import GRID, NAMED, convert_isbn, isbn_scheme, scheme
from picofec.check_digits.weighted import Scheme, Working

__all__ = [
    "GRID",
    "NAMED",
    "Scheme",
    "Working",
    "check_digit",
    "convert_isbn",
    "isbn_scheme",
    "scheme",
]
