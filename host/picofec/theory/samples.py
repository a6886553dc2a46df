"""Data as a run of symbols: bytes, characters or pixels. And how often each of them occurs."""

import io
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from picofec import files, parsing
from picofec.errors import InputError, LimitError, quote, suggestion, warn
from picofec.files import image_formats

Symbols = NDArray[np.uint64]
Counts = NDArray[np.int64]

CHUNK = 2**20  # symbols
MAX_DISTINCT = 2**22  # symbols, or groups of them, that are counted
MAX_PIXELS = 2**25
MAX_IMAGE = 2**28  # bytes of file
KINDS = ("bytes", "characters", "pixels")
IMAGE_SUFFIXES = " ".join(sorted(image_formats.FORMATS))


class Histogram:
    """How often each number has occurred, in memory that grows only with the distinct ones."""

    def __init__(self) -> None:
        self.keys: Symbols = np.zeros(0, np.uint64)
        self.counts: Counts = np.zeros(0, np.int64)

    def add(self, symbols: Symbols) -> None:
        if symbols.max(initial=0) < 2**16:
            counts = np.bincount(symbols.view(np.int64))
            keys, counts = np.flatnonzero(counts).astype(np.uint64), counts[counts > 0]
        else:
            keys, counts = np.unique(symbols, return_counts=True)
        slots = np.searchsorted(self.keys, keys)
        known = slots < len(self.keys)
        known[known] = self.keys[slots[known]] == keys[known]
        self.counts[slots[known]] += counts[known]
        self.keys = np.insert(self.keys, slots[~known], keys[~known])
        self.counts = np.insert(self.counts, slots[~known], counts[~known])
        if len(self.keys) > MAX_DISTINCT:
            raise LimitError(
                f"there are more than {MAX_DISTINCT:,} different symbols or groups to count: "
                "take a lower order, or less data"
            )


@dataclass(frozen=True)
class Sample:
    """Symbols numbered below `alphabet`, of which each is stored in `symbol_bits`.

    >>> sample = Sample.of("hallo")
    >>> tally = sample.tally()
    >>> [sample.name(key) for key in tally.keys], tally.counts.tolist()
    (['a', 'h', 'l', 'o'], [1, 1, 2, 1])
    """

    kind: str  # bytes, characters, pixels or numbers
    alphabet: int
    symbol_bits: float
    chunks: Callable[[], Iterator[Symbols]]  # all but the last hold CHUNK symbols
    name: Callable[[int], str]  # of the symbol with a number
    bands: dict[str, list[int]] = field(default_factory=dict)  # a histogram for each of R, G, B

    @staticmethod
    def of(data: "Sample | str | bytes | Iterable[int]") -> "Sample":
        """The symbols of some data.

        Args:
            data: A text, for its characters; bytes; or whole numbers.
        """
        if isinstance(data, Sample):
            return data
        if isinstance(data, str):
            points = np.frombuffer(data.encode("utf-32-le", "surrogatepass"), "<u4")
            size = len(data.encode(errors="replace"))
            return _of_array("characters", points, 8 * size / len(data) if data else 8, chr)
        if isinstance(data, bytes | bytearray | memoryview):
            octets = np.frombuffer(data, np.uint8)
            return Sample("bytes", 256, 8, lambda: _pieces(octets), _byte_name)
        if not isinstance(data, Iterable):
            raise TypeError(f"give a text, bytes or whole numbers; this is {type(data).__name__}")
        numbers = np.array(list(data))
        if numbers.ndim != 1 or (numbers.size and numbers.dtype.kind not in "biu"):
            raise InputError("the data must be a text, bytes, or a list of whole numbers")
        return _of_array("numbers", numbers, 8 * numbers.itemsize, str)

    @staticmethod
    def of_file(path: str | Path, kind: str | None = None) -> "Sample":
        """The symbols of a file. Its bytes are read as a stream.

        Args:
            path: The file; "-" is standard input.
            kind: "bytes", "characters" or "pixels". By default, the pixels of a file that is
                named like an image, and else the bytes.
        """
        if kind is None:
            kind = "pixels" if Path(path).suffix.lower() in image_formats.FORMATS else "bytes"
        if kind not in KINDS:
            raise InputError(f"a file cannot be read as {quote(kind)}. {suggestion(kind, KINDS)}")
        if kind == "pixels":
            return _of_image(path)
        if kind == "characters":
            return Sample.of(parsing.decode(files.read_bytes(path, parsing.MAX_TEXT), str(path)))

        def chunks() -> Iterator[Symbols]:
            with files.reading(path) as file:
                while data := file.read(CHUNK):
                    yield np.frombuffer(data, np.uint8).astype(np.uint64)

        return Sample("bytes", 256, 8, chunks, _byte_name)

    def tally(self) -> Histogram:
        """How often each symbol occurs."""
        return self.tally_groups(1)[0]

    def tally_groups(self, size: int) -> tuple[Histogram, Histogram]:
        """In one pass: how often each symbol occurs, and each of the overlapping groups.

        A group's key has its symbols for digits, to the base `alphabet`.

        Args:
            size: The symbols in a group.
        """
        longest = max(n for n in range(1, 65) if self.alphabet**n <= 2**64)
        if size > longest:
            raise LimitError(f"with {self.alphabet:,} symbols the highest order is {longest - 1}")
        singles, groups, run = Histogram(), Histogram(), np.zeros(0, np.uint64)
        for chunk in self.chunks():
            singles.add(chunk)
            if size > 1:
                run = np.concatenate([run[1 - size :], chunk])
                keys = np.zeros(max(0, len(run) - size + 1), np.uint64)
                for offset in range(size):
                    keys = keys * np.uint64(self.alphabet) + run[offset : offset + len(keys)]
                groups.add(keys)
        return singles, groups if size > 1 else singles


