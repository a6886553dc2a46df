"""What datagrams with erasure coding cost on the emulated Pico. See docs/reference/speed.md."""

import argparse
import random
import sys
from pathlib import Path

import picofec
from picofec.boards.firmware import board_files

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests" / "helpers"))
from pico_on_line import PicoOnLine  # type: ignore[import-not-found]

_K, _N, _DATAGRAM = 8, 12, 32
_GROUPS = 20  # enough to fill the decoder's history
_START = """
    import gc, time
    def heap():
        gc.collect()
        return gc.mem_alloc()
    def timed(call, items):
        total = worst = 0
        for item in items:
            began = time.ticks_us()
            call(item)
            took = time.ticks_diff(time.ticks_us(), began)
            total, worst = total + took, max(worst, took)
        garbage, began = gc.mem_alloc(), time.ticks_us()
        gc.collect()
        return total, worst, time.ticks_diff(time.ticks_us(), began), garbage - gc.mem_alloc()
    before = heap()
    from fec.erasure import DatagramDecoder, DatagramEncoder
    print(heap() - before)
"""
_WORK = """
    items = coder = None
    items = {items!r}
    before = heap()
    coder = {coder}
    print(timed(coder.{call}, items) + (heap() - before, getattr(coder, "delivered", None)))
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--micropython", help="the version of the image")
    files = board_files("armv6m")
    del files["main.py"]
    pico, rng = PicoOnLine(parser.parse_args().micropython, files), random.Random(1)
    print(f"import: {pico.run(_START)[0]:,} bytes")

    def measure(work: str, coder: str, call: str, items: list[bytes], datagrams: int) -> None:
        (printed,) = pico.run(_WORK.format(items=items, coder=coder, call=call))
        total, worst, collection, garbage, heap, delivered = printed
        if delivered not in (None, _K * _GROUPS):
            sys.exit(f"the board delivered only {delivered} payloads")
        print(
            f"{work:24} {total / datagrams / 1000:.2f} ms and {garbage // datagrams} bytes of "
            f"garbage a datagram, worst call {worst / 1000:.1f} ms, heap {heap:,} bytes, "
            f"a collection {collection / 1000:.1f} ms",
            flush=True,
        )

    sender = picofec.DatagramEncoder(_K, _N, _DATAGRAM, start=0)
    payloads = [rng.randbytes(sender.max_payload) for _ in range(_K * _GROUPS)]
    sent = [datagram for payload in payloads for datagram in sender.encode(payload)]
    groups = [sent[at : at + _N] for at in range(0, len(sent), _N)]
    measure("encode", f"DatagramEncoder({_K}, {_N}, {_DATAGRAM})", "encode", payloads, len(sent))
    for work, among, count in ("none", _N, 0), ("any 4", _N, _N - _K), ("4 of data", _K, _N - _K):
        heard = []
        for group in groups:
            lost = rng.sample(range(among), count)
            heard += [datagram for at, datagram in enumerate(group) if at not in lost]
        measure(f"decode, {work} lost", "DatagramDecoder()", "feed", heard, len(heard))


if __name__ == "__main__":
    main()
