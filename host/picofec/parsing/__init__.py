"""Text as people type it and save it.

`notation` reads numbers, `literals` bytes and bits, and `spec` the names of codes and channels. For
files, `decoding` gives the lines, and `rows` the cells. What a cell means is left to those who ask:
`bits` here, `picofec.tables` for numbers and code words, and `lists` and `grid` in `check_digits`.
"""

from picofec.parsing.bits import bit_rows
from picofec.parsing.decoding import MAX_TEXT, decode, read_lines
from picofec.parsing.spec_files import MAX_TRACE, expand

__all__ = ["MAX_TEXT", "MAX_TRACE", "bit_rows", "decode", "expand", "read_lines"]
