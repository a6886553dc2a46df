"""The guard that keeps a few tokens from expanding without bound."""

from picofec.errors import DataError

LIMIT = 2**24  # symbols, where the caller names no limit


def require_room(length: int, limit: int) -> None:
    """Call this before the output grows to `length`."""
    if length > limit:
        raise DataError(f"the tokens stand for more than the {limit:,} symbols allowed")
