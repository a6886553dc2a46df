"""Error control codes, and a bench that proves them on microcontrollers."""

__version__ = "0.1.0"
