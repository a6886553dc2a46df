"""PIO instruction words, for programs that are worked out at run time."""

# Sources and destinations. PC is a destination only.
PINS, X, Y, NULL, PC, ISR, OSR = 0, 1, 2, 3, 5, 6, 7
# What `mov` does to the value.
INVERT, REVERSE = 1, 2
# When `jmp` jumps.
ALWAYS, X_ZERO, X_COUNTS_DOWN, Y_COUNTS_DOWN, X_NOT_Y, PIN_HIGH, OSR_NOT_EMPTY = 0, 1, 2, 4, 5, 6, 7

PUSH = 0x8020
PUSH_IF_ROOM = 0x8000
PULL = 0x80A0
PULL_IF_ANY = 0x8080
SLOTS = 32  # instructions in a PIO block


def jmp(when: int, address: int) -> int:
    return when << 5 | address


def in_(source: int, count: int) -> int:
    return 0x4000 | source << 5 | count & 31


def out(destination: int, count: int) -> int:
    return 0x6000 | destination << 5 | count & 31


def mov(destination: int, source: int, operation: int = 0) -> int:
    return 0xA000 | destination << 5 | operation << 3 | source


def set_(destination: int, value: int) -> int:
    return 0xE000 | destination << 5 | value


def wait(level: int) -> int:
    """For the first of the `in` pins."""
    return 0x2020 | level << 7


def lasting(word: int, steps: int) -> int:
    """An instruction with a delay after it."""
    return word | (steps - 1) << 8


def relocated(word: int, offset: int) -> int:
    """An instruction as it stands in memory, in a program that is loaded at `offset`."""
    is_jump = word >> 13 == 0
    return word + offset if is_jump else word


class Program:
    """Instruction words and how a state machine is to run them. The ISR always shifts right.

    It starts at `entry`, and wraps from its last word to `wrap`. The OSR is empty after `bits`
    bits, which leave it top bit first unless `lsb_first`. `name` is that of its generator, and
    `taps` the reflected polynomial of a divider: `picofec explain` describes it by them. With
    `push_at`, the ISR is pushed whenever it has so many bits.
    """

    def __init__(
        self,
        words: list[int],
        entry: int,
        wrap: int,
        bits: int,
        autopull: bool = False,
        lsb_first: bool = False,
        name: str = "",
        taps: int = 0,
        push_at: int = 0,
    ) -> None:
        self.words, self.entry, self.name, self.taps = words, entry, name, taps
        self.execctrl = (len(words) - 1) << 12 | wrap << 7
        self.shiftctrl = (bits & 31) << 25 | lsb_first << 19 | 1 << 18 | autopull << 17
        self.shiftctrl |= push_at and push_at << 20 | 1 << 16
