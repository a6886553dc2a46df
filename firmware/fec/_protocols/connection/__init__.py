"""Packet format 2: selective-repeat ARQ under a Reed-Solomon code that follows the line.

docs/formats/connection.md has the format, and docs/internals/connection.md a map of these files.
Only `calls` waits. The rest has no I/O and no clock. Times are in milliseconds.
"""
