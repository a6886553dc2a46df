"""The lines of MicroPython that use a code."""

from picofec.codes import Code, Stage

_IN_HEX = {"poly", "init", "xorout", "prim", "g"}


def micropython(code: Code, frame_bytes: int) -> str:
    """A module with `encode(frame)`, and `decode(word)`, which gives None for a lost frame."""
    imports = {"from {} import {}".format(*stage.firmware_class()) for stage in code.stages}
    calls = [_call(stage) for stage in code.stages]
    if len(calls) > 1:
        imports.add("from fec.chain import Chain")
        calls = ["Chain(", *(f"    {call}," for call in calls), ")"]
    word_bytes = -(-code.encoded_length(8 * frame_bytes) // 8)
    lines = [
        "from fec import DETECTED",
        *sorted(imports),
        "",
        "code = " + "\n".join(calls),
        "",
        "",
        f"def encode(frame):  # {frame_bytes} bytes in, {word_bytes} out",
        "    frame = bytes(memoryview(frame))",
        f"    if len(frame) != {frame_bytes}:",
        f'        raise ValueError("a frame has {frame_bytes} bytes, not %d" % len(frame))',
        "    return code.encode(frame)",
        "",
        "",
        "def decode(word, erased=None):  # the frame, or None if it is lost",
        '    word = bytes(word or b"")  # a UART that times out gives None',
        f"    if len(word) != {word_bytes}:",
        "        return None",
        f"    frame, status = code.decode(word, {8 * frame_bytes}, erased)",
        "    return None if status == DETECTED else frame",
    ]
    return "\n".join(lines)


def _call(stage: Stage) -> str:
    arguments = (
        f"{key}=0x{value:X}" if key in _IN_HEX else f"{key}={value!r}"
        for key, value in stage.parameters().items()
        if (key, value) != ("correct", False)  # the default, in a line that is long without it
    )
    return f"{stage.firmware_class()[1]}({', '.join(arguments)})"
