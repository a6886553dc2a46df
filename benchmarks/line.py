"""How well `picofec line` keeps its pace. See docs/reference/speed.md.

Both ends send as fast as they can through the command's process. The peer is the nominal rate.
"""

import json
import os
import resource
import signal
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import serial

_SECONDS = 4
_CHANNEL = "bsc:1e-3+gilbert:1e-5"  # it keeps the number of bytes, so a reader knows when to stop
_BAUDS = 9600, 115_200, 1_000_000, 3_000_000


def _share_of_the_rate(paths: list[Path], baud: int) -> float:
    data = os.urandom(_SECONDS * baud // 10)
    with (
        serial.Serial(str(paths[0])) as a,
        serial.Serial(str(paths[1])) as b,
        ThreadPoolExecutor(4) as pool,
    ):
        start = time.monotonic()
        reads = [pool.submit(port.read, len(data)) for port in (a, b)]
        for port in (a, b):
            pool.submit(port.write, data)
        for read in reads:
            read.result()
        return _SECONDS / (time.monotonic() - start)


def _children() -> tuple[float, int]:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss // 1024


def main() -> None:
    print("baud       of the rate  worst delay  of a core  memory")
    for baud in _BAUDS:
        with tempfile.TemporaryDirectory() as folder:
            paths = [Path(folder, name) for name in "ab"]
            command = [sys.executable, "-m", "picofec", "line", *(f"pty:{path}" for path in paths)]
            command += ["--baud", str(baud), "--channel", _CHANNEL, "--json"]
            before = _children()[0]
            with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as line:
                assert line.stderr and line.stderr.readline().startswith(b"joining")
                share = _share_of_the_rate(paths, baud)
                line.send_signal(signal.SIGTERM)
                report = json.loads(line.communicate()[0])
        seconds, memory = _children()
        load = (seconds - before) / report["seconds"]
        print(
            f"{baud:<9,}  {share:11.1%}  {report['behind_ms']:8.0f} ms  {load:9.0%}  {memory} MiB"
        )


if __name__ == "__main__":
    main()
