"""The one-dimensional fax code of T.4: a row is runs of white and black in turn, white first."""

from functools import cache
from itertools import cycle

import numpy as np

from picofec.algebra.bits import Bits
from picofec.compression.images.fax_codes import BLACK, END_OF_LINE, LONGEST_MAKE_UP, WHITE
from picofec.compression.images.pixels import Pixels
from picofec.errors import DataError

_LONGEST_WORD = 13


def runs_of(row: Pixels) -> list[int]:
    """The runs in a row, where True is white.

    >>> runs_of(np.array([False, False, True]))
    [0, 2, 1]
    """
    changes = np.flatnonzero(np.diff(row, prepend=True))
    runs: list[int] = np.diff(changes, prepend=0, append=len(row)).tolist()
    return runs


def run_code(run: int, words: dict[int, str]) -> str:
    """Make-up codes for the multiples of 64, then a terminating code for the rest.

    >>> run_code(3, BLACK), run_code(64 + 3, WHITE)
    ('10', '110111000')
    """
    return words[run] if run < 64 else "".join(words[part] for part in run_parts(run))


def run_parts(run: int) -> list[int]:
    """The lengths that have code words, and add up to a run."""
    longest, rest = divmod(run, LONGEST_MAKE_UP)
    make_up = [rest - rest % 64] if rest >= 64 else []
    return [LONGEST_MAKE_UP] * longest + make_up + [rest % 64]


def row_code(runs: list[int]) -> str:
    return "".join(map(run_code, runs, cycle((WHITE, BLACK))))


def encode(picture: Pixels) -> bytes:
    """Each row after an end-of-line code, as TIFF wants them."""
    data, digits = bytearray(), ""
    for row in picture:
        digits += END_OF_LINE + row_code(runs_of(row))
        whole = len(digits) // 8
        data += int(digits[: 8 * whole], 2).to_bytes(whole)
        digits = digits[8 * whole :]
    return bytes(data) + Bits(digits).data


def decode(data: bytes, width: int, height: int, *, strict: bool = True) -> Pixels:
    """The rows in `data`. Unless `strict`, a bad row is kept as far as it makes sense."""
    picture = np.ones((height, width), bool)
    lines = str(Bits(data)).split(END_OF_LINE, height + 1)[1 : height + 1]
    if strict and len(lines) < height:
        raise DataError(f"the fax is damaged or cut short: {len(lines)} of {height} rows are there")
    for row, line in zip(picture, lines, strict=False):
        runs, rest = runs_in(line, width)
        if strict and (sum(runs) != width or "1" in rest):  # zeros may fill a line
            raise DataError(f"the fax is damaged: a row does not decode to {width} pixels")
        found = np.repeat(np.arange(len(runs)) % 2 == 0, np.array(runs, int))[:width]
        row[: len(found)] = found
    return picture


def runs_in(line: str, width: int) -> tuple[list[int], str]:
    """The runs that a line starts with, up to `width`, and the digits that are left."""
    padded, tables = line + "0" * _LONGEST_WORD, _tables()
    runs: list[int] = []
    at = run = total = 0
    while total < width and (word := tables[len(runs) % 2].get(padded[at : at + _LONGEST_WORD])):
        part, size = word
        at, run = at + size, run + part
        if at > len(line) or run > width:
            break
        if part < 64:
            runs.append(run)
            total, run = total + run, 0
    return runs, line[at:]


@cache
def _tables() -> list[dict[str, tuple[int, int]]]:
    """For white and black: from the next 13 digits to the run and size of their first word."""
    return [
        {
            (word + format(tail, "013b")[len(word) :]): (run, len(word))
            for run, word in words.items()
            for tail in range(1 << (_LONGEST_WORD - len(word)))
        }
        for words in (WHITE, BLACK)
    ]
