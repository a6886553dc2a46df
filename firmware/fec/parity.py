"""One parity bit after every k data bits."""

from fec.code import flag
from fec.syndrome import SyndromeCode


class Parity(SyndromeCode):
    """Detects any odd number of errors in a block. On PIO, k is at most 31.

    >>> Parity(7).encode(b"\\xa8", 7)
    bytearray(b'\\xa9')
    """

    def __init__(self, k: int = 8, odd: bool = False, engine: str = "cpu") -> None:
        odd = flag("odd", odd)
        super().__init__(k + 1, k, 2, range(k), 1)
        self._read_at(range(k))

        def on_pio() -> bool:
            from fec.pio import passes

            self._encoders, self._checkers = passes.for_parity(k, odd)
            return True

        if not self._on_pio(engine, on_pio):
            self._use_tables((1 << (k - i) | 1 for i in range(k)), [1] * (k + 1), int(odd))
