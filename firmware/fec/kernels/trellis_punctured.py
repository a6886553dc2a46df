"""A convolutional encoder that drops bits, and the way back to what `trellis` decodes.

A *pattern* has a byte for each coded bit, 1 to keep it and 0 to drop it, and then _AGAIN.
A *plan* is a trellis up to the end of its outputs, and then a pattern.
A *window* is the run of some steps once their dropped bits are back, and where to find those steps.
"""

from fec import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import ptr8, ptr32

# A trellis and a run. See `trellis`.
_N = const(0)
_MEMORY = const(1)
_TAIL = const(2)
_OUTPUTS = const(72)
_END = const(2)
_ERASING = const(3)

# A window, in words, after those of a run that `advance` uses.
_START = const(6)  # the first bit to write. The last comes before its _END
_SOURCE = const(7)  # the first bit to read from the word
_PLACE = const(8)  # and from the pattern

_AGAIN = const(2)
_CLEAN = const(0)


@micropython.viper
def convolve(out: ptr8, data: ptr8, plan: ptr8, length: int) -> int:
    """Write the bits that the pattern keeps of the codeword of `length` bits."""
    first_output = 1 << (plan[_N] - 1)
    mask = (2 << plan[_MEMORY]) - 1
    pattern = _OUTPUTS + mask + 1
    position = pattern
    register = 0
    waiting = 1  # the bits of the next byte, behind a 1
    to = 0
    for at in range(length + plan[_TAIL]):
        register = (register << 1) & mask
        if at < length and data[at >> 3] & (128 >> (at & 7)):
            register |= 1
        outputs = plan[_OUTPUTS + register]
        output = first_output
        while output:
            if plan[position]:
                waiting <<= 1
                if outputs & output:
                    waiting |= 1
                if waiting > 255:
                    out[to] = waiting & 255
                    to += 1
                    waiting = 1
            position += 1
            if plan[position] == _AGAIN:
                position = pattern
            output >>= 1
    if waiting > 1:
        while waiting <= 255:
            waiting <<= 1
        out[to] = waiting & 255
    return _CLEAN


@micropython.viper
def restore(
    bits: ptr8, gaps: ptr8, word: ptr8, erased: ptr8, pattern: ptr8, run: ptr32, window: ptr32
) -> object:
    """Fill the window's `bits`. `gaps` marks those dropped, erased, or beyond the run's word."""
    source = window[_SOURCE]
    position = window[_PLACE]
    end = run[_END]
    erasing = run[_ERASING]
    for at in range((window[_END] + 7) >> 3):
        bits[at] = 0
        gaps[at] = 255
    for at in range(window[_START], window[_END]):
        if pattern[position] and source < end:
            bit = 128 >> (source & 7)
            if not (erasing and erased[source >> 3] & bit):
                gaps[at >> 3] = gaps[at >> 3] ^ (128 >> (at & 7))
                if word[source >> 3] & bit:
                    bits[at >> 3] = bits[at >> 3] | (128 >> (at & 7))
            source += 1
        position += 1
        if pattern[position] == _AGAIN:
            position = 0


def passes() -> bool:
    from array import array

    outputs, pattern = b"\0\3\2\1\3\0\1\2", b"\1\1\1\0\2"  # generators 7 and 5
    word, bits, gaps = bytearray(2), bytearray(2), bytearray(2)
    convolve(word, b"\xb0", b"\2\2\2" + bytes(_OUTPUTS - 3) + outputs + pattern, 4)
    run, window = array("i", (0, 6, 9, 0)), array("i", (0, 6, 12, 1, 0, 0, 0, 0, 0))
    restore(bits, gaps, word, word, pattern, run, window)
    return word == b"\xe1\x80" and bits == b"\xe0\x60" and gaps == b"\x11\x1f"
