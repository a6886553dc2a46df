"""`is_intact` in C99."""

import re
from importlib import resources

from picofec.exporting import families, source
from picofec.identification import wrappings
from picofec.identification.fit import Check
from picofec.identification.layout import Layout
from picofec.identification.lfsr import Digest

_LEAST_ROOM = 256  # bytes


def of(code: Check, layout: Layout, longest: int) -> str | None:
    """A file with `bool is_intact(const uint8_t *line, size_t size)`, if C can hold the check."""
    field, wrapping = layout.field, layout.wrapping
    if field.width > families.MAX_CRC_WIDTH:
        return None
    helpers = ["hex_byte"] if field.digits or wrapping == wrappings.HEX else []
    helpers += [wrapping.function.__name__] if wrapping.function else []
    return source.render(
        resources.files(__package__).joinpath("is_intact.c.jinja").read_text(),
        layout=layout,
        field=field,
        bits=max(8, 1 << (field.width - 1).bit_length()),
        room=max(_LEAST_ROOM, 1 << longest.bit_length()),
        helpers={name: _function(name) for name in helpers},
        digest=code if isinstance(code, Digest) else None,
        compute="" if isinstance(code, Digest) else source.check_function(code),
        place=_place,
    )


def _function(name: str) -> str:
    text = resources.files(__package__).joinpath("wrappings.c").read_text()
    [function] = re.findall(rf"(?ms)^static \w+ {name}\(.*?^}}", text)
    return str(function)


def _place(at: int | None) -> str:
    """A place in a frame, as Python counts it."""
    return "size" if at is None else f"size - {-at}" if at < 0 else str(at)
