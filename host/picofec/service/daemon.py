"""The service as a process of its own, which runs until a signal ends it."""

import asyncio
import logging
import signal
from collections.abc import Callable, Sequence
from contextlib import AsyncExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from picofec.boards.target import DEFAULT, Target, targets
from picofec.errors import InputError, require_seconds
from picofec.service.access import DEFAULT_ADDRESS, Access, is_loopback
from picofec.service.server import serving

if TYPE_CHECKING:
    from picofec.service.metrics import Metrics

log = logging.getLogger("picofec.service")


def serve(
    board: str | Sequence[str] = DEFAULT,
    *,
    listen: str = DEFAULT_ADDRESS,
    tls_cert: str | Path | None = None,
    tls_key: str | Path | None = None,
    token: str | None = None,
    insecure: bool = False,
    metrics: str | None = None,
    drain: float = 10,
    timeout: float | None = None,
    ready: Callable[[dict[str, Any]], None] = lambda facts: None,
) -> None:
    """Serve boards over gRPC from the main thread, until SIGINT or SIGTERM. It logs to "picofec".

    Args:
        board: As for `connect`, or a list of those, or "none" for the reference alone.
        listen: HOST:PORT. Port 0 takes a free one. Beyond this machine it needs TLS and a token.
        tls_cert: A PEM file with the certificate chain.
        tls_key: A PEM file with its private key.
        token: What each client must show.
        insecure: Listen beyond this machine without TLS and a token.
        metrics: HOST:PORT at which to offer Prometheus metrics.
        drain: The seconds that calls in progress get at the end.
        timeout: The seconds that a board may take over a request.
        ready: Called once it listens, with the keys `listen`, `boards`, `tls` and any `metrics`.

    >>> def stop_at_once(facts):
    ...     print(facts["boards"])
    ...     signal.raise_signal(signal.SIGINT)
    >>> serve("none", listen="127.0.0.1:0", ready=stop_at_once)
    ['none']
    """
    require_seconds("drain", drain)
    access = Access.from_files(tls_cert, tls_key, token, insecure)
    boards = targets([board] if isinstance(board, str) else board, timeout)
    asyncio.run(run(boards, listen, access, metrics, drain, ready))


async def run(
    targets: Sequence[Target],
    address: str,
    access: Access,
    metrics_address: str | None,
    drain: float,
    announce: Callable[[dict[str, Any]], None],
) -> None:
    """SIGINT or SIGTERM refuses new calls, and gives those in progress `drain` seconds."""
    metrics = _metrics(metrics_address, access) if metrics_address else None
    task = asyncio.current_task()
    assert task is not None

    def stop() -> None:
        if not task.cancelling():  # a second signal must not cut the cleaning up short
            log.info("stopping", extra={"drain_seconds": drain})
            task.cancel()

    for number in (signal.SIGINT, signal.SIGTERM):
        with suppress(NotImplementedError):  # on Windows, asyncio's own Ctrl-C handler does this
            asyncio.get_running_loop().add_signal_handler(number, stop)

    with suppress(asyncio.CancelledError):
        async with AsyncExitStack() as stack:
            service = await stack.enter_async_context(
                serving(targets, address, access, metrics, drain)
            )
            facts: dict[str, Any] = {
                "listen": service.address,
                "boards": [slot.name for slot in service.pool.slots] or ["none"],
                "tls": access.certificate is not None,
            }
            if metrics and metrics_address:
                facts["metrics"] = stack.enter_context(
                    metrics.exposed(metrics_address, service.pool)
                )
            log.info("listening", extra=facts)
            announce(facts)
            await asyncio.Event().wait()
    log.info("stopped")


def _metrics(address: str, access: Access) -> "Metrics":
    if not (is_loopback(address) or access.insecure):
        raise InputError(
            f"metrics have neither TLS nor a token, so {address} needs `insecure=True`"
        )
    try:
        from picofec.service.metrics import Metrics
    except ImportError:
        raise InputError("metrics need an extra: run `pip install prometheus-client`") from None
    return Metrics()
