"""Pictures as arrays, read and written by Pillow.

A picture is rows of booleans (True is white), of grey bytes, or of red, green and blue bytes.
"""

import io
import math
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from picofec import files
from picofec.errors import DataError, InputError, LimitError, PicofecError, warn
from picofec.files import image_formats

if TYPE_CHECKING:
    from PIL.Image import Image

Pixels = NDArray[Any]

MAX_PIXELS = 40_000_000  # an A4 page at 600 dpi fits
MAX_SIDE = 65_500  # the most that libjpeg opens
MAX_FILE = 256 * 1024 * 1024

FORMATS = image_formats.FORMATS
_NETPBM_MODES = {".pbm": "1", ".pgm": "L", ".ppm": "RGB"}  # each holds those before it
_SAMPLE_FORMAT, _UNSIGNED = 339, (1,)  # a TIFF tag, and its default
_LIMITS = f"the limits are {MAX_PIXELS:,} pixels, and {MAX_SIDE:,} to a side"
_STRIPE = 64  # rows that are widened to floats at a time


def require_size(width: int, height: int) -> None:
    if width * height > MAX_PIXELS or max(width, height) > MAX_SIDE:
        raise LimitError(f"a picture of {width:,} x {height:,} is too large: {_LIMITS}")


def format_of(name: str) -> str | None:
    """Pillow's name for the format that a file's name asks for."""
    return FORMATS.get(Path(name).suffix.lower())


def read(path: str | Path) -> Pixels:
    """The first picture in a file: upright, on white paper, with at most 8 bits to a sample.

    A warning names whatever that leaves out.
    """
    return of_file(files.read_bytes(path, MAX_FILE), str(path))


def of_file(data: bytes, name: str) -> Pixels:
    """`read`, for the bytes of a file."""
    picture, losses = _decode(data, name, InputError)
    image_formats.warn_of_frames(data, name)
    for loss in losses:
        warn(f"{name} {loss}")
    return picture


def load(data: bytes) -> Pixels:
    """Like `read`, for a file that should be a picture: if it is none, that is damage."""
    return _decode(data, "the file", DataError)[0]


def _decode(data: bytes, name: str, failure: type[PicofecError]) -> tuple[Pixels, list[str]]:
    """Pillow's many errors become one `failure`. The size is checked before any decoding."""
    from PIL import Image, ImageOps, UnidentifiedImageError

    formats = sorted(set(FORMATS.values()))
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            Image.open(io.BytesIO(data), formats=formats) as image,
        ):
            require_size(*image.size)
            bits = image_formats.sample_bits(image)
            ImageOps.exif_transpose(image, in_place=True)
            return _scale(image, bits) if image.mode[0] in "IF" else _flatten(image, bits)
    except PicofecError:
        raise
    except Image.DecompressionBombError:
        raise LimitError(f"{name} is too large a picture: {_LIMITS}") from None
    except UnidentifiedImageError:
        raise failure(f"{name} is damaged, or no picture in {', '.join(formats)} format") from None
    except (OSError, ValueError, SyntaxError, EOFError, TypeError) as error:
        raise failure(f"{name} is damaged or cut short: {error}") from None


def _flatten(image: "Image", bits: int) -> tuple[Pixels, list[str]]:
    """The picture, and what it has lost."""
    from PIL import Image

    losses = [f"has {bits} bits to a sample, of which the top 8 are kept"] if bits > 8 else []
    mode = {"1": "1", "L": "L", "LA": "L"}.get(image.mode, "RGB")
    if image.mode == "CMYK":
        losses.append("has four inks, which become red, green and blue")
    if image.has_transparency_data:
        image = image.convert("RGBA")
        if np.asarray(image.getchannel("A")).min() < 255:
            losses.append("has transparency (alpha), which is dropped: it is laid on white")
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image)
    picture = np.asarray(image.convert(mode)).astype(bool if mode == "1" else np.uint8, copy=False)
    return picture, losses


