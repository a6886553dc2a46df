"""A whole frame of a repetition code. A plan is an array of the words below.

Both kernels decline a frame that ends in a short block.
"""

from fec import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import ptr8, ptr32

_COPIES = const(0)
_BLOCK = const(1)  # bits

_CLEAN = const(0)
_CORRECTED = const(1)
_DECLINED = const(3)


@micropython.viper
def repeat_blocks(out: ptr8, data: ptr8, plan: ptr32, length: int) -> int:
    """Write each block so many times."""
    k = plan[_BLOCK]
    waiting = 0
    to = 0
    start = 0
    while start + k <= length:
        for _ in range(plan[_COPIES]):
            for at in range(start, start + k):
                waiting = ((waiting << 1) & 255) | ((data[at >> 3] >> (7 - (at & 7))) & 1)
                out[to >> 3] = (waiting << (7 - (to & 7))) & 255
                to += 1
        start += k
    return _CLEAN if start == length else _DECLINED


@micropython.viper
def count_votes(out: ptr8, word: ptr8, plan: ptr32, length: int) -> int:
    """Write what most copies of each bit say. It declines a frame with a tie too."""
    copies = plan[_COPIES]
    k = plan[_BLOCK]
    status = _CLEAN
    waiting = 0
    to = 0
    while to + k <= length:
        start = to * copies
        for first in range(start, start + k):
            ones = 0
            for copy in range(copies):
                at = first + copy * k
                ones += (word[at >> 3] >> (7 - (at & 7))) & 1
            if 2 * ones == copies:
                return _DECLINED
            if ones and ones != copies:
                status = _CORRECTED
            waiting = ((waiting << 1) & 255) | (1 if 2 * ones > copies else 0)
            out[to >> 3] = (waiting << (7 - (to & 7))) & 255
            to += 1
    return status if to == length else _DECLINED


def passes() -> bool:
    from array import array

    plan, word, out = array("i", (3, 2)), bytearray(1), bytearray(1)
    repeat_blocks(word, b"\x80", plan, 2)
    return word == b"\xa8" and count_votes(out, b"\x68", plan, 2) == _CORRECTED and out == b"\x80"
