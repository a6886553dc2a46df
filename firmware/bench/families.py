"""For each family: a first import, a code of it, and a call on a 16-byte frame."""

import gc
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from bench.timing import DATA, cost, tell, unload


def in_use() -> int:
    gc.collect()
    return gc.mem_alloc()


def measure(spec: str, module: str, name: str, arguments: "dict[str, Any]") -> None:
    unload()
    made: list[Any] = []
    empty = in_use()
    importing = cost(lambda: __import__(module), once=True)
    imported = in_use()
    making = cost(lambda: made.append(getattr(sys.modules[module], name)(**arguments)), once=True)
    heap, code, frame, out = in_use(), made[0], DATA[:16], bytearray(16)
    word = code.encode(frame)
    code.decode_into(out, word)
    figures = {
        "importing": importing,
        "module_bytes": imported - empty,
        "making": making,
        "code_bytes": heap - imported,
        "encoding": cost(lambda: code.encode_into(word, frame)),
        "decoding": cost(lambda: code.decode_into(out, word)),
    }
    if hasattr(code, "compute"):
        figures["computing"] = cost(lambda: code.compute(frame))
    tell(spec, **figures)


def main(codes: "list[tuple[str, str, str, dict[str, Any]]]") -> None:
    """Each is a spec, a module, a class and its arguments."""
    for entry in codes:
        measure(*entry)
