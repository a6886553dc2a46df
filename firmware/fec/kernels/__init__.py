"""The inner loops, written once in viper and run as plain Python where viper is missing.

On an Arm processor, the assembler in `NAME_thumb` replaces the hottest loops of NAME. A loop has
such a version only if that saves a fifth of a whole call, which `benchmarks/thumb.py` measures.

One source serves 32-bit, 64-bit and unbounded integers, so a kernel reads a buffer only as its
own type, never adds to a pointer, and masks after a right shift and before a store.
Viper does not take `-> None`: a kernel without a result is annotated `-> object`.

Two compiler faults shape the code too. Viper keeps the first three locals in registers, and
there `~x` and `-x` overwrite x (to 1.28), as does `table[x]` on a wide pointer (1.26, 1.27).
So buffers come first among the arguments, and `x ^ -1` stands for `~x`.
"""

import sys

from fec import borrow

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_modules: "dict[str, Any]" = {}
native = True  # until a kernel turns out not to compile


def source(name: str) -> str:
    """The text of a module."""
    for folder in sys.path:
        try:
            with open("%s/%s.py" % (folder or ".", name.replace(".", "/"))) as file:
                return file.read()
        except OSError:
            pass
    raise ImportError("%s was compiled for another processor: install it as source" % name)


def _compiled(name: str) -> "Any":
    """A module with native functions, or None if this MicroPython has no emitter for them."""
    if sys.implementation.name != "micropython":
        return None
    try:
        __import__(name)
    except (SyntaxError, ValueError) as error:
        if "decorator" in str(error) or ".mpy" in str(error):
            return None
        raise
    return sys.modules[name]


def load_module(name: str) -> "Any":
    """Import a module of viper functions. Its `passes()`, if it has one, must hold."""
    global native
    if name not in _modules:
        module = _compiled(name) if native else None
        native = module is not None
        module = module or borrow("fec._parts.portable").Module(name, source(name))
        for kernel in getattr(module, "IN_THUMB", ()) if thumb else ():
            setattr(module, kernel, getattr(fastest(name.split(".")[-1]), kernel))
        if hasattr(module, "passes") and not module.passes():
            raise RuntimeError("%s failed its known-answer test on this MicroPython" % name)
        _modules[name] = module
    return _modules[name]


def fastest(name: str) -> "Any":
    """A kernel module, or on an Arm processor its Thumb version, `NAME_thumb`."""
    return load(name + "_thumb" if thumb else name)


def forget() -> None:
    """Let go of the kernels. Modules that have loaded one keep it."""
    _modules.clear()


def load(name: str) -> "Any":
    """One of this package's kernel modules, without the test that it has passed."""
    module = load_module("fec.kernels." + name)
    if native and hasattr(module, "passes"):
        del module.passes
    return module


def retired_kernel(name: str, known: "tuple[str, ...]") -> "Any":
    """For the `__getattr__` of a module whose `known` kernels are now in `retired`."""
    if name not in known:
        raise AttributeError(name)
    return getattr(load("retired"), name)


def _moved_kernel(name: str) -> "Any":
    """The `__getattr__` of `thumb`, for its names of 0.1.0. It can hold no Python function."""
    homes = {"divide": "blocks", "next_root": "galois", "narrow": "retired"}
    homes.update(clear="masks", copy_start="bits", skip_zeros="bits")
    if name not in homes:
        raise AttributeError(name)
    return getattr(load(homes[name]), name)


try:
    thumb = _compiled("fec.kernels.thumb")
except ImportError:  # a board can do without the file
    thumb = None
if thumb:
    thumb.__getattr__ = _moved_kernel
