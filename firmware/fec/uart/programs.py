"""PIO programs that send and receive characters, low bit first, and code them on the way."""

from fec.pio.assembler import (
    ALWAYS,
    INVERT,
    ISR,
    NULL,
    OSR,
    OSR_NOT_EMPTY,
    PIN_HIGH,
    PINS,
    PULL,
    PUSH,
    PUSH_IF_ROOM,
    REVERSE,
    X_COUNTS_DOWN,
    X_ZERO,
    Y_COUNTS_DOWN,
    Program,
    X,
    Y,
    in_,
    jmp,
    lasting,
    mov,
    out,
    set_,
    wait,
)

STEPS = 8  # in a bit on the line
HAMMING_STEPS = 20  # the same for `hamming_sender`
CHECKER_STEPS = 185  # at most, that either checker takes for a character

# The bits of a SECDED (8,4) character are p, d4, d3, d2, p3, d1, p2 and p1, in the order of time.
# Those of Hamming (7,4) are the last seven. These sets of them are even in every codeword, and
# are the bits of the syndrome that `hamming_checker` gives, the lowest first.
SECDED_ROWS = ((2, 3, 6, 7), (5, 6, 1, 2), (5, 6, 7, 0), (1, 2, 3, 4))
HAMMING_ROWS = SECDED_ROWS[:2] + SECDED_ROWS[3:]
IN_NIBBLE = (0, 1, 2, 4, 0, 8, 0, 0)  # what each of those bits is worth in the message

# In `receiver`, where it waits for the line to be high before its first character.
AWAIT_HIGH, AWAIT_HIGH_COUNTED = 7, 2

_NOP = mov(Y, Y)
BAD_STOP = mov(OSR, NULL, INVERT)


def plain_sender() -> Program:
    """8N1. The OSR is the byte. Near the end of each stop bit it pushes a word, as a signal."""
    words = [
        PULL,
        lasting(set_(PINS, 0), STEPS),
        lasting(out(PINS, 1), STEPS - 1),
        jmp(OSR_NOT_EMPTY, 2),
        lasting(set_(PINS, 1), STEPS - 2),
        PUSH_IF_ROOM,
    ]
    return Program(words, entry=0, wrap=0, bits=8, lsb_first=True)


def parity_sender(bits: int, odd: bool) -> Program:
    """The low `bits` of each byte, and their parity. The OSR is the byte, X a bit, Y the parity."""
    words = [
        PULL,
        lasting(set_(PINS, 0), STEPS - 2),
        set_(Y, int(odd)),
        out(X, 1),  # 3
        mov(PINS, X),
        jmp(X_ZERO, 8),
        mov(Y, Y, INVERT),
        jmp(ALWAYS, 9),
        lasting(_NOP, 2),  # 8: a zero takes as long as a one
        lasting(jmp(OSR_NOT_EMPTY, 3), STEPS - 5),
        _NOP,
        lasting(mov(PINS, Y), STEPS),
        lasting(set_(PINS, 1), STEPS - 1),
    ]
    return Program(words, entry=0, wrap=0, bits=bits, lsb_first=True)


def hamming_sender(n: int, inverted: int) -> Program:
    """A character of n bits for each nibble, the high one first. `inverted` is the codeword of 0.

    Each check bit of this code covers all data bits but one. So it is that one bit if the nibble
    is even, and its inverse if it is odd. The parity is found during the stop bit, in one of two
    loops: X is the bit in hand, and Y counts. The ISR then holds the nibble and its check bits, and
    is turned to bring each to the pin.
    """
    words = [
        set_(Y, 3),
        out(X, 1),  # 1: even so far
        in_(X, 1),
        jmp(X_COUNTS_DOWN, 10),
        jmp(Y_COUNTS_DOWN, 1),  # 4
        mov(Y, ISR),
        jmp(ALWAYS, 12),
        out(X, 1),  # 7: odd so far
        in_(X, 1),
        jmp(X_COUNTS_DOWN, 4),
        jmp(Y_COUNTS_DOWN, 7),  # 10
        lasting(mov(Y, ISR, INVERT), 2),
        lasting(set_(PINS, 0), HAMMING_STEPS - 3),  # 12
        mov(Y, Y, REVERSE),
        in_(Y, 4),  # d1 to d4 are bits 24 to 27, and p, p1, p2 and p3 the four above
    ]
    turned = 0
    for bit, position in enumerate((28, 27, 26, 25, 31, 24, 30, 29)[-n:]):
        send = mov(PINS, ISR, INVERT if inverted >> bit & 1 else 0)
        steps = HAMMING_STEPS if bit == n - 1 else HAMMING_STEPS - 1
        words += [in_(ISR, position - turned), lasting(send, steps)]
        turned = position
    return Program(words + [set_(PINS, 1)], entry=0, wrap=0, bits=8, autopull=True)


