"""The two methods for pictures, behind one interface."""

from abc import abstractmethod
from collections import Counter
from typing import ClassVar, Self

import numpy as np

from picofec.compression.images import fax, jpeg, pixels, tiff
from picofec.compression.images.pixels import Pixels
from picofec.parsing.spec import Family, Spec


class PictureMethod(Family):
    """A way from pixels to a file and back."""

    signatures: ClassVar[tuple[bytes, ...]]  # how its files start
    suffix: ClassVar[str]  # how their names end
    lossy: ClassVar[bool]

    @abstractmethod
    def fit(self, picture: Pixels) -> tuple[Pixels, str]:
        """The picture as the method takes it, and a note if that loses something."""

    @abstractmethod
    def encode(self, picture: Pixels) -> bytes: ...

    @abstractmethod
    def decode(self, data: bytes) -> Pixels:
        """The whole picture, or a DataError."""

    @abstractmethod
    def view(self, data: bytes) -> Pixels:
        """What a forgiving viewer makes of a damaged file. It too may give up, with an error."""

    @abstractmethod
    def bound(self, picture: Pixels) -> float:
        """The entropy of the picture in bits, taken as independent symbols."""


class Fax(PictureMethod):
    """One-dimensional T.4 in a TIFF, for black and white pictures."""

    family = example = spec = "fax"
    signatures = tuple(tiff.BYTE_ORDERS)
    suffix = ".tif"
    lossy = False

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        return cls()

    def fit(self, picture: Pixels) -> tuple[Pixels, str]:
        white = pixels.bilevel(picture)
        if pixels.psnr(white, picture) is None:
            return white, ""
        return white, "the picture is not black and white: what is below half brightness is black"

    def encode(self, picture: Pixels) -> bytes:
        return tiff.write(picture)

    def decode(self, data: bytes) -> Pixels:
        return tiff.read(data)

    def view(self, data: bytes) -> Pixels:
        return tiff.read(data, strict=False)

    def bound(self, picture: Pixels) -> float:
        white: Counter[int] = Counter()
        black: Counter[int] = Counter()
        for runs in map(fax.runs_of, picture):
            white.update(runs[::2])
            black.update(runs[1::2])
        return sum(_information(list(counts.values())) for counts in (white, black))


class Jpeg(PictureMethod):
    """Baseline JPEG, which loses detail."""

    family = "jpeg"
    example = "jpeg:quality=75,subsampling=420"
    signatures = (jpeg.SIGNATURE,)
    suffix = ".jpg"
    lossy = True

    def __init__(self, quality: int = 75, subsampling: str = "420") -> None:
        self.quality, self.subsampling = quality, subsampling
        self.spec = f"jpeg:quality={quality},subsampling={subsampling}"

    @classmethod
    def parse(cls, spec: Spec) -> Self:
        quality = spec.integer("quality", 1, 100, 75, positional=True)
        subsampling = (spec.take("subsampling") or "420").replace(":", "")
        if subsampling not in jpeg.SUBSAMPLINGS:
            spec.refuse("subsampling must be 420, 422 or 444")
        return cls(quality, subsampling)

    def fit(self, picture: Pixels) -> tuple[Pixels, str]:
        return pixels.samples(picture), ""

    def encode(self, picture: Pixels) -> bytes:
        return jpeg.encode(picture, self.quality, self.subsampling)

    def decode(self, data: bytes) -> Pixels:
        return jpeg.decode(data)

    def view(self, data: bytes) -> Pixels:
        return jpeg.view(data)

    def bound(self, picture: Pixels) -> float:
        planes = np.atleast_3d(picture).transpose(2, 0, 1)
        counts = (sum(np.bincount(row, minlength=256) for row in plane) for plane in planes)
        return sum(_information(np.asarray(count).tolist()) for count in counts)


_FAMILIES: dict[str, type[PictureMethod]] = {"fax": Fax, "jpeg": Jpeg}
METHODS = tuple(_FAMILIES)


def parse(text: str) -> PictureMethod:
    spec = Spec(text, METHODS, "method for pictures")
    method = _FAMILIES[spec.family].parse(spec)
    spec.finish()
    return method


def method_of(data: bytes) -> PictureMethod:
    """The method that reads a TIFF or a JPEG."""
    return Fax() if data.startswith(Fax.signatures) else Jpeg()


def _information(counts: list[int]) -> float:
    """The bits in a message whose symbols occur this often."""
    seen = np.array([count for count in counts if count], float)
    return float(seen @ np.log2(seen.sum() / seen))


Method = PictureMethod  # its released name
