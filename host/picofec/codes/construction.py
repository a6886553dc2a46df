"""How a MicroPython program constructs a code with the firmware's classes."""

from picofec.codes import Code, Stage

_IN_HEX = {"poly", "init", "start", "xorout", "prim", "g"}


def imports(code: Code) -> set[str]:
    """The lines that `expression` needs above it."""
    lines = {"from {} import {}".format(*stage.firmware_class()) for stage in code.stages}
    return lines | {"from fec.chain import Chain"} if len(code.stages) > 1 else lines


def expression(code: Code) -> str:
    """
    >>> from picofec import code
    >>> expression(code("repeat:3"))
    'Repeat(copies=3, block=1)'
    """
    calls = [_call(stage) for stage in code.stages]
    if len(calls) == 1:
        return calls[0]
    return "\n".join(["Chain(", *(f"    {call}," for call in calls), ")"])


def _call(stage: Stage) -> str:
    arguments = (
        f"{key}=0x{value:X}" if key in _IN_HEX else f"{key}={value!r}"
        for key, value in stage.parameters().items()
        if (key, value) != ("correct", False)  # the default, in a line that is long without it
    )
    return f"{stage.firmware_class()[1]}({', '.join(arguments)})"
