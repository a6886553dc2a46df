"""How much one client can ask of the service. docs/reference/service.md lists the limits."""

from collections import Counter
from collections.abc import Sequence

from picofec.codes import Code
from picofec.errors import LimitError

MAX_UNARY = 2 * 1024 * 1024  # bytes of codeword in Encode and Decode, and of data in Checksum
MAX_CODEWORD = MAX_UNARY  # its released name
MAX_FRAME = 64 * 1024  # bytes of codeword in Transmit, and of data in a request to ApplyChannel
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


def require_frames(count: int) -> None:
    """Refuse more frames than a batch may hold, however short they are."""
    if count > (most := 8 * MAX_BATCH // _SHORTEST):
        raise LimitError(f"a batch of frames has up to {most:,} of them, not {count:,}")


def require_total(code: Code, lengths: Sequence[int]) -> None:
    """`require_batch` for messages that may differ in their bits."""
    counts = Counter(lengths)
    if len(counts) == 1:
        require_batch(code, lengths[0], len(lengths))
        return
    total = sum(max(_SHORTEST, code.encoded_length(n)) * count for n, count in counts.items())
    if total > 8 * MAX_BATCH:
        raise LimitError(
            f"the codewords of this batch count as {(total + 7) // 8:,} bytes, and the limit is "
            f"{MAX_BATCH:,}. Split it up"
        )


def frames_within(room: int, code: Code, length: int) -> int:
    """How many messages of `length` bits make a batch with `room` bytes of codewords."""
    return max(1, 8 * room // max(_SHORTEST, code.encoded_length(length)))
