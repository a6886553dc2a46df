"""Error control codes for MicroPython. Each family is a module: import the ones you use.

Modules import the built-ins of their hot paths by name: MicroPython takes about 1,100 cycles to
find a built-in, and 170 to find a global.
"""

__version__ = "0.2.0"

# How a decode ends, in rising order of trouble.
CLEAN = 0
CORRECTED = 1
DETECTED = 2

const = int  # MicroPython's compiler inlines what is assigned through this name
