"""A service of one's own, in a thread of this process."""

import asyncio
import secrets
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager, suppress

from picofec.boards.target import Target
from picofec.service.access import Access
from picofec.service.client import Client
from picofec.service.observer import Observer
from picofec.service.server import Service, serving


@contextmanager
def in_thread(
    targets: Sequence[Target], access: Access | None = None, observer: Observer | None = None
) -> Iterator[Service]:
    """The service on a free loopback port, until the block ends."""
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


@contextmanager
def private_client(targets: Sequence[Target]) -> Iterator[Client]:
    """A client of a service that nobody else can use, not even another user of this machine."""
    access = Access(token=secrets.token_urlsafe())
    with in_thread(targets, access) as service, Client(service.address, access.token) as client:
        yield client
