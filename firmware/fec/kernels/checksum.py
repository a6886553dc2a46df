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
_UNIT = const(4)
_FINISH = const(5)
_START = const(6)  # of the first sum
_XOROUT = const(7)
_CARRY = const(8)  # whether it is added back
_REFLECT = const(9)

# Jobs.
_ENCODE = const(0)
_COMPUTE = const(2)
_CONTINUE = const(3)

# What is summed. Those from _LE16 on are words, and the odd ones have the high byte first.
_BYTES = const(0)
_NIBBLES = const(1)
_LE16 = const(2)
_BE16 = const(3)
_LE32 = const(4)

# How the sums become the value. The last two keep a second sum.
_NEGATED = const(1)
_SECOND_FIRST = const(2)
_SECOND_LAST = const(3)

_RUN = const(256)  # bytes between two reductions: the second sum stays below 2^30
_DETECTED = const(2)


@micropython.viper
def run_checksum(out: ptr8, source: ptr8, plan: ptr32, length: int) -> uint:
    """Copy the message, and append its checksum or compare it with the one that follows.

    To compute or continue is to return the checksum. `out` is then no buffer, but the checksum of
    the words before, with any reflection undone.
    """
    job = plan[_JOB]
    width = plan[_WIDTH]
    modulus = plan[_MODULUS]
    unit = plan[_UNIT]
    finish = plan[_FINISH]
    carry = plan[_CARRY]
    reflects = plan[_REFLECT]
    size = length >> 3
    tail = length & 7
    last = source[size] & (0xFF00 >> tail) if tail else 0
    sum_bits = width >> 1 if finish >= _SECOND_FIRST else width
    ones = (2 << (sum_bits - 1)) - 1  # RISC-V takes a shift by 32 for one by 0

    first = plan[_START]
    second = 0
    if job == _CONTINUE:
        first = (int(uint(out)) ^ plan[_XOROUT]) & ones
        second = int(uint(out) >> sum_bits) & ones
        if finish == _NEGATED:
            first = (0 - first) & ones
        elif finish == _SECOND_LAST:
            second = first
            first = int(uint(out) >> sum_bits) & ones

    if finish >= _SECOND_FIRST or (carry and unit == _BE16 and not reflects):
        whole = size if unit == _BYTES else size & -2  # bytes in whole words
        even_shift = 8 if unit == _BE16 else 0
        odd_shift = 8 - even_shift
        at = 0
        while at <= whole:
            end = at + _RUN if at + _RUN < whole else whole
            if unit == _BYTES:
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
            if not carry:
                first %= modulus
            elif first:  # with an end-around carry, only zeros sum to 0
                first = (first - 1) % modulus + 1
            second %= modulus
    elif unit != _BYTES or carry or reflects:  # any other single sum, a byte at a time
        lanes = 3 if unit >= _LE32 else 1 if unit >= _LE16 else 0  # a mask for a word's bytes
        swap = lanes if unit & 1 else 0
        for i in range((length + 7) >> 3):
            term = source[i] if i < size else last
            if reflects:
                term = (term & 0x0F) << 4 | term >> 4
                term = (term & 0x33) << 2 | term >> 2 & 0x33
                term = (term & 0x55) << 1 | term >> 1 & 0x55
            if unit == _NIBBLES:
                term = (term >> 4) + (term & 15) if modulus else term >> 4 ^ term & 15
            term <<= ((i ^ swap) & lanes) << 3
            first = first + term if modulus else first ^ term
            while carry and first > ones:
                first = (first & ones) + (first >> width)
    elif modulus:
        for i in range(size):
            first += source[i]
        first += last
    else:
        for i in range(size):
            first ^= source[i]
        first ^= last

    if finish == _SECOND_FIRST:
        value = uint(second << sum_bits | first)
    elif finish == _SECOND_LAST:
        value = uint(first << sum_bits | second)
    else:
        value = uint(((0 - first if finish == _NEGATED else first) ^ plan[_XOROUT]) & ones)
    if reflects:
        first = 0
        for i in range(width):
            first = first << 1 | int(value >> i) & 1
        value = uint(first)
    if job >= _COMPUTE:
        return value

    for i in range(size):
        out[i] = source[i]
    if tail:
        out[size] = last
    spare = (0 - width) & 7  # a check of under 8 bits is the top of a byte
    value <<= spare
    wrong = 0
    done = 0
    left = tail + width  # bits from the start of this byte to the end of the codeword
    while left > 0:  # `last` has the bits that spill over from the byte before
        byte = 0
        if done < width:
            byte = int(value >> (done if plan[_LOW_FIRST] else width + spare - 8 - done)) & 255
        if job == _ENCODE:
            out[size] = last | byte >> tail
        else:
            wrong |= (source[size] ^ (last | byte >> tail)) >> (8 - left if left < 8 else 0)
        last = byte << (8 - tail) & 255
        size += 1
        done += 8
        left -= 8
    return uint(_DETECTED if wrong else 0)


def passes() -> bool:
    """On Fletcher-16."""
    word = bytearray(7)
    plan = array("I", [_ENCODE, 0, 16, 255, _BYTES, _SECOND_FIRST, 0, 0, 0, 0])
    run_checksum(word, b"abcde", plan, 40)
    return word == b"abcde\xc8\xf0"
