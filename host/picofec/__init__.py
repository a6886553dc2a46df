"""Error control codes, and a bench that proves them on microcontrollers.

>>> import picofec
>>> code = picofec.code("hamming:7,4")
>>> str(code.encode(picofec.Bits("1001")))
'0011001'
>>> result = code.decode(picofec.Bits("0011101"))
>>> str(result.message), result.corrected
('1001', (4,))
"""

import importlib
from typing import TYPE_CHECKING, Any

from picofec import moved as moved  # installs its import hook
from picofec.errors import InputError, PicofecError

if TYPE_CHECKING:
    from picofec import theory
    from picofec.algebra.bits import Bits
    from picofec.channels import channel
    from picofec.codes import Code, Status, code
    from picofec.service.client import Client

__version__ = "0.2.0"
__all__ = [
    "Bits",
    "Client",
    "Code",
    "InputError",
    "PicofecError",
    "Status",
    "channel",
    "code",
    "theory",
]

# Imported on first use, so that `picofec --help` waits for neither numpy nor gRPC.
_HOMES = {
    "algebra.bits": ("Bits",),
    "boards.flashing": ("flash",),
    "boards.survey": ("list_boards",),
    "channels": ("Channel", "channel"),
    "codes": ("Code", "Decoded", "Status", "code"),
    "experiments.advise": ("advise",),
    "experiments.bench": ("bench",),
    "experiments.selftest": ("selftest",),
    "experiments.sweep": ("sweep",),
    "explain": ("explanation",),
    "service.client": ("Client",),
    "service.daemon": ("serve",),
    "service.remote": ("connect",),
    "source.check_digits": ("check_digit",),
    "source.compression": ("compress", "decompress"),
    "theory.analysis": ("analyse",),
    "theory.measures": ("entropy",),
    "transfer": ("checksum", "decode", "encode", "send"),
}


def __getattr__(name: str) -> Any:
    if name == "theory":
        return importlib.import_module("picofec.theory")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"picofec.{home}"), name)
    raise AttributeError(f"module 'picofec' has no attribute {name!r}")
