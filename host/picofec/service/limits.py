"""How much one client can ask of the service. docs/service.md lists the limits."""

from picofec.codes import Code
from picofec.errors import LimitError

MAX_CODEWORD = 2 * 1024 * 1024  # bytes, in Encode and Decode; of data, in Checksum
MAX_FRAME = 64 * 1024  # bytes of codeword, in Transmit
MAX_REQUEST = 4 * 1024 * 1024  # bytes in any one gRPC message
MAX_CALLS = 64  # at a time, streams included
IDLE_STREAM = 300.0  # seconds that a stream may neither send nor read


def require_size(code: Code, length: int, limit: int) -> None:
    """Refuse a message of `length` bits whose codeword would have more than `limit` bytes."""
    size = (code.encoded_length(length) + 7) // 8
    if size > limit:
        raise LimitError(
            f"with {code} this frame's codeword has {size:,} bytes, and the limit is {limit:,}. "
            "Use shorter frames (--frame-bytes)"
        )
