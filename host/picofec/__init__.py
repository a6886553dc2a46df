"""Error control codes, and a bench that proves them on microcontrollers.

>>> import picofec
>>> code = picofec.code("hamming:7,4")
>>> str(code.encode(picofec.Bits("1001")))
'0011001'
>>> result = code.decode(picofec.Bits("0011101"))
>>> str(result.message), result.corrected
('1001', (4,))
"""

import lazy_loader

from picofec import moved as moved  # installs its import hook

__version__ = "0.3.0"

# The names in __init__.pyi load on first use, so that `picofec --help` need not wait for numpy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
