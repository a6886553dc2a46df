"""The MicroPython that an identification ends with."""

from picofec.codes import construction
from picofec.identification.fit import Check
from picofec.identification.layout import Layout


def micropython(code: Check, layout: Layout) -> str:
    """A module with the `code`, and `is_intact(frame)` for frames as they were captured."""
    return "\n".join(
        [
            *construction.imports(code),
            f"code = {construction.expression(code)}",
            "def is_intact(frame):",
            f"    return code.compute({covered(layout)}) == {_value(layout)}",
        ]
    )


def covered(layout: Layout) -> str:
    return f"frame[{layout.header or ''}:-{layout.tail}]"


def written(layout: Layout) -> str:
    after = len(layout.trailer)
    return f"frame[-{after + layout.field.size}:{-after or ''}]"


def _value(layout: Layout) -> str:
    field, source = layout.field, written(layout)
    if field.digits:
        source = f"bytes.fromhex(str({source}, 'ascii'))"
    number = f"int.from_bytes({source}, {field.order!r})"
    if not field.spare:
        return number
    if field.align == "high":
        return f"{number} >> {field.spare}"
    if field.align == "low":
        return f"{number} & 0x{(1 << field.width) - 1:X}"
    whole = field.width // 8 * 8
    last = f"frame[-{len(layout.trailer) + 1}]"
    return f"{number} & 0x{(1 << whole) - 1:X} | {last} >> {field.spare} << {whole}"
