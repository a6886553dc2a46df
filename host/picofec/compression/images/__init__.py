"""Pictures as fax TIFFs and baseline JPEGs. Pillow is imported only once a picture is touched."""

from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from picofec import files
from picofec.compression.images import pixels
from picofec.compression.images.methods import METHODS, Fax, Jpeg, PictureMethod, method_of, parse
from picofec.errors import DataError, InputError
from picofec.files import image_formats

__all__ = [
    "METHODS",
    "ImageReport",
    "compress",
    "decompress",
    "parse",
    "recognises",
    "require_name",
    "restore",
    "store",
]


@dataclass(frozen=True)
class ImageReport:
    """A picture's sizes in bytes: uncoded, as a coded file, and at the entropy bound.

    >>> ImageReport("fax", 80, 100, raw_bytes=1000, coded_bytes=250, bound_bytes=90).ratio
    4.0
    """

    method: str
    width: int
    height: int
    raw_bytes: int  # a bit for each pixel of a fax, else a byte for each sample
    coded_bytes: int
    bound_bytes: float  # for a lossless code of single runs (fax) or single samples (jpeg)
    psnr: float | None = None  # in dB, of a JPEG against its original; None if they are equal
    note: str = ""  # what was done to the picture to make it fit the method

    @property
    def ratio(self) -> float:
        """The size of the raw pixels over that of the file."""
        return self.raw_bytes / self.coded_bytes


def recognises(head: bytes) -> bool:
    """Whether a file that starts like this is a TIFF or a JPEG."""
    return head.startswith(Fax.signatures + Jpeg.signatures)


def compress(path: str | Path, sink: BinaryIO, method: str) -> ImageReport:
    """Write the picture at `path` as a `fax` or a `jpeg[:quality=75,subsampling=420]`."""
    coder = parse(method)
    return store(pixels.read(path), sink, coder)


def require_name(name: str, method: str) -> None:
    """Refuse a name that promises another format of picture than `method` writes."""
    coder = parse(method)
    kind, promised = image_formats.FORMATS[coder.suffix], pixels.format_of(name)
    if promised is None:
        files.warn_of_name(name, f"a {kind}", coder.suffix)
    elif promised != kind:
        raise InputError(
            f"{name} is named as a {promised}, but {coder.family} writes a {kind}. "
            f"End the name in {coder.suffix}"
        )


def store(original: pixels.Pixels, sink: BinaryIO, coder: PictureMethod) -> ImageReport:
    """`compress`, for a picture that has been read."""
    picture, note = coder.fit(original)
    data = coder.encode(picture)
    sink.write(data)
    psnr = pixels.psnr(picture, coder.decode(data)) if coder.lossy else None
    return _report(coder.spec, coder, picture, data, psnr, note)


def decompress(path: str | Path, sink: BinaryIO, out_name: str) -> ImageReport:
    """Write a fax or a JPEG in the format that `out_name` ends in, or else as a PNG."""
    return restore(files.read_bytes(path, pixels.MAX_FILE), sink, out_name)


def restore(data: bytes, sink: BinaryIO, out_name: str) -> ImageReport:
    """`decompress`, for a file that has been read."""
    if not recognises(data):
        raise DataError("this is neither a TIFF nor a JPEG, or its first bytes are damaged")
    coder = method_of(data)
    picture = coder.decode(data)
    if pixels.format_of(out_name) == "JPEG" and isinstance(coder, Jpeg):
        sink.write(data)  # coding it again would lose more
    else:
        image_formats.warn_of_frames(data, f"the {coder.family} file")
        pixels.save(picture, sink, out_name)
    return _report(coder.family, coder, picture, data)


def _report(
    name: str,
    coder: PictureMethod,
    picture: pixels.Pixels,
    data: bytes,
    psnr: float | None = None,
    note: str = "",
) -> ImageReport:
    height, width = picture.shape[:2]
    raw, bound = len(pixels.to_bytes(picture)), coder.bound(picture) / 8
    return ImageReport(name, width, height, raw, len(data), bound, psnr, note)
