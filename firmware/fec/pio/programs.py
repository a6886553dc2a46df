"""PIO programs for parity and for polynomial division, on a machine that has no XOR."""

from fec.pio.assembler import (
    INVERT,
    ISR,
    NULL,
    OSR_NOT_EMPTY,
    PULL,
    PUSH,
    REVERSE,
    SLOTS,
    X_NOT_Y,
    X_ZERO,
    Y_COUNTS_DOWN,
    Program,
    X,
    Y,
    in_,
    jmp,
    mov,
    out,
    set_,
)

_WORD = 0xFFFFFFFF
_THRICE = set_(Y, 2)

# One step of a shift register. The ISR is the register, reflected: its highest power is bit 0.
# The OSR holds the data. X and Y are scratch. The feedback, which comes first in a program,
# runs if the bit that leaves differs from the data bit. 7 steps, and the feedback half the time.
_SHIFT = [
    mov(Y, ISR),  # Y = the register
    out(X, 1),
    in_(X, 1),
    in_(ISR, 31),  # put the data bit in the place of bit 0
    mov(X, ISR),  # X equals Y unless the two bits differ
    in_(NULL, 1),  # shift
    jmp(X_NOT_Y, 0),
]


def parity(bits: int, odd: bool) -> Program:
    """For each word, the parity of its top `bits` bits, in the top bit of a word.

    Y is the parity so far, the OSR the data, X the bit in hand. 3.5 steps a bit, and 4 a word.
    """
    words = [
        PULL,
        set_(Y, int(odd)),
        out(X, 1),
        jmp(X_ZERO, 5),
        mov(Y, Y, INVERT),
        jmp(OSR_NOT_EMPTY, 2),
        in_(Y, 1),
        PUSH,
    ]
    return Program(words, entry=0, wrap=0, bits=bits, name="parity")


def stream_divider(taps: int, lsb_first: bool, slots: int = SLOTS) -> Program | None:
    """A CRC register that runs over a stream of bytes. `taps` is the reflected polynomial.

    It stalls when the data runs out; the CPU loads and collects the ISR. None if it won't fit.
    """
    feedback = _feedback(taps, slots - len(_SHIFT))
    if feedback is None:
        return None
    words, start = feedback + _SHIFT, len(feedback)
    return Program(
        words, start, start, 8, autopull=True, lsb_first=lsb_first, name="stream_divider", taps=taps
    )


def word_divider(taps: int, bits: int, slots: int = SLOTS) -> Program | None:
    """For each word, the register after its top `bits` bits, at the top of a word.

    That is x^r w(x) modulo the polynomial. One step a bit more than the stream, and 3 a word.
    """
    feedback = _feedback(taps, slots - len(_SHIFT) - 4)
    if feedback is None:
        return None
    start = len(feedback)
    between = [jmp(OSR_NOT_EMPTY, start + 4), mov(ISR, ISR, REVERSE), PUSH, PULL]
    return Program(
        feedback + between + _SHIFT, start + 3, start, bits, name="word_divider", taps=taps
    )


def most_steps(divider: Program) -> int:
    """Those that a `stream_divider` takes for a bit that sets off its feedback."""
    feedback = len(divider.words) - len(_SHIFT)
    return len(_SHIFT) + (3 * feedback if divider.words[0] == _THRICE else feedback)


def xor(pattern: int) -> list[int]:
    """Instructions that XOR the ISR with `pattern`. They use X."""
    return _turn(pattern, 0)


def _feedback(taps: int, room: int) -> list[int] | None:
    """At most `room` instructions that XOR the ISR with `taps`."""
    words = xor(taps)
    if len(words) > room:
        words = min((_three_turns(taps, offset) for offset in range(1, 32)), key=len)
    return words if len(words) <= room else None


def _turn(pattern: int, further: int) -> list[int]:
    """XOR the ISR with `pattern` by turning it once, then turn it `further` bits more.

    Shifting the ISR into itself rotates it. Shifting its inverse in does too, and inverts the
    bits that pass. So a run of zeros costs one instruction, and a run of ones two.
    """
    words = []
    done = 0
    while pattern:
        ones, run = pattern & 1, 0
        while pattern and pattern & 1 == ones:
            pattern >>= 1
            run += 1
        words += [mov(X, ISR, INVERT), in_(X, run)] if ones else [in_(ISR, run)]
        done += run
    return words + _rotate(further - done)


def _three_turns(taps: int, offset: int) -> list[int]:
    """XOR the ISR with `taps` by a loop of three turns, each `offset` bits on from the last.

    This is for polynomials with too many runs. The loop multiplies its pattern by
    u = 1 + x^offset + x^(2 offset) modulo x^32 + 1, where u^32 = 1. So the pattern to use is
    taps * u^31, and for some offset that has few runs. Y counts the turns.
    """
    pattern = taps
    for square in range(5):  # u^31 = u * u^2 * u^4 * u^8 * u^16
        shift = offset << square
        pattern ^= _rotated(pattern, shift) ^ _rotated(pattern, 2 * shift)
    return [_THRICE] + _turn(pattern, offset) + [jmp(Y_COUNTS_DOWN, 1)] + _rotate(-3 * offset)


def _rotate(count: int) -> list[int]:
    return [in_(ISR, count)] if count % 32 else []


def _rotated(word: int, count: int) -> int:
    count %= 32
    return (word << count | word >> (32 - count)) & _WORD
