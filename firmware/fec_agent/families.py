"""From a host's description of a code to the code."""

import gc
import sys

from fec import kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fec.code import Code

# The module and the class of each family. A host can have nothing else imported or called.
_FAMILIES = {
    "none": ("fec.uncoded", "Uncoded"),
    "parity": ("fec.parity", "Parity"),
    "hamming": ("fec.hamming", "Hamming"),
    "secded": ("fec.hamming", "Secded"),
    "crc": ("fec.crc", "Crc"),
    "checksum": ("fec.checksum", "Checksum"),
    "parity2d": ("fec.parity2d", "Parity2d"),
    "repeat": ("fec.repeat", "Repeat"),
    "hsiao": ("fec.hsiao", "Hsiao"),
    "linear": ("fec.linear", "Linear"),
    "codebook": ("fec.codebook", "Codebook"),
    "cyclic": ("fec.cyclic", "Cyclic"),
    "golay": ("fec.cyclic", "Golay"),
    "bch": ("fec.bch", "Bch"),
    "rs": ("fec.rs", "ReedSolomon"),
    "conv": ("fec.conv", "Convolutional"),
    "interleave": ("fec.interleave", "Interleave"),
    "scramble": ("fec.scramble", "Scramble"),
}
# What the agent itself runs on.
_STAYING = ("fec.kernels", "fec.kernels.thumb", "fec.pio")


def load(name: str) -> "Any":
    """A module. If it has to be imported, it goes as low in the heap as there is room.

    MicroPython keeps the names in a module until a reset, in small pieces that never move. Put
    behind garbage, these would in time lie all over the heap, and leave no room for a large buffer.
    """
    if name not in sys.modules:
        gc.collect()
        __import__(name)
    return sys.modules[name]


def unload() -> None:
    """Free the RAM that the families' modules take. All their codes must have been closed."""
    kernels.forget()
    for name in [name for name in sys.modules if name.startswith("fec.") and name not in _STAYING]:
        package, module = name.rsplit(".", 1)
        del sys.modules[name]
        if hasattr(sys.modules.get(package), module):
            delattr(sys.modules[package], module)


def joins(code: "Code", length: int) -> bool:
    """Whether messages of `length` bits, back to back, encode to their codewords back to back."""
    return code.k > 0 and length % code.k == length % 8 == code.encoded_length(length) % 8 == 0


def build(stages: "list[tuple[str, dict[str, Any]]]", engine: str) -> "Code":
    """The code for a list of families, each with the arguments of its class."""
    codes: list[Code] = []
    for family, arguments in stages:
        if family not in _FAMILIES:
            raise ValueError("this firmware has no %s codes: run picofec flash" % family)
        module, name = _FAMILIES[family]
        gc.collect()  # as in `load`: a constructor may import more
        __import__(module)
        try:
            codes.append(getattr(sys.modules[module], name)(engine=engine, **arguments))
        except ValueError as error:
            raise ValueError("%s: %s" % (family, error))
    code: Code = codes[0] if len(codes) == 1 else load("fec.chain").Chain(*codes)
    return code
