"""One block of a grey JPEG picture: the transform, quantising, the zigzag and the runs."""

import re

import numpy as np

from picofec.algebra.bits import Bits
from picofec.compression.images.jpeg import scan, transform
from picofec.compression.images.jpeg.transform import DCT, ZIGZAG, Array
from picofec.errors import InputError
from picofec.explain.page import Page
from picofec.parsing.spec import Spec

_STANDARD = 50  # the quality at which the steps are those of T.81's example table
_MIDDLE = 128
_EXAMPLE = np.add.outer(9 * np.arange(8), [60, 62, 66, 90, 140, 150, 152, 152])  # a soft edge
_SPECIAL = {0x00: "end of block", 0xF0: "16 zeros"}


def explain(spec: Spec, given: Bits | str | None) -> Page:
    quality = spec.integer("quality", 1, 100, _STANDARD, positional=True)
    spec.finish()
    page, block = Page("jpeg"), _block(given)
    steps = transform.quantisation_steps(quality)
    [levels] = transform.coefficients(block, steps, 1, 1)[0][0]

    page.heading("The transform")
    _grid(page, "A block has 8 by 8 pixels, from 0 for black to 255 for white.", block)
    _grid(
        page,
        f"Subtract {_MIDDLE}, and take the discrete cosine transform (DCT). The first value, DC, "
        "is 8 times the mean. The others, AC, are ever finer waves to the right and downwards. "
        "They are shown rounded.",
        np.rint(transform.spectra(block.astype(float) - _MIDDLE)),
    )
    page.heading("Quantising")
    _grid(page, f"At quality {quality}, each value has this step.", _in_rows(steps[0]))
    _grid(page, "Divide by the step, and round. Only this loses anything.", _in_rows(levels))

    page.heading("The zigzag and the runs")
    page.say("Reading along the diagonals from the top left gathers the zeros at the end.")
    page.values({"zigzag": " ".join(map(str, levels))})
    page.say(
        "DC is sent as the change from the block before, here from 0, and its symbol is its size "
        "in bits. Each other value but 0 becomes a symbol of the zeros before it and its size. "
        "The symbol gets a Huffman word, and the value's bits follow, inverted if it is negative."
    )
    _, symbols, sizes, bits = scan.symbols(levels[None], np.array([False]))
    runs, rows, at = [], [], -1
    for symbol, size, value in zip(symbols.tolist(), sizes.tolist(), bits.tolist(), strict=True):
        at += symbol // 16 + 1
        runs.append([symbol // 16, int(levels[at])])
        what = _SPECIAL.get(symbol, levels[at]) if at else f"DC {levels[0]}"
        name = f"({symbol // 16},{size})" if at else f"({size})"
        rows.append((what, name, f"{value:0{size}b}" if size else ""))
    page.table(["value", "(zeros,size)", "bits"], rows)

    page.heading("Result")
    decoded = np.clip(np.rint(DCT.T @ _in_rows(levels * steps[0]) @ DCT) + _MIDDLE, 0, 255)
    error = int(abs(decoded - block).max())
    _grid(page, f"A decoder undoes the steps. No pixel is off by more than {error}.", decoded)
    page.result = {"zigzag": levels.tolist(), "runs": runs, "decoded": decoded.astype(int).tolist()}
    return page


def _block(given: Bits | str | None) -> Array:
    if given is None:
        return _EXAMPLE.astype(np.uint8)
    words = re.findall(r"[^\s,;\[\]]+", given) if isinstance(given, str) else map(str, given.data)
    pixels = [int(word) if re.fullmatch("[0-9]{1,3}", word) else -1 for word in words]
    if len(pixels) != 64 or not all(0 <= pixel <= 255 for pixel in pixels):
        raise InputError("a block is 64 numbers from 0 to 255, row by row, as text or as 64 bytes")
    return np.array(pixels, np.uint8).reshape(8, 8)


def _in_rows(zigzag: Array) -> Array:
    return zigzag[np.argsort(ZIGZAG)].reshape(8, 8)


def _grid(page: Page, sentence: str, values: Array) -> None:
    page.say(sentence)
    page.figure("".join(f"{int(value):6}" for value in row) for row in values)
