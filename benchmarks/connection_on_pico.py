"""What a `Connection` costs on the emulated Pico. See docs/reference/speed.md."""

import argparse
import random
import sys
from pathlib import Path

import picofec
from picofec.boards.firmware import board_files
from picofec.packets import _format2

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests" / "helpers"))
from pico_on_line import PicoOnLine  # type: ignore[import-not-found]

_BAUD, _SIZE = 115_200, 128
_HERTZ = 125_000_000
_WARM_MS, _TIMED_MS = 500, 1000
_AHEAD = 8192  # bytes that the PC has waiting
_CHANNELS = "clean", "bsc:1e-4", "bsc:1e-3", "slip:1e-3"
_LOOPS = {
    "send": "link.send(message)",
    "receive": "link.receive()",
    "echo": "link.send(link.receive())",
}
_IMPORT = """
    import gc, time
    def heap():
        gc.collect()
        return gc.mem_alloc()
    before, began = heap(), time.ticks_ms()
    from fec.connection import Connection
    print((time.ticks_diff(time.ticks_ms(), began), heap() - before))
"""
_WORK = """
    link, message = Connection(machine.UART(0, {baud})), bytes({size})
    try:
        while True:
            {loop}
    except KeyboardInterrupt:
        print(heap() - before)
"""
_REPAIR = """
    from fec._parts.format2 import Codec
    from fec._protocols.connection.deframer import Deframer
    deframer, began = Deframer(Codec()), time.ticks_ms()
    deframer.feed({stream!r})
    print(time.ticks_diff(time.ticks_ms(), began))
"""


def load(pico: PicoOnLine, work: str, channel: str) -> tuple[float, ...]:
    """The share of the cycles spent awake, that of the line which is messages, and the heap."""
    link = picofec.Connection(pico.plug(channel, _BAUD))
    pico.start(_WORK.format(baud=_BAUD, size=_SIZE, loop=_LOOPS[work]))
    link.connect()

    def run(duration_ms: int) -> tuple[int, int]:
        """Gives the cycles and the bytes so far."""
        end = pico.line.now + duration_ms
        while pico.line.now < end:
            if work != "send" and link.stats.unacknowledged < _AHEAD:
                link.send(bytes(_SIZE))
            else:
                link.receive(timeout_ms=1)
        stats = link.stats
        taken = stats.sent * _SIZE - stats.unacknowledged * _SIZE // (_SIZE + 2)
        return pico.chip.core.cycles, taken if work == "receive" else stats.received * _SIZE

    before, after = run(_WARM_MS), run(_TIMED_MS)
    cycles, size = ((new - old) * 1000 / _TIMED_MS for old, new in zip(before, after, strict=True))
    pico.interrupt()
    return cycles / _HERTZ, size / (_BAUD / 10), *pico.finish()


def full_heap(pico: PicoOnLine) -> int:
    """With both windows full: the board only sends, and the PC has stopped answering."""
    link = picofec.Connection(pico.plug("bsc:1e-3", _BAUD))
    pico.start(_WORK.format(baud=_BAUD, size=_SIZE, loop=_LOOPS["send"]))
    for _ in range(_AHEAD // _SIZE):
        link.send(bytes(_SIZE))
    end = pico.line.now + _TIMED_MS
    while pico.line.now < end:
        link.receive(timeout_ms=1)
    pico.line.run(_WARM_MS)
    pico.interrupt()
    return int(pico.finish()[0])


def failed_repair(pico: PicoOnLine, checks: int) -> int:
    """The milliseconds for a full packet that has lost a byte, and is beyond repair."""
    packet = _format2.encode(bytes(251 - checks), checks, 0)
    stream = packet[:5] + random.Random(0).randbytes(254) + packet[:5]
    return int(pico.run(_REPAIR.format(stream=stream))[0])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", nargs="*", choices=_LOOPS, default=list(_LOOPS))
    parser.add_argument("--channel", nargs="+", default=_CHANNELS)
    parser.add_argument("--source", action="store_true", help="install .py files, not .mpy")
    arguments = parser.parse_args()
    files = board_files(None if arguments.source else "armv6m")
    del files["main.py"]
    pico = PicoOnLine(files=files)
    print("import: {} ms, {:,} bytes".format(*pico.run(_IMPORT)[0]))
    print(f"with full windows: {full_heap(pico):,} bytes", flush=True)
    for work in arguments.work:
        for channel in arguments.channel:
            row = "{:8} {:10} CPU {:4.0%}  goodput {:4.0%}  heap {:,}"
            print(row.format(work, channel, *load(pico, work, channel)), flush=True)
    for checks in 8, 16, 48, 136:
        print(f"failed repair with {checks} check bytes: {failed_repair(pico, checks)} ms")


if __name__ == "__main__":
    main()
