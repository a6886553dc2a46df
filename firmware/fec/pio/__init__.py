"""Codes on the RP2's programmable I/O: program generators, and what runs the programs."""

# The PIO blocks to take state machines from, in order. Narrow it to keep a block for other uses.
blocks = [0, 1, 2]
