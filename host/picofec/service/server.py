"""Starting and stopping the service."""

import asyncio
import threading
from collections.abc import AsyncIterator, Iterator, Sequence
from concurrent.futures import Future
from contextlib import AsyncExitStack, asynccontextmanager, contextmanager, suppress
from dataclasses import dataclass

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc

from picofec.boards.pool import Pool
from picofec.boards.target import Target
from picofec.errors import UnavailableError
from picofec.service import limits
from picofec.service.access import Access, TokenCheck, split_address
from picofec.service.messages import SERVICE
from picofec.service.observer import Observer
from picofec.service.reflection import add_reflection
from picofec.service.servicer import Servicer
from picofec.v1 import codec_pb2_grpc

_OPTIONS = [
    ("grpc.max_receive_message_length", limits.MAX_REQUEST),
    ("grpc.so_reuseport", 0),  # a second service on the port must fail, not take half the calls
    ("grpc.http2.bdp_probe", 0),  # a fixed window bounds what a stream can have us buffer
    # A client that has vanished is noticed within half a minute.
    ("grpc.keepalive_time_ms", 20_000),
    ("grpc.keepalive_timeout_ms", 10_000),
    ("grpc.http2.ping_timeout_ms", 10_000),
    ("grpc.http2.max_pings_without_data", 0),
    # A client may ping this often during a call. By default gRPC hangs up below five minutes.
    ("grpc.http2.min_ping_interval_without_data_ms", 5_000),
]


@dataclass
class Service:
    address: str  # with the port that it got
    pool: Pool
    servicer: Servicer


@asynccontextmanager
async def serving(
    targets: Sequence[Target],
    address: str,
    access: Access | None = None,
    observer: Observer | None = None,
    drain: float = 0,
) -> AsyncIterator[Service]:
    """The service, running. At the end, calls in progress get `drain` seconds to finish."""
    access = access or Access()
    access.require_fit_for(address)
    pool = Pool(targets)
    servicer = Servicer(pool, observer or Observer())
    server = grpc.aio.server(
        interceptors=[TokenCheck(access.token)] if access.token else [], options=_OPTIONS
    )
    codec_pb2_grpc.add_CodecServiceServicer_to_server(servicer, server)  # type: ignore[no-untyped-call]
    status = health.aio.HealthServicer()
    health_pb2_grpc.add_HealthServicer_to_server(status, server)
    add_reflection(server, [SERVICE, health.SERVICE_NAME])

    async with AsyncExitStack() as stack:
        stack.push_async_callback(pool.close)
        port = _bind(server, address, access)
        stack.push_async_callback(server.stop, drain or None)
        await pool.open()
        await _tell_health(pool, status)
        await server.start()
        stack.push_async_callback(status.enter_graceful_shutdown)
        stack.callback(asyncio.create_task(_follow_boards(pool, status)).cancel)
        yield Service(f"{split_address(address)[0]}:{port}", pool, servicer)


def _bind(server: grpc.aio.Server, address: str, access: Access) -> int:
    try:
        if access.key and access.certificate:
            credentials = grpc.ssl_server_credentials([(access.key, access.certificate)])
            return server.add_secure_port(address, credentials)
        return server.add_insecure_port(address)
    except RuntimeError:
        raise UnavailableError(
            f"cannot listen on {address}: the port is in use, or the address is not this machine's"
        ) from None


async def _tell_health(pool: Pool, status: health.aio.HealthServicer) -> None:
    answers = health_pb2.HealthCheckResponse
    for name in ("", SERVICE):
        await status.set(name, answers.SERVING if pool.ready else answers.NOT_SERVING)


async def _follow_boards(pool: Pool, status: health.aio.HealthServicer) -> None:
    while await pool.changed.wait():
        pool.changed.clear()
        await _tell_health(pool, status)


@contextmanager
def in_thread(
    targets: Sequence[Target], access: Access | None = None, observer: Observer | None = None
) -> Iterator[Service]:
    """The service in a thread of this process, on a free loopback port, until the block ends."""
    started: Future[Service] = Future()
    finished: Future[None] = Future()

    async def serve() -> None:
        try:
            async with serving(targets, "127.0.0.1:0", access, observer) as service:
                started.set_result(service)
                await asyncio.wrap_future(finished)
        except Exception as error:
            if started.done():
                raise
            started.set_exception(error)

    thread = threading.Thread(target=lambda: asyncio.run(serve()), name="picofec service")
    thread.start()
    try:
        yield started.result()
    finally:
        for target in targets:
            target.stop.set()
        finished.set_result(None)
        with suppress(KeyboardInterrupt):
            thread.join()
