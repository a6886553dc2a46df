"""The sizes and the fields of a packet."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    class Codec(Protocol):
        """What the host and the board each implement for themselves."""

        def encode(self, content: bytes, checks: int, tag: int) -> bytes:
            """A whole packet."""

        def headers(self, data: bytearray, start: int) -> list[tuple[int, int, int]]:
            """Each header from `start` on: its position, its field, and its bit errors."""

        def decode(self, body: bytearray, checks: int) -> tuple[bytes, int, int] | None:
            """The content, the tag and the bytes corrected. None if it is beyond correction."""


const = int  # MicroPython's compiler inlines what is assigned through this name

HEADER = const(5)  # bytes
CRC = const(4)
CONTROL = const(2)
MAX_CODED = const(255)  # bytes in a body that is a Reed-Solomon word
MAX_UNCODED = const(1023)
MIN_BODY = const(64)  # that every end must take
MAX_WINDOW = const(32768)
MAX_MESSAGE = const(65536)
CHECKS = 0, 2, 4, 8, 12, 16, 24, 36, 48, 60, 80, 104, 136  # the bytes of each code
REPAIR_CHECKS = const(8)  # the fewest with which a lost or inserted byte is looked for

# The control word.
KIND = const(0xC000)
HELLO = const(0x0000)
DATA = const(0x4000)
ACK = const(0x8000)
POLL = const(0x2000)  # answer this
MORE = const(0x1000)  # my turn on a half-duplex line goes on
MISSED = const(0x0800)  # I missed the start of your last turn
ADDRESSED = const(0x0400)  # the receiver's address and the sender's follow
NUMBER = const(0x03FF)

OFFSET = const(0xFFFF)  # the bits of a stream offset that are sent
HELLO_FIELDS = "<IIIHHHBB"  # identity, peer, message, window, body, rate, checks, flags
ACK_FIELDS = "<HHHBBB"  # offset, room, errors, slips, failures, worst. The bitmap follows
BITMAP = const(64)  # the packets that an ACK can report on

_FIRST_CODED = const(4)  # the high bits of the field for the weakest code


def to_field(size: int, checks: int) -> int:
    """The twelve bits with which a header describes a body."""
    return (CHECKS.index(checks) - 1 + _FIRST_CODED) << 8 | size if checks else size


def from_field(field: int) -> tuple[int, int]:
    """The size of a body, and its check bytes."""
    if field <= MAX_UNCODED:
        return field, 0
    return field & MAX_CODED, CHECKS[(field >> 8) - _FIRST_CODED + 1]
