"""What each Thumb kernel saves of a whole public call, against the same call with it in viper.

`python benchmarks/thumb.py [KERNEL...]` takes several minutes on the emulated Pico. A kernel stays
in Thumb only if it saves a fifth of the call.
"""

import json
import sys
from typing import NamedTuple

import picofec
from picofec.cli.output import table
from picofec.timing import scripts


class Case(NamedTuple):
    kernel: str  # its viper module, and the functions that are swapped together
    code: str
    call: str = "encode"  # or "decode", or "decode, erased" with the wrong bits marked
    errors: int = 0  # wrong bits, spread evenly over the codeword
    sizes: tuple[int, ...] = (32, 256)  # of the message, in bytes


CASES = [
    Case("blocks.divide", "bch:4148,4096", sizes=(32, 512)),
    Case("blocks.divide", "rs:255,247", "decode, erased", 4),
    Case("galois.next_root", "rs:255,247", "decode", 4, (32, 247)),
    Case("linear.run_unrolled", "linear:G=1000110/0100101/0010011/0001111"),
    Case("crc_narrow.run_crc", "crc:CRC-32"),
    Case("tabled.run_plan", "secded:8,4", "decode", 4),
    Case("frames.divide_frame", "rs:255,247"),
    Case("shuffle.transpose", "interleave:16"),
    Case("majority.repeat_blocks", "repeat:3"),
    Case("majority.count_votes", "repeat:3", "decode", 4),
    Case("trellis.convolve", "conv:171,133"),
    # These two go together, since they share an order of decisions that viper does not use.
    Case("trellis.advance trace_back", "conv:171,133", "decode", 4, (32,)),
]

# This runs on the board, after bench/timing.py.
_PROGRAM = """
import sys
from fec import kernels

def imported(name):
    __import__(name)
    return sys.modules[name]

def replace(old, new):
    for name, module in list(sys.modules.items()):
        if name.startswith("fec."):
            for key, value in list(module.__dict__.items()):
                if value is old:
                    setattr(module, key, new)

def time_call(code, call, errors, size):
    message, out = DATA[:size], bytearray(size)
    word = code.encode(message)
    erased = bytearray(len(word))
    for error in range(errors):
        at = error * len(word) // errors
        word[at] ^= 0x10
        erased[at] = 0x10
    work = {
        "encode": lambda: code.encode_into(word, message),
        "decode": lambda: code.decode_into(out, word),
        "decode, erased": lambda: code.decode_into(out, word, None, erased),
    }[call]
    result = work(), bytes(word), bytes(out)
    return cost(work), result

def main(kernel, family, parameters, call, errors, sizes):
    home, names = kernel.split(".")
    viper = dict(imported("fec.kernels." + home).__dict__)  # before `kernels.load` alters it
    make = getattr(imported(family[0]), family[1])
    code = make(**parameters)
    in_thumb = [time_call(code, call, errors, size) for size in sizes]
    if names == "run_unrolled":
        imported("fec.matrix")._HEAP_RUNS = False
    else:
        for name in names.split():
            replace(getattr(kernels.fastest(home), name), viper[name])
    if names == "run_crc":
        kernels.thumb = None  # or its plans would be passed by address
    del code
    gc.collect()
    code = make(**parameters)
    for size, (cycles, expected) in zip(sizes, in_thumb):
        slower, result = time_call(code, call, errors, size)
        assert result == expected
        print(json.dumps([size, cycles, slower]))
"""


def measure(pico: scripts.Host, case: Case) -> list[list[str]]:
    """A row for each size. Each case starts on a fresh heap."""
    print("timing", case.kernel, file=sys.stderr)
    (code,) = picofec.code(case.code, quiet=True).stages
    arguments = case.kernel, code.firmware_class(), code.parameters(), *case[2:]
    printed = pico.execute(f"{scripts.source('bench/timing.py')}{_PROGRAM}main(*{arguments!r})")
    call = f"{case.code.partition(':G')[0]} {case.call}"
    rows = []
    for size, thumb, viper in map(json.loads, printed.splitlines()):
        frame = f"{size} bytes, {case.errors} wrong" if case.errors else f"{size} bytes"
        saved = 1 - thumb / viper
        rows.append([case.kernel, call, frame, f"{thumb:,.0f}", f"{viper:,.0f}", f"{saved:.0%}"])
    return rows


def main(*wanted: str) -> None:
    cases = [case for case in CASES if not wanted or any(name in case.kernel for name in wanted)]
    with scripts.opened("emulated") as pico:
        rows = [row for case in cases for row in measure(pico, case)]
    print(f"Cycles on the emulated {pico.runtime}, with interrupts off")
    print(table([["kernel", "call", "frame", "Thumb", "viper", "saved"], *rows]))


if __name__ == "__main__":
    main(*sys.argv[1:])
