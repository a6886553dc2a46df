"""Worker processes, which take pickled chunks on standard input and answer on standard output.

They are not those of `multiprocessing`, which run the caller's script again as they start, and
which only the main thread can shield from Ctrl-C. A worker ends with its input, so also with a
parent that was killed.
"""

import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from subprocess import PIPE, Popen

from picofec.errors import UnavailableError
from picofec.sweeps.chunks import Chunk, run
from picofec.sweeps.tally import Tally

_COMMAND = [sys.executable, "-P", "-u", "-c", f"from {__name__} import _work; _work()"]


@contextmanager
def pool(count: int) -> Iterator[Callable[[Chunk], Future[Tally]]]:
    """Gives a function that submits a chunk. Each of `count` threads starts its own worker."""
    own = threading.local()
    environment = dict(os.environ, PYTHONPATH=os.pathsep.join(sys.path), OPENBLAS_NUM_THREADS="1")

    def ask(chunk: Chunk) -> Tally:
        if not hasattr(own, "worker"):
            own.worker = Popen(
                _COMMAND, stdin=PIPE, stdout=PIPE, env=environment, start_new_session=True
            )
            endings.callback(own.worker.communicate)
        try:
            pickle.dump(chunk, own.worker.stdin)
            own.worker.stdin.flush()
            answer: Tally | Exception = pickle.load(own.worker.stdout)
        except (OSError, EOFError):
            raise UnavailableError(
                "a worker process died, perhaps for lack of memory. Run again with fewer `jobs=`"
            ) from None
        if isinstance(answer, Exception):
            raise answer
        return answer

    with ExitStack() as endings, ThreadPoolExecutor(count) as threads:
        yield lambda chunk: threads.submit(ask, chunk)


def _work() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # for Windows, which has no sessions
    with suppress(EOFError, BrokenPipeError):
        while chunk := pickle.load(sys.stdin.buffer):
            try:
                answer: Tally | Exception = run(chunk)
            except Exception as error:
                answer = error
            pickle.dump(answer, sys.stdout.buffer)
