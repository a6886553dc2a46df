"""What a picture's file holds beyond the one frame of 8-bit colour that Pillow gives."""

import io
import warnings
from contextlib import suppress
from typing import TYPE_CHECKING

from picofec.errors import warn

if TYPE_CHECKING:
    from PIL.Image import Image

# Pillow's name for the format that each ending stands for.
FORMATS = {
    ".png": "PNG",
    ".jpg": "JPEG",
    ".jpeg": "JPEG",
    ".tif": "TIFF",
    ".tiff": "TIFF",
    ".bmp": "BMP",
    ".gif": "GIF",
    ".webp": "WEBP",
    ".pbm": "PPM",
    ".pgm": "PPM",
    ".ppm": "PPM",
    ".pnm": "PPM",
}
_FORMATS_WITH_FRAMES = ("GIF", "JPEG", "PNG", "TIFF", "WEBP")
_BITS_PER_SAMPLE = 258  # a TIFF tag


def warn_of_frames(data: bytes, name: str) -> None:
    """Say so if there is more than the first page or frame."""
    from PIL import Image

    count = None
    with (
        warnings.catch_warnings(action="ignore"),
        suppress(Exception),  # Pillow fails in many ways on a damaged later frame
        Image.open(io.BytesIO(data), formats=_FORMATS_WITH_FRAMES) as image,
    ):
        unit = "pages" if image.format == "TIFF" else "frames"
        if getattr(image, "is_animated", False):
            count = "several"
            count = f"{getattr(image, 'n_frames', count)}"
    if count:
        warn(f"{name} has {count} {unit}, and only the first is used. Split it to use the others")


def sample_bits(image: "Image") -> int:
    """The bits to a sample in the file, or 8 if there are fewer. Ask before the image is loaded."""
    if image.format == "TIFF":
        return int(max(8, *getattr(image, "tag_v2", {}).get(_BITS_PER_SAMPLE, [1])))
    if image.mode == "F":
        return 32
    tiles = getattr(image, "tile", ()) if image.format in ("PNG", "PPM") else ()
    coding = tiles[0][3] if tiles else ""
    if isinstance(coding, tuple) and isinstance(coding[-1], int):  # a PPM's highest value
        return 16 if coding[-1] > 255 else 8
    return 16 if ";16" in str(coding) else 8
