"""Telling erased flash from data."""

from fec import kernels
from fec.code import PORTABLE, require, size_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec.block import BlockCode
    from fec.types import Readable

if PORTABLE:
    from fec._parts import views

_mostly_ones = kernels.load("tally").mostly_ones


def is_blank(code: "BlockCode", word: "Readable", length: int | None) -> bool:
    """Whether no block of a word has more zeros than the code corrects."""
    if length is None:
        length = code._whole_length(size_of(word))
    sent = code.encoded_length(length)
    require(word, sent)
    if PORTABLE:
        word = views.indexable(word)
    return _mostly_ones(word, sent, code.n, (code.distance - 1) >> 1) != 0
