"""Any plain checksum in one call, for any number of message bits.

A plan is an array of words: the job, and then what `fec.checksum` says of the checksum.
"""

from array import array

from fec import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import ptr8, ptr32, uint

_JOB = const(0)
_LOW_FIRST = const(1)  # whether the checksum is sent low byte first
_WIDTH = const(2)
_MODULUS = const(3)  # 0 for XOR
_WORDS = const(4)
_FINISH = const(5)
_START = const(6)  # of the first sum

# Jobs.
_ENCODE = const(0)
_COMPUTE = const(2)
_CONTINUE = const(3)

# What is summed.
_BYTES = const(0)
_BIG_WORDS = const(2)

# How the sums become the value. The last two keep a second sum.
_NEGATED = const(1)
_INVERTED = const(2)
_SECOND_FIRST = const(3)
_SECOND_LAST = const(4)

_RUN = const(256)  # bytes between two reductions: the second sum stays below 2^30
_DETECTED = const(2)


@micropython.viper
def run_checksum(out: ptr8, source: ptr8, plan: ptr32, length: int) -> uint:
    """Copy the message, and append its checksum or compare it with the one that follows.

    To compute or continue is to return the checksum. `out` is then no buffer, but the checksum of
    the words before.
    """
    job = plan[_JOB]
    width = plan[_WIDTH]
    modulus = plan[_MODULUS]
    words = plan[_WORDS]
    finish = plan[_FINISH]
    size = length >> 3
    tail = length & 7
    last = source[size] & (0xFF00 >> tail) if tail else 0
    sum_bits = width >> 1 if finish >= _SECOND_FIRST else width
    ones = (1 << sum_bits) - 1

    first = plan[_START]
    second = 0
    if job == _CONTINUE:
        first = int(uint(out)) & ones
        second = int(uint(out) >> sum_bits) & ones
        if finish == _NEGATED:
            first = (0 - first) & ones
        elif finish == _INVERTED:
            first ^= ones
        elif finish == _SECOND_LAST:
            second = first
            first = int(uint(out) >> sum_bits) & ones

    if not modulus:
        for i in range(size):
            first ^= source[i]
        first ^= last
    elif words == _BYTES and finish < _SECOND_FIRST:  # the modulus is a power of two
        for i in range(size):
            first += source[i]
        first = (first + last) & ones
    else:
        whole = size if words == _BYTES else size & -2  # bytes in whole words
        even_shift = 8 if words == _BIG_WORDS else 0
        odd_shift = 8 - even_shift
        at = 0
        while at <= whole:
            end = at + _RUN if at + _RUN < whole else whole
            if words == _BYTES:
                for i in range(at, end):
                    first += source[i]
                    second += first
            else:
                for i in range(at, end, 2):
                    first += source[i] << even_shift | source[i + 1] << odd_shift
                    second += first
            at += _RUN
            if at > whole and length > whole << 3:  # a last word, which zeros fill
                if whole < size:
                    first += source[whole] << even_shift | last << odd_shift
                else:
                    first += last << even_shift
                second += first
            if finish != _INVERTED:
                first %= modulus
            elif first:  # with an end-around carry, only zeros sum to 0
                first = (first - 1) % modulus + 1
            second %= modulus

    value = uint(first)
    if finish == _NEGATED:
        value = uint((0 - first) & ones)
    elif finish == _INVERTED:
        value = uint(first ^ ones)
    elif finish == _SECOND_FIRST:
        value = uint(second << sum_bits | first)
    elif finish == _SECOND_LAST:
        value = uint(first << sum_bits | second)
    if job >= _COMPUTE:
        return value

    for i in range(size):
        out[i] = source[i]
    if tail:
        out[size] = last
    wrong = 0
    done = 0
    while done < width:  # `last` has the bits that spill over from the byte before
        byte = int(value >> (done if plan[_LOW_FIRST] else width - 8 - done)) & 255
        if job == _ENCODE:
            out[size] = last | byte >> tail
        else:
            wrong |= source[size] ^ (last | byte >> tail)
        last = byte << (8 - tail) & 255
        size += 1
        done += 8
    if tail:
        if job == _ENCODE:
            out[size] = last
        else:
            wrong |= (source[size] ^ last) >> (8 - tail)
    return uint(_DETECTED if wrong else 0)


def passes() -> bool:
    """On Fletcher-16."""
    word = bytearray(7)
    run_checksum(word, b"abcde", array("I", [_ENCODE, 0, 16, 255, _BYTES, _SECOND_FIRST, 0]), 40)
    return word == b"abcde\xc8\xf0"