Data = Sample | str | bytes | Iterable[int]


def _byte_name(value: int) -> str:
    return chr(value) if 32 <= value < 127 else f"0x{value:02x}"


def _pieces(values: NDArray[np.integer]) -> Iterator[Symbols]:
    for start in range(0, len(values), CHUNK):
        yield values[start : start + CHUNK].astype(np.uint64)


def _of_array(
    kind: str,
    values: NDArray[np.integer],
    symbol_bits: float,
    name: Callable[[int], str],
    bands: dict[str, list[int]] | None = None,
) -> Sample:
    used = np.unique(values)

    def chunks() -> Iterator[Symbols]:
        for start in range(0, len(values), CHUNK):
            yield np.searchsorted(used, values[start : start + CHUNK]).astype(np.uint64)

    return Sample(
        kind,
        max(1, len(used)),
        symbol_bits,
        chunks,
        lambda key: name(used[key].item()),
        bands or {},
    )


def _of_image(path: str | Path) -> Sample:
    """Row by row, of the first frame. A symbol is a pixel's whole colour."""
    from PIL import Image

    data = files.read_bytes(path, MAX_IMAGE)
    formats = sorted(set(image_formats.FORMATS.values()))
    too_large = LimitError(f'{path} has more than {MAX_PIXELS:,} pixels. Try `kind="bytes"`')
    try:
        with warnings.catch_warnings(action="ignore"):
            image: Image.Image = Image.open(io.BytesIO(data), formats=formats)
            if image.width * image.height > MAX_PIXELS:
                raise too_large
            bits = image_formats.sample_bits(image)
            depth = {"1": 1, "P": 8}.get(image.mode)
            if image.mode == "P":
                image = image.convert("RGBA" if image.has_transparency_data else "RGB")
            pixels = np.asarray(image)
    except (Image.DecompressionBombError, LimitError):
        raise too_large from None
    except (OSError, ValueError, SyntaxError, EOFError):
        raise InputError(
            f'{path} is damaged, or no image. To measure it anyway: `kind="bytes"`'
        ) from None
    image_formats.warn_of_frames(data, str(path))
    if bits > 8 * pixels.itemsize:
        warn(
            f"{path} has {bits} bits to a sample, and only the top 8 are measured. "
            "To measure all, save each band as a grey picture"
        )
    if pixels.ndim == 2:
        values = (pixels != 0).astype(np.uint8) if image.mode == "1" else pixels
        return _of_array("pixels", values.ravel(), depth or bits, str)
    count = pixels.shape[2]
    colours = np.zeros(pixels.shape[:2], np.uint32)
    for band in range(count):
        colours <<= 8
        colours |= pixels[..., band]
    bands = {name: image.getchannel(name).histogram() for name in image.getbands()}
    return _of_array(
        "pixels",
        colours.ravel(),
        depth or 8 * count,
        lambda colour: f"#{colour:0{2 * count}x}",
        bands,
    )


Tally = Histogram  # its released name
