"""Timing the codecs and the agent protocol on a board, against baselines (peers) and targets."""

from collections.abc import Iterable

from picofec.progress import Progress, no_progress
from picofec.timing import parts
from picofec.timing.figures import Timings


def bench(
    board: str = "virtual",
    only: Iterable[str] | str = (),
    *,
    timeout: float | None = None,
    progress: Progress = no_progress,
) -> Timings:
    """Time a board's codecs and its USB connection. The emulated board takes some minutes.

    Args:
        board: A spec, such as "emulated" or "auto". A connected board will not do, since its agent
            is stopped meanwhile.
        only: One or several of "short", "crc", "blocks", "algebraic", "packets", "pio",
            "pins", "families" and "link".
        timeout: The seconds that the board may take over one step.
        progress: Given the number of parts, returns a context manager whose value is called with 1
            after each.

    >>> timings = bench("virtual", only="crc")
    >>> timings.unit, {figure.peer for figure in timings.figures}
    ('ns', {'binascii.crc32'})
    """
    if not isinstance(board, str):
        raise TypeError('`board=` takes a spec here, such as "virtual": its agent is stopped')
    if not isinstance(only, Iterable):
        raise TypeError('`only=` takes a part such as "crc", or a list of parts')
    chosen = parts.chosen([only] if isinstance(only, str) else [*only])
    with progress(len(chosen)) as advance:
        return parts.measure(board, chosen, timeout, advance)
