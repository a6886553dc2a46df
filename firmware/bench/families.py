"""A family on a fresh heap: its import, a code of it, and a call on a 16-byte frame."""

import gc
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from bench.timing import DATA, cost, tell


def in_use() -> int:
    gc.collect()
    return gc.mem_alloc()


def main(spec: str, module: str, name: str, arguments: "dict[str, Any]") -> None:
    made: list[Any] = []
    empty = in_use()
    importing = cost(lambda: __import__(module), once=True)
    family = getattr(sys.modules[module], name)
    making = cost(lambda: made.append(family(**arguments)), once=True)
    # The first code may import more modules. What a second one adds is a code's alone.
    with_one = in_use()
    made.append(family(**arguments))
    code_bytes = max(0, in_use() - with_one)  # a stale pointer can keep a few blocks alive

    code, frame, out = made[0], DATA[:16], bytearray(16)
    word = code.encode(frame)
    code.decode_into(out, word)
    assert bytes(out) == frame
    figures = {
        "importing": importing,
        "making": making,
        "module_bytes": with_one - empty - code_bytes,
        "code_bytes": code_bytes,
        "encoding": cost(lambda: code.encode_into(word, frame)),
        "decoding": cost(lambda: code.decode_into(out, word)),
    }
    if hasattr(code, "compute"):
        figures["computing"] = cost(lambda: code.compute(frame))
    tell(spec, **figures)
