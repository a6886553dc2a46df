"""Time and peak memory of the byte methods at 1 MB and 10 MB, beside zlib. Prints Markdown.

Each measurement is a process of its own that compresses a file and restores it. The large input is
the small one ten times over: no window or block reaches that far, so the work per byte is the same.
"""

import filecmp
import random
import sysconfig
import tempfile
import time
import zlib
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Annotated, BinaryIO, NamedTuple

import typer

from picofec.compression import container

MB = 10**6
METHODS = ["zlib", *container.METHODS, "rle:count", "rle:bilevel"]


def python_source() -> bytes:
    text = bytearray()
    for path in sorted(Path(sysconfig.get_path("stdlib")).glob("*.py")):
        if len(text) < MB:
            text += path.read_bytes()
    return bytes(text[:MB])


INPUTS: dict[str, Callable[[], bytes]] = {
    "text": python_source,
    "one-byte": lambda: b"a" * MB,
    "two-letters": lambda: random.Random(1).randbytes(MB).translate(b"ab" * 128),
    "random": lambda: random.Random(1).randbytes(MB),
}


class Cost(NamedTuple):
    ratio: float
    compress: float  # seconds of processor time
    decompress: float
    memory: int  # the process's peak, in KiB

    @property
    def seconds(self) -> float:
        return self.compress + self.decompress


def compress(source: BinaryIO, sink: BinaryIO, method: str) -> None:
    if method != "zlib":
        container.compress(source, sink, method)
        return
    coder = zlib.compressobj()
    while block := source.read(container.BLOCK_SIZE):
        sink.write(coder.compress(block))
    sink.write(coder.flush())


def decompress(source: BinaryIO, sink: BinaryIO, method: str) -> None:
    if method != "zlib":
        container.decompress(source, sink)
        return
    coder = zlib.decompressobj()
    while block := coder.unconsumed_tail or source.read(container.BLOCK_SIZE):
        sink.write(coder.decompress(block, container.BLOCK_SIZE))
    sink.write(coder.flush())


def peak_memory() -> int:
    """From Linux's /proc. `getrusage` would report the parent's peak, if that is higher."""
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0])


def measure(original: Path, method: str) -> Cost:
    packed, restored = original.with_suffix(".packed"), original.with_suffix(".restored")
    seconds = []
    for work, start, end in ((compress, original, packed), (decompress, packed, restored)):
        with start.open("rb") as source, end.open("wb") as sink:
            began = time.process_time()
            work(source, sink, method)
            seconds.append(time.process_time() - began)
    if not filecmp.cmp(original, restored, shallow=False):
        raise RuntimeError(f"{method} did not restore its input")
    ratio = original.stat().st_size / packed.stat().st_size
    return Cost(ratio, seconds[0], seconds[1], peak_memory())


def row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def main(
    names: Annotated[list[str] | None, typer.Argument(help=f"Of {', '.join(INPUTS)}.")] = None,
) -> None:
    if unknown := set(names or ()) - set(INPUTS):
        raise typer.BadParameter(f"there is no input called {unknown.pop()}")
    heads = ["input", "method", "ratio", "compress, s", "decompress, s", "time 10:1"]
    heads += ["time : zlib", "peak, MiB", "peak 10:1", "peak : zlib"]
    row(*heads)
    row(*["---"] * len(heads))
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, max_tasks_per_child=1) as pool,
    ):
        paths = Path(folder, "small"), Path(folder, "large")
        for name in names or INPUTS:
            paths[0].write_bytes(data := INPUTS[name]())
            with paths[1].open("wb") as file:
                file.writelines([data] * 10)
            for method in METHODS:
                small, large = (pool.submit(measure, path, method).result() for path in paths)
                if method == "zlib":
                    peer = large
                row(
                    name,
                    method,
                    f"{large.ratio:.2f}",
                    f"{large.compress:.2f}",
                    f"{large.decompress:.2f}",
                    f"{large.seconds / small.seconds:.1f}",
                    f"{large.seconds / peer.seconds:.1f}",
                    f"{large.memory / 1024:.0f}",
                    f"{large.memory / small.memory:.2f}",
                    f"{large.memory / peer.memory:.2f}",
                )


if __name__ == "__main__":
    typer.run(main)
