"""`Transmit` against a gRPC stream that only echoes bytes.

Each has a grpc.aio server in a thread and a blocking client, as `picofec send` has.
"""

import asyncio
import random
import threading
import time
from collections.abc import AsyncIterator, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any

import grpc

from picofec import Client, Status
from races import Effort, Result, require

CODE, CHANNEL = "secded:72,64", "bsc:0.001"
_FRAMES, _FRAME_BYTES = 5000, 256


def race(effort: Effort) -> Iterator[Result]:
    rng = random.Random(1)
    frames = [rng.randbytes(_FRAME_BYTES) for _ in range(effort.of(_FRAMES))]
    with Client.local("none") as client, _echo_server() as address, _channel(address) as channel:
        echo: Any = channel.stream_stream("/bare.Echo/Echo")

        def ours() -> None:
            for frame, outcome in zip(
                frames, client.transmit(CODE, frames, CHANNEL, 1), strict=True
            ):
                lost = outcome.status in (Status.DETECTED, Status.UNDETECTED)
                require(lost or outcome.message.data == frame, "a good frame is the one sent")

        def theirs() -> None:
            for frame, answer in zip(frames, echo(iter(frames)), strict=True):
                require(answer == frame, "the echo is the frame sent")

        rates = [
            len(frames) / seconds for seconds in effort.best([ours, theirs], time.perf_counter)
        ]
    work = f"Transmit, {CODE} over {CHANNEL}"
    yield Result(work, "gRPC echo", "frames/s", rates[0], rates[1], at_least=0.5)


def _channel(address: str) -> grpc.Channel:
    options = [("grpc.enable_http_proxy", 0), ("grpc.enable_retries", 0)]
    return grpc.insecure_channel(address, options)


async def _echo(requests: AsyncIterator[bytes], context: Any) -> None:
    async for request in requests:
        await context.write(request)


@contextmanager
def _echo_server() -> Iterator[str]:
    port: Future[int] = Future()
    finished: Future[None] = Future()

    async def serve() -> None:
        methods: Any = {"Echo": grpc.stream_stream_rpc_method_handler(_echo)}
        server = grpc.aio.server(
            handlers=[grpc.method_handlers_generic_handler("bare.Echo", methods)]
        )
        number = server.add_insecure_port("127.0.0.1:0")
        await server.start()
        port.set_result(number)
        await asyncio.wrap_future(finished)
        await server.stop(None)

    thread = threading.Thread(target=lambda: asyncio.run(serve()))
    thread.start()
    try:
        yield f"127.0.0.1:{port.result(timeout=30)}"
    finally:
        finished.set_result(None)
        thread.join()