def receiver(bits: int, counted: bool) -> Program:
    """Pushes each character of `bits` bits, at the top of a word. X counts the bits.

    A start bit must last beyond its middle, and the other bits are sampled 3/8 to 4/8 of the way
    in. A low stop bit fills the OSR with ones. It starts by waiting for the line to be high.

    If `counted`, it first pulls the characters to take, less one, into Y. Otherwise it takes any
    number, after an empty word: beside `hamming_checker` there is no room to leave that out.
    """
    before = [PULL, mov(Y, OSR), wait(1)] if counted else []
    start = len(before)
    words = before + [
        lasting(wait(0), STEPS // 2),
        jmp(PIN_HIGH, start),
        lasting(set_(X, bits - 1), STEPS - 2),
        in_(PINS, 1),
        lasting(jmp(X_COUNTS_DOWN, start + 3), STEPS - 1),
        jmp(PIN_HIGH, start + 8),
        BAD_STOP,
        wait(1),
        PUSH,
    ]
    if counted:
        return Program(words + [jmp(Y_COUNTS_DOWN, start)], entry=0, wrap=0, bits=32)
    return Program(words, entry=AWAIT_HIGH, wrap=0, bits=32)


def parity_checker(bits: int, odd: bool) -> Program:
    """Puts the syndrome on top of a character of `bits` bits. Y is the parity, X a bit."""
    words = [
        PULL,
        mov(ISR, OSR),
        set_(Y, int(odd)),
        out(X, 1),  # 3
        jmp(X_ZERO, 6),
        mov(Y, Y, INVERT),
        jmp(OSR_NOT_EMPTY, 3),  # 6
        in_(Y, 1),
        PUSH,
    ]
    return Program(words, entry=0, wrap=0, bits=bits)


def hamming_checker(n: int) -> Program:
    """From a character in every byte of a word to its syndrome, in the top byte of one.

    It gathers the rows into the ISR, the last first, as the character comes round in the OSR.
    Then it takes the parity of each four bits: X is a bit or the rest, and Y the parity. The byte
    below the syndrome keeps the first two rows, which have all the data bits in them.
    """
    words = [PULL, mov(ISR, NULL, INVERT), out(NULL, 1), in_(OSR, 4), out(NULL, 4)]
    words += [in_(OSR, 4)] if n == 8 else []
    words += [in_(OSR, 2), out(NULL, 4), in_(OSR, 2)]
    words += [out(NULL, 1), in_(OSR, 2), out(NULL, 4), in_(OSR, 2)]
    words.append(mov(X, ISR, REVERSE))  # the ones that it started with make eight fours of it
    loop = len(words)
    words += [
        mov(OSR, X),
        mov(Y, NULL),
        out(X, 1),
        jmp(X_ZERO, loop + 5),
        mov(Y, Y, INVERT),
        jmp(OSR_NOT_EMPTY, loop + 2),
        in_(Y, 1),
        mov(X, OSR),
        jmp(X_ZERO, 0),
    ]
    return Program(words, entry=0, wrap=loop, bits=4, lsb_first=True, push_at=4 * (n - 4) + 8)
