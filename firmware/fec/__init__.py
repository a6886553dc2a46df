"""Error detection and forward error correction (FEC) for MicroPython.

Each family of codes is a module: import the ones you use. `presets` has standard codes by name,
`chain` puts codes in series, and `packets` and `uart` send data. Names with a leading underscore
are private.

Modules import the built-ins of their hot paths by name: MicroPython takes about 1,100 cycles to
find a built-in, and 170 to find a global.
"""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

__version__ = "0.3.0"

# How a decode ends, in rising order of trouble.
CLEAN = 0
CORRECTED = 1
DETECTED = 2
DECLINED = 3  # never a result: a kernel leaves this frame to the general path

const = int  # MicroPython's compiler inlines what is assigned through this name


def borrow(name: str) -> "Any":
    """Import a module that only a constructor needs. Its RAM is freed once the caller drops it."""
    if name in sys.modules:  # whoever imported it goes on using it
        return sys.modules[name]
    __import__(name)
    package, module = name.rsplit(".", 1)
    delattr(sys.modules[package], module)
    return sys.modules.pop(name)
