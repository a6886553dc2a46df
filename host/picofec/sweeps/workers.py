"""Where chunks run: on this machine's cores, on a Dask cluster, or on a board."""

import os
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager
from functools import partial
from typing import Any

from picofec import __version__
from picofec.boards.board import Board
from picofec.errors import InputError, UnavailableError, quote
from picofec.sweeps import processes
from picofec.sweeps.board_check import BoardCheck
from picofec.sweeps.board_check import Disagreement as Disagreement
from picofec.sweeps.chunks import Chunk, Workers, run
from picofec.sweeps.tally import Tally

WORTH_A_POOL = 1.0  # seconds of work in this process before others are started
CLUSTER_PATIENCE = 10  # seconds, for the scheduler and again for its first worker


def on_board(board: Board, engine: str) -> Workers:
    """The board repeats every encoding and decoding. The first difference is a Disagreement."""
    return BoardCheck(board, engine).workers


@contextmanager
def on_cores(jobs: int | None = None) -> Iterator[Workers]:
    """So many processes, by default one for each core."""
    count = int(jobs or _cores())
    alone_until = time.monotonic() + WORTH_A_POOL

    def workers(chunks: Iterable[Chunk]) -> Generator[Tally, None, None]:
        chunks = iter(chunks)
        while count == 1 or time.monotonic() < alone_until:
            if (chunk := next(chunks, None)) is None:
                return
            yield run(chunk)
        yield from _in_order(submit, chunks, 2 * count)

    with processes.pool(count) as submit:
        yield workers


@contextmanager
def on_cluster(address: str) -> Iterator[Workers]:
    """The workers of a Dask scheduler, which need this version of picofec."""
    try:
        import distributed
    except ImportError:
        raise InputError("`scheduler=` needs Dask: run `pip install distributed`") from None
    name = quote(str(address))
    connect: Callable[..., Any] = distributed.Client  # which is only partly annotated
    try:
        client = connect(address, timeout=CLUSTER_PATIENCE, set_as_default=False)
    except (ValueError, TypeError):
        raise InputError(f"{name} is no address. Write tcp://HOST:PORT") from None
    except OSError:
        raise UnavailableError(
            f"no Dask scheduler answers at {name}. Start one with `dask scheduler`"
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=CLUSTER_PATIENCE)
        except TimeoutError:
            raise UnavailableError(
                f"the scheduler at {name} has no workers. Start some with `dask worker`"
            ) from None
        submit = partial(client.submit, _run_if_version, __version__, pure=False)
        try:
            yield lambda chunks: _in_order(submit, chunks, 2 * sum(client.nthreads().values()) or 1)
        except (
            OSError,
            ImportError,
            RuntimeError,
            CancelledError,
            distributed.KilledWorker,
        ) as why:
            raise UnavailableError(
                f"the cluster at {name} failed: {quote(str(why))}. See that it is up, "
                f"with picofec {__version__} on every machine, and run again to resume"
            ) from None


def _in_order(
    submit: Callable[[Chunk], Future[Tally]], chunks: Iterable[Chunk], ahead: int
) -> Generator[Tally, None, None]:
    pending: deque[Future[Tally]] = deque()
    try:
        for chunk in chunks:
            pending.append(submit(chunk))
            if len(pending) >= ahead:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return min(os.cpu_count() or 1, 61)  # which is all that Windows can wait for


def _run_if_version(version: str, chunk: Chunk) -> Tally:
    if version != __version__:
        raise UnavailableError(f"a worker has picofec {__version__}. Install {version} there")
    return run(chunk)
