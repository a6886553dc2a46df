"""A picture before and after a noisy channel, side by side."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, BinaryIO, NamedTuple

import numpy as np

from picofec.compression.images import pixels
from picofec.compression.images.pixels import Pixels
from picofec.errors import InputError, quote

if TYPE_CHECKING:
    from PIL.Image import Image
    from PIL.ImageDraw import ImageDraw

_NARROWEST, _LARGEST = 256, 800  # pixels to the side of a panel
_COLOURLESS = ".pbm", ".pgm"
_MARGIN, _LINE = 12, 20
_INK, _FAINT, _BLANK = "#111111", "#555555", "#dddddd"


class Panel(NamedTuple):
    title: str
    caption: str
    picture: Pixels | None  # None if nothing could be made of what arrived


def require_format(path: str) -> str:
    """The format that a file's name asks for."""
    if (kind := pixels.format_of(path)) and not path.lower().endswith(_COLOURLESS):
        return kind
    endings = ", ".join(ending for ending in pixels.FORMATS if ending not in _COLOURLESS)
    raise InputError(f"cannot draw to {quote(path)}: the name must end in one of {endings}")


def draw(panels: Sequence[Panel], sink: BinaryIO, kind: str) -> None:
    """The panels in a row. The first is the original, against which the others are measured."""
    from PIL import Image, ImageDraw

    original = panels[0].picture
    assert original is not None
    width, height = _shown_size(original)
    column, box_height = max(width, _NARROWEST), max(height, _LINE)
    size = len(panels) * (column + _MARGIN) + _MARGIN, box_height + 3 * _LINE + 2 * _MARGIN + 4
    sheet = Image.new("RGB", size, "white")
    pen = ImageDraw.Draw(sheet)
    for index, panel in enumerate(panels):
        left, top = _MARGIN + index * (column + _MARGIN), _MARGIN + _LINE + 4
        pen.rectangle((left - 1, top - 1, left + column, top + box_height), _BLANK)
        if panel.picture is not None:
            sheet.paste(_shown(panel.picture, original), (left + (column - width) // 2, top))
        verdict = _verdict(panel.picture, original) if index else _dimensions(original)
        _write(pen, (left, _MARGIN), panel.title, column, 17, _INK)
        _write(pen, (left, top + box_height + 6), panel.caption, column, 14, _INK)
        _write(pen, (left, top + box_height + 6 + _LINE), verdict, column, 14, _FAINT)
    pixels.write(np.asarray(sheet), sink, kind)


def _shown_size(original: Pixels) -> tuple[int, int]:
    """A small picture grows by a whole factor, and a large one shrinks."""
    height, width = original.shape[:2]
    side = max(width, height)
    scale = _LARGEST / side if side > _LARGEST else max(1, _NARROWEST // side)
    return max(1, round(width * scale)), max(1, round(height * scale))


def _shown(picture: Pixels, original: Pixels) -> "Image":
    """The picture in the original's frame, since a damaged header may claim another size."""
    from PIL import Image

    height, width = original.shape[:2]
    framed = Image.new("RGB", (width, height), _BLANK)
    framed.paste(Image.fromarray(picture[:height, :width]))
    shrinks = max(width, height) > _LARGEST
    resampling = Image.Resampling.BOX if shrinks else Image.Resampling.NEAREST
    return framed.resize(_shown_size(original), resampling)


def _dimensions(picture: Pixels) -> str:
    return f"{picture.shape[1]:,} x {picture.shape[0]:,} pixels"


def _verdict(picture: Pixels | None, original: Pixels) -> str:
    if picture is None:
        return "too damaged to open"
    if picture.shape[:2] != original.shape[:2]:
        return f"opens as {_dimensions(picture)}"
    psnr = pixels.psnr(picture, original)
    return "every pixel right" if psnr is None else f"PSNR {psnr:.1f} dB"


def _write(
    pen: "ImageDraw", at: tuple[int, int], text: str, room: int, size: int, colour: str
) -> None:
    """A line of text, cut to fit."""
    from PIL import ImageFont

    font = ImageFont.load_default(size)
    while pen.textlength(text, font) > room:
        text = text[:-4] + "..."
    pen.text(at, text, colour, font)
