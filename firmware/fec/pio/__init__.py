"""Codes on the RP2's programmable I/O: program generators, and what runs the programs."""

# Narrow either list to keep hardware for other uses. Both count whenever a program is loaded.
blocks = [0, 1, 2]  # the PIO blocks to take state machines from, in order
machines = list(range(12))  # the state machines that may be taken, as `rp2.StateMachine` counts
