"""The firmware in this process, with or without its Thumb loops."""

import functools
import importlib
import sys
from types import SimpleNamespace

import pytest

from picofec.boards.firmware import firmware_dir
from strict_core import StrictCore, machine_code


@pytest.fixture
def viper_kernels(monkeypatch):
    """A fresh `fec.kernels` in this process, where the viper kernels run as plain Python."""
    monkeypatch.syspath_prepend(firmware_dir())
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield importlib.import_module("fec.kernels")
    for name in [name for name in sys.modules if name.partition(".")[0] == "fec"]:
        del sys.modules[name]


@pytest.fixture
def on_arm(viper_kernels, monkeypatch):
    """Gives the library its Thumb loops, on the strict core. Counts their calls by name."""
    core, calls = StrictCore(), dict.fromkeys(machine_code(), 0)

    def call(name, *arguments):
        calls[name] += 1
        return core.call(machine_code()[name], *arguments)

    viper_kernels.thumb = SimpleNamespace(**{name: functools.partial(call, name) for name in calls})
    viper_kernels.thumb.address = lambda buffer: call("address", core.address(buffer))
    viper_kernels.fastest = lambda name: viper_kernels.thumb
    for kernel in map(
        viper_kernels.load, ("blocks", "galois")
    ):  # these call their loops as globals
        kernel.passes.__globals__.update({name: getattr(kernel, name) for name in kernel.IN_THUMB})
    linear = viper_kernels.load("linear")
    unroll = linear.unroll  # viper's ptr16 makes halfwords of any buffer
    linear.unroll = lambda code, *rest: unroll(memoryview(code).cast("H"), *rest)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "rp2")
        importlib.import_module("fec.matrix")
    return calls