def _scale(image: "Image", bits: int) -> tuple[Pixels, list[str]]:
    """Scale wide grey samples to bytes. White is the first common maximum that they fit under."""
    deep = np.asarray(image)
    if image.mode == "I" and getattr(image, "tag_v2", {}).get(_SAMPLE_FORMAT) in (None, _UNSIGNED):
        deep = deep.view(np.uint32)  # which Pillow takes for signed
    finite = np.isfinite(deep)
    black, top = (float(end(deep, where=finite, initial=0)) for end in (np.min, np.max))
    maxima = [1, 255] if image.mode == "F" else [255, 65535] if bits > 16 else [2**bits - 1]
    white = top if black else next((white for white in maxima if top <= white), top)
    levels = np.nan_to_num((deep - np.float32(black)) * np.float32(255 / (white - black)))
    loss = f"has {bits} bits to a sample, scaled to 8: {black:g} is black and {white:g} is white"
    return np.asarray(np.rint(levels).clip(0, 255), np.uint8), [loss]


def save(picture: Pixels, sink: BinaryIO, name: str) -> None:
    """Write a picture in the format that `name` ends in, or else as a PNG. A loss is warned of."""
    from PIL import Image

    kind, image = format_of(name), Image.fromarray(picture)
    if mode := _NETPBM_MODES.get(Path(name).suffix.lower()):
        modes = list(_NETPBM_MODES.values())
        if modes.index(mode) < modes.index(image.mode):
            raise InputError(f"{name} cannot hold this picture's shades. End it in .pnm or .png")
        picture = np.asarray(image.convert(mode))
    if kind == "JPEG" or (kind == "GIF" and not image.getcolors(256)):
        warn(f"{name} is a {kind}, which loses some of this picture. A .png would keep it all")
    if not kind:
        files.warn_of_name(name, "a PNG", ".png")
    write(picture, sink, kind or "PNG")


def write(picture: Pixels, sink: BinaryIO, kind: str) -> None:
    """Write a picture in one of the `FORMATS`."""
    from PIL import Image

    file = io.BytesIO()  # the sink may be a pipe, and some formats seek
    try:
        Image.fromarray(picture).save(file, kind, lossless=True)  # which only WebP asks about
    except (OSError, ValueError) as error:
        raise InputError(f"cannot write this picture as {kind} ({error}). Try .png") from None
    sink.write(file.getbuffer())


def samples(picture: Pixels) -> Pixels:
    """A picture in bytes, even if it is black and white."""
    return picture * np.uint8(255) if picture.dtype == bool else picture


def bilevel(picture: Pixels) -> Pixels:
    """White where the picture has at least half brightness."""
    from PIL import Image

    return np.asarray(Image.fromarray(picture).convert("L")) >= 128


def to_bytes(picture: Pixels) -> bytes:
    """The bare pixels, row by row. A black and white one takes a bit."""
    return (np.packbits(picture, axis=1) if picture.dtype == bool else picture).tobytes()


def from_bytes(data: bytes, like: Pixels) -> Pixels:
    """The reverse of `to_bytes`, for a picture of the same size and kind as `like`."""
    rows = np.frombuffer(data, np.uint8).reshape(len(like), -1)
    if like.dtype == bool:
        return np.unpackbits(rows, axis=1, count=like.shape[1]).astype(bool)
    return rows.reshape(like.shape)


def psnr(one: Pixels, other: Pixels) -> float | None:
    """The peak signal-to-noise ratio in dB, or None for equal pictures.

    >>> round(psnr(np.uint8([[0, 0]]), np.uint8([[255, 0]])), 2)
    3.01
    """
    one, other = np.broadcast_arrays(np.atleast_3d(samples(one)), np.atleast_3d(samples(other)))
    stripes = (slice(top, top + _STRIPE) for top in range(0, len(one), _STRIPE))
    noise = sum(np.square(one[rows].astype(float) - other[rows]).sum() for rows in stripes)
    return 10 * math.log10(255**2 * one.size / noise) if noise else None
