"""Compressing and restoring bytes, files and pictures, by any of the methods."""

import io
import os
import re
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from picofec import files
from picofec.compression import container, images
from picofec.compression.container import ContainerReport
from picofec.compression.images import ImageReport, pixels
from picofec.errors import InputError, LimitError, quote, whole_argument
from picofec.files import image_formats
from picofec.parsing.spec import Spec, check_length, with_colon

_HEAD = 8  # bytes that tell the kind of a file
_OWNERS = {"window": "lz77", "lookahead": "lz77", "quality": "jpeg"}
_UNITS = {"": 1, "k": 2**10, "m": 2**20, "g": 2**30, "t": 2**40}


@dataclass(frozen=True)
class CompressionResult:
    """What `compress` or `decompress` made. Either takes it in the place of its bytes.

    >>> result = compress(bytes(1000), "rle")
    >>> result.report.original_bytes, result.report.compressed_bytes == len(result.data)
    (1000, True)
    """

    data: bytes = field(repr=False)  # empty if it went to `out`
    report: ContainerReport | ImageReport  # the method, the sizes, the ratio and the entropy bound


Input = bytes | bytearray | memoryview | CompressionResult | str | Path


def compress(
    data: Input,
    method: str = "huffman",
    *,
    out: str | Path | None = None,
    window: int | None = None,
    lookahead: int | None = None,
    quality: int | None = None,
) -> CompressionResult:
    """Compress bytes, a file of any size, or a picture.

    Args:
        data: Bytes, or the path of a file. A str is a path, and "-" is standard input.
        method: "huffman", "shannon-fano", "rle", "lz77", "lz78" or "lzw", which make a container,
            or for a picture's file "fax" or "jpeg". Each may have arguments: "lz77:window=256".
        out: The file to write, whole or not at all. Without it, the result holds the bytes.
            A picture may lose detail, and so is never written over its original.
        window: For lz77, the bytes to search.
        lookahead: For lz77, the most bytes in a token.
        quality: For jpeg, from 1 to 100.

    >>> packed = compress(b"abracadabra" * 100, "lzw")
    >>> packed.report.ratio > 4, decompress(packed).data[:11]
    (True, b'abracadabra')
    """
    family = family_of(method)
    for key, value in {"window": window, "lookahead": lookahead, "quality": quality}.items():
        if value is not None:
            if _OWNERS[key] != family:
                raise InputError(f'`{key}=` goes with `method="{_OWNERS[key]}"`, not with {family}')
            number = whole_argument(key, value)
            head, _, arguments = with_colon(method).partition(":")
            method = f"{head}:{arguments}{',' if arguments.strip() else ''}{key}={number}"
    path, name, kept = _path_in(data), os.fspath(out or ""), io.BytesIO()
    if family in images.METHODS:  # which can lose detail
        files.require_distinct(path, name)
        images.require_name(name, method)
    else:
        files.warn_of_name(name, "a picofec container", ".pfc", image_formats.FORMATS)
    report: ContainerReport | ImageReport
    with _writing(out, kept) as sink, _reading(data) as source:
        if family in images.METHODS:
            title = path or "the data"
            picture = pixels.of_file(files.read_all(source, pixels.MAX_FILE, title), title)
            report = images.store(picture, sink, images.parse(method))
        else:
            report = container.compress(source, sink, method)
    return CompressionResult(kept.getvalue(), report)


def decompress(
    data: Input, *, out: str | Path | None = None, max_size: int | str = container.MAX_SIZE
) -> CompressionResult:
    """Restore what `compress` made, which names its own method. Damage raises DataError.

    Args:
        data: Bytes, the result of `compress`, or the path of a file. "-" is standard input.
        out: The file to write, whole or not at all. Without it, the result holds the bytes.
            A picture gets the format that this name ends in, or else becomes a PNG.
        max_size: A larger result is refused. In bytes, or as in "64K", "10M" or "2G".

    >>> decompress(compress(b"hello", "huffman")).data
    b'hello'
    """
    limit = _bytes_in(max_size)
    path, name, kept = _path_in(data), os.fspath(out or ""), io.BytesIO()
    report: ContainerReport | ImageReport
    with _reading(data) as source, _writing(out, kept) as sink:
        head = files.read(source, _HEAD)
        if images.recognises(head):
            coded = head + files.read_all(source, pixels.MAX_FILE, "the picture's file")
            report = images.restore(coded, picture := io.BytesIO(), name)
            if picture.getvalue() != coded:  # it lacks the further pages, and the metadata
                files.require_distinct(path, name)
            if max(report.raw_bytes, picture.tell()) > limit:
                raise LimitError(
                    f"the picture is larger than the limit of {limit:,} bytes. Raise `max_size=`"
                )
            sink.write(picture.getvalue())
        else:
            report = container.decompress(source, sink, limit, head=head)
    return CompressionResult(kept.getvalue(), report)


def family_of(method: str) -> str:
    """The name of the method in a spec, be it one for bytes or for pictures."""
    if not isinstance(method, str):
        raise TypeError(f'a method is a spec such as "lzw"; this is {type(method).__name__}')
    check_length(method, 1000)
    return Spec(method, [*container.METHODS, *images.METHODS], "compression method").family


def _path_in(data: Input) -> str | None:
    if not isinstance(data, Input):
        raise TypeError(f"the data is bytes, or the path of a file; this is {type(data).__name__}")
    return str(data) if isinstance(data, str | Path) else None


def _reading(data: Input) -> AbstractContextManager[BinaryIO]:
    if isinstance(data, str | Path):
        return files.reading(data)
    return io.BytesIO(data.data if isinstance(data, CompressionResult) else data)


def _writing(out: str | Path | None, kept: BinaryIO) -> AbstractContextManager[BinaryIO]:
    return nullcontext(kept) if out is None else files.writing(out)


def _bytes_in(size: int | str) -> int:
    if not isinstance(size, str):
        return whole_argument("max_size", size, least=0)
    match = re.fullmatch(r"([0-9]{1,20}) ?(?:([kmgt])i?)?b?", size.strip().lower())
    if not match:
        raise InputError(f"`max_size=` must be a size such as 5000, 64K or 2G, not {quote(size)}")
    return int(match[1]) * _UNITS[match[2] or ""]
