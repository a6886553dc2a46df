"""How much one client can ask of the service. docs/reference/service.md lists the limits."""

from picofec.codes import Code
from picofec.errors import LimitError

MAX_UNARY = 2 * 1024 * 1024  # bytes of codeword in Encode and Decode, and of data in Checksum
MAX_CODEWORD = MAX_UNARY  # its released name
MAX_FRAME = 64 * 1024  # bytes of codeword, in Transmit
MAX_BATCH = 64 * 1024  # bytes of codewords in a request that holds several frames
MAX_REQUEST = 4 * 1024 * 1024  # bytes in any one gRPC message
MAX_CALLS = 64  # at a time, streams included
IDLE_STREAM = 300.0  # seconds that a stream may neither send nor read
_SHORTEST = 64  # bits that a frame counts as, for what it costs however short it is


def require_size(code: Code, length: int, limit: int) -> None:
    """Refuse a message of `length` bits whose codeword would have more than `limit` bytes."""
    size = (code.encoded_length(length) + 7) // 8
    if size > limit:
        raise LimitError(
            f"with {code} this frame's codeword has {size:,} bytes, and the limit is {limit:,}. "
            "Use shorter frames (`frame_bytes=`)"
        )


def require_batch(code: Code, length: int, count: int) -> None:
    """Refuse more messages of `length` bits than one request may hold."""
    if count > (most := frames_within(MAX_BATCH, code, length)):
        raise LimitError(f"a batch of such frames has up to {most:,} of them, not {count:,}")


def frames_within(room: int, code: Code, length: int) -> int:
    """How many messages of `length` bits make a batch with `room` bytes of codewords."""
    return max(1, 8 * room // max(_SHORTEST, code.encoded_length(length)))
