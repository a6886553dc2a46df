"""Error control codes for MicroPython. Each family is a module: import the ones you use."""

__version__ = "0.1.0"

# How a decode ends, in rising order of trouble.
CLEAN = 0
CORRECTED = 1
DETECTED = 2
