"""Packets over a stream of bytes that flips, loses and inserts. See docs/formats/packets.md.

`Framer` makes packets and finds them. `Port` sends them on a UART, and takes RAM only once it is
imported. `import *` includes it from MicroPython 1.26 on, which reads `__all__`.
"""

from fec._parts.framer import MAX_PAYLOAD, Framer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec._parts.port import DeliveryError, Port

__all__ = "MAX_PAYLOAD", "DeliveryError", "Framer", "Port"


def __getattr__(name: str) -> object:
    if name not in ("Port", "DeliveryError"):
        raise AttributeError(name)
    from fec._parts import port

    return getattr(port, name)
