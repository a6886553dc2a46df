"""One parity bit after every k data bits."""

from fec.code import Code, flag
from fec.tabled import TabledCode


class Parity(TabledCode):
    """Detects any odd number of errors in a block. On PIO, k is at most 31.

    >>> Parity(7).encode(b"\\xa8", 7)
    bytearray(b'\\xa9')
    """

    def __init__(self, k: int = 8, odd: bool = False, engine: str = "cpu") -> None:
        odd = flag("odd", odd)
        super().__init__(k + 1, k, 2)

        def on_pio() -> Code:
            from fec._parts.mapped import ParityOnPio

            return ParityOnPio(k, odd)

        self._other = self._on_pio(engine, on_pio)
        if not self._other:
            self._tabulate([1] * (k + 1), [k], int(odd))
