"""`is_intact` in MicroPython, and its trial on the virtual board."""

import inspect
import json
from collections.abc import Sequence

from picofec.boards import virtual
from picofec.codes import construction
from picofec.identification.fit import Check
from picofec.identification.layout import Layout
from picofec.identification.lfsr import Digest, lfsr_digest


def source(code: Check, layout: Layout) -> str:
    """A module with `is_intact(frame)`, for frames as they are on the line."""
    wrapping, unsent, body = layout.wrapping, layout.unsent, []
    if isinstance(code, Digest):
        head = [inspect.getsource(lfsr_digest)]
    else:
        head = [*construction.imports(code), f"code = {construction.expression(code)}"]
    if wrapping.function:
        head.append(inspect.getsource(wrapping.function).rstrip())
        arguments = ", ".join(["bytes(frame)", *map(str, wrapping.arguments)])
        body.append(f"frame = {wrapping.function.__name__}({arguments})")
    elif layout.hole or unsent or layout.field.digits:
        body.append("frame = bytes(frame)")
    refused = f"len(frame) < {layout.shortest}"
    if unsent and unsent.key is not None:
        pairs = ", ".join(f"0x{kind:02X}: 0x{byte:02X}" for kind, byte in unsent.values)
        head.append(f"UNSENT = {{{pairs}}}")
        refused += f" or frame[{unsent.key}] not in UNSENT"
    body += [f"if {refused}:", "    return False"]
    body.append(f"return {_comparison(_computed(code, covered(layout)), layout)}")
    return "\n".join([*head, "def is_intact(frame):", *(f"    {line}" for line in body)])


def verdicts(program: str, frames: Sequence[bytes]) -> list[bool]:
    """What its `is_intact` says of each frame."""
    request = "\n".join([json.dumps(program), *(frame.hex() for frame in frames), ""])
    return [answer == "True" for answer in virtual.run("try_frames.py", request).split()]


def covered(layout: Layout) -> str:
    """The bytes over which the check is computed, as an expression."""
    parts, place = [_slice(layout.covers)], layout.place
    if layout.hole:
        parts = [_slice(slice(layout.header, place.start))] if layout.header != place.start else []
        if mask := layout.field.spare_mask if layout.hole == "zeroed" else 0:
            kept = mask.to_bytes(layout.field.size, layout.field.order)
            items = (f"frame[{place.start + n}] & 0x{byte:02X}" for n, byte in enumerate(kept))
            parts.append(f"bytes([{', '.join(items)}])")
        elif layout.hole == "zeroed":
            parts.append(f"bytes({layout.field.size})")
        parts += [_slice(slice(place.stop, layout.stop))] if place.stop != layout.stop else []
    if unsent := layout.unsent:
        byte = (
            f"0x{unsent.values[0][1]:02X}" if unsent.key is None else f"UNSENT[frame[{unsent.key}]]"
        )
        parts.append(f"bytes([{byte}])")
    return " + ".join(parts)


def written(layout: Layout) -> str:
    return _slice(layout.place)


def _slice(part: slice) -> str:
    return f"frame[{part.start or ''}:{part.stop or ''}]"


def _computed(code: Check, data: str) -> str:
    if not isinstance(code, Digest):
        return f"code.compute({data})"
    data = f"reversed({data})" if code.backwards else data
    call = (
        f"lfsr_digest({data}, {code.width}, 0x{code.generator:X}, 0x{code.key:X}, {code.reflect})"
    )
    return f"({call} ^ 0x{code.xorout:X})" if code.xorout else call


def _comparison(computed: str, layout: Layout) -> str:
    field, sent = layout.field, written(layout)
    if field.digits:
        digits = f"{computed}.to_bytes({field.size // 2}, {field.order!r}).hex()"
        return f"{digits}.encode() == {sent}.lower()"
    number = f"int.from_bytes({sent}, {field.order!r})"
    low = f"{number} & 0x{(1 << field.below) - 1:X}"
    if not field.spare:
        return f"{computed} == {number}"
    if field.align == "high":
        return f"{computed} == {number} >> {field.spare}"
    if field.align == "low":
        return f"{computed} == {low}"
    last = f"frame[{layout.at + field.size - 1}]"
    return f"{computed} == {low} | {last} >> {field.spare} << {field.below}"
