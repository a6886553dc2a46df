"""Text files as people save them: the one way from their bytes to a header and rows of cells.

`decoding` gives the lines, and `rows` the cells. What a cell means is left to those who ask: `bits`
here, `picofec.tables` for numbers and code words, and `lists` and `grid` in `check_digits`.
"""

from picofec.textfiles.bits import bit_rows
from picofec.textfiles.decoding import MAX_TEXT, decode, read_lines
from picofec.textfiles.specs import MAX_TRACE, expand

__all__ = ["MAX_TEXT", "MAX_TRACE", "bit_rows", "decode", "expand", "read_lines"]
