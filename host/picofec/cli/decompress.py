"""picofec decompress"""

import io
import os
import re
from typing import TYPE_CHECKING, Annotated, BinaryIO

from typer import Argument, Option

from picofec import files
from picofec.cli import options, output
from picofec.cli.compress import byte_summary, image_summary, show
from picofec.errors import InputError, LimitError, quote

if TYPE_CHECKING:
    from picofec.source.images import ImageReport

HEAD = 8  # bytes that tell the kind of a file
UNITS = {"": 1, "k": 2**10, "m": 2**20, "g": 2**30, "t": 2**40}


def decompress(
    path: Annotated[str, Argument(metavar="FILE", help="The input; - is standard input.")],
    out: options.Out = None,
    max_size: Annotated[
        str, Option(metavar="SIZE", help="Refuse a larger result: bytes, or as in 64K, 10M, 2G.")
    ] = "1G",
    as_json: options.Json = False,
) -> None:
    """Restore what `compress` wrote; the file names its method. Without --out, only check it."""
    from picofec.source import container, images

    output.require_one_output(as_json, out)
    limit = _bytes_in(max_size)
    with files.reading(path) as source, files.writing(out or os.devnull) as sink:
        head = source.read(HEAD)
        if images.recognises(head):
            summary = image_summary(_restore_picture(head, source, sink, path, out or "", limit))
        else:
            summary = byte_summary(container.decompress(source, sink, limit, head=head))
    show(summary, as_json, out)


def _restore_picture(
    head: bytes, source: BinaryIO, sink: BinaryIO, path: str, out: str, limit: int
) -> "ImageReport":
    from picofec.source import images
    from picofec.source.images.pixels import MAX_FILE

    data = head + source.read(MAX_FILE)
    if len(data) > MAX_FILE:
        raise LimitError(f"the picture's file is larger than the limit of {MAX_FILE:,} bytes")
    report = images.restore(data, picture := io.BytesIO(), out)
    if picture.getvalue() != data:  # it lacks the further pages, and the metadata
        files.require_distinct(path, out)
    if max(report.raw_bytes, picture.tell()) > limit:
        raise LimitError(
            f"the picture is larger than the limit of {limit:,} bytes. Raise --max-size"
        )
    sink.write(picture.getvalue())
    return report


def _bytes_in(size: str) -> int:
    match = re.fullmatch(r"([0-9]{1,20}) ?(?:([kmgt])i?)?b?", size.strip().lower())
    if not match:
        raise InputError(f"--max-size must be a size such as 5000, 64K or 2G, not {quote(size)}")
    return int(match[1]) * UNITS[match[2] or ""]
