"""From pixels to quantised coefficients: YCbCr, subsampling, the DCT and the zigzag."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from picofec.compression.images.pixels import Pixels

Array = NDArray[Any]

_YCBCR = np.array(
    [[0.299, 0.587, 0.114], [-0.168736, -0.331264, 0.5], [0.5, -0.418688, -0.081312]], np.float32
)

# The example tables of T.81, annex K.
_BRIGHTNESS_STEPS = [
    [16, 11, 10, 16, 24, 40, 51, 61],
    [12, 12, 14, 19, 26, 58, 60, 55],
    [14, 13, 16, 24, 40, 57, 69, 56],
    [14, 17, 22, 29, 51, 87, 80, 62],
    [18, 22, 37, 56, 68, 109, 103, 77],
    [24, 35, 55, 64, 81, 104, 113, 92],
    [49, 64, 78, 87, 103, 121, 120, 101],
    [72, 92, 95, 98, 112, 100, 103, 99],
]
_COLOUR_STEPS = [
    [17, 18, 24, 47, 99, 99, 99, 99],
    [18, 21, 26, 66, 99, 99, 99, 99],
    [24, 26, 56, 99, 99, 99, 99, 99],
    [47, 66, 99, 99, 99, 99, 99, 99],
    *[[99] * 8] * 4,
]
_STRIPE = 64  # rows that are transformed at a time


def _zigzag_rank(place: int) -> tuple[int, int]:
    row, column = divmod(place, 8)
    return row + column, row if (row + column) % 2 else column


ZIGZAG = sorted(range(64), key=_zigzag_rank)

# A row for each frequency. A block becomes DCT @ block @ DCT.T.
DCT = np.cos(np.outer(np.arange(8), np.arange(8) + 0.5) * np.pi / 8) / 2
DCT[0] /= np.sqrt(2)


def quantisation_steps(quality: int) -> Array:
    """The steps for brightness and for colour, in zigzag order, on libjpeg's scale of quality.

    >>> quantisation_steps(75)[0, :6].tolist()
    [8, 6, 6, 7, 6, 5]
    """
    percent = 5000 // quality if quality < 50 else 200 - 2 * quality
    steps = np.reshape([_BRIGHTNESS_STEPS, _COLOUR_STEPS], (2, 64))[:, ZIGZAG]
    scaled: Array = np.clip((steps * percent + 50) // 100, 1, 255)
    return scaled


def coefficients(picture: Pixels, steps: Array, across: int, down: int) -> list[Array]:
    """For Y, and for Cb and Cr if there is colour: an array of units x blocks x 64.

    A unit (MCU) is the `across` x `down` blocks of brightness that share a block of each colour.
    """
    stripes = []
    for top in range(0, len(picture), _STRIPE):
        brightness, *colours = _planes(picture[top : top + _STRIPE], 8 * across, 8 * down)
        stripes.append(
            [_quantised(brightness, steps[0], across, down)]
            + [_quantised(_shrunk(plane, across, down), steps[1], 1, 1) for plane in colours]
        )
    return [np.concatenate(parts) for parts in zip(*stripes, strict=True)]


def spectra(blocks: Array) -> Array:
    values: Array = DCT @ blocks @ DCT.T
    return values


def _planes(stripe: Pixels, unit_width: int, unit_height: int) -> list[Array]:
    """The components, centred on zero. The last row and column are repeated to fill the units."""
    height, width = stripe.shape[:2]
    margins = (0, -height % unit_height), (0, -width % unit_width), (0, 0)
    centred = np.pad(np.atleast_3d(stripe), margins, "edge").astype(np.float32) - 128
    return list((centred @ _YCBCR.T if stripe.ndim == 3 else centred).transpose(2, 0, 1))


def _shrunk(plane: Array, across: int, down: int) -> Array:
    means: Array = plane.reshape(len(plane) // down, down, -1, across).mean(axis=(1, 3))
    return means


def _quantised(plane: Array, steps: Array, across: int, down: int) -> Array:
    units = plane.reshape(len(plane) // (8 * down), down, 8, -1, across, 8)
    blocks = units.transpose(0, 3, 1, 4, 2, 5).reshape(-1, down * across, 8, 8)
    values = spectra(blocks).reshape(-1, down * across, 64)
    levels: Array = np.rint(values[..., ZIGZAG] / steps).astype(np.int16)
    return levels
