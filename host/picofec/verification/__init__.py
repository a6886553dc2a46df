"""Holding a board to the reference: the checks, the verdict on them, and the selftest."""
