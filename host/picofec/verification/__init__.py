"""Comparing a board with the reference: the checks, the verdict on them, and the selftest."""
