"""The protocols, and what drives them. The host runs these same files.

So they import nothing of `fec`, and use only what MicroPython and CPython both have. They import
the built-ins of their hot paths by name, which MicroPython then finds six times as fast.
"""
