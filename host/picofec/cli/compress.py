"""picofec compress"""

import math
import os
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from picofec.cli import options, output

if TYPE_CHECKING:
    from picofec.compression.whole_files import CompressionResult

METHOD_HELP = (
    "huffman, shannon-fano, rle[:form=marker|count|bilevel], lz77, lz78, lzw; "
    "for pictures fax or jpeg[:quality=75,subsampling=420]."
)


def compress(
    path: Annotated[str, Argument(metavar="FILE", help="The input; - is standard input.")],
    method: Annotated[str, Option("--method", metavar="METHOD", help=METHOD_HELP)] = "huffman",
    out: options.Out = None,
    window: Annotated[int | None, Option(metavar="N", help="For lz77: bytes to search.")] = None,
    lookahead: Annotated[
        int | None, Option(metavar="N", help="For lz77: the most bytes in a token.")
    ] = None,
    quality: Annotated[int | None, Option(metavar="N", help="For jpeg: 1 to 100.")] = None,
    as_json: options.Json = False,
) -> None:
    """Compress a file, and show the ratio beside the entropy bound. Without --out, only measure."""
    from picofec.compression import whole_files

    output.require_one_output(as_json, out)
    result = whole_files.compress(
        path, method, out=out or os.devnull, window=window, lookahead=lookahead, quality=quality
    )
    show(result, as_json, out)


def show(result: "CompressionResult", as_json: bool, out: str | None) -> None:
    from picofec.compression.images import ImageReport

    report, bound = result.report, math.ceil(result.report.bound_bytes)
    facts = asdict(report)
    if isinstance(report, ImageReport):
        original, compressed = facts.pop("raw_bytes"), facts.pop("coded_bytes")
        meaning = "for a lossless code of single samples: JPEG may beat it"
        rows = [
            ("original", f"{original:,} bytes as {report.width} x {report.height} raw pixels"),
            ("compressed", _size(compressed, original)),
            ("entropy bound", _size(bound, original)),
            ("", "for a code of single runs" if report.method == "fax" else meaning),
        ]
        if report.psnr is not None:
            rows.append(("PSNR", f"{report.psnr:.1f} dB"))
        if report.note:
            rows.append(("note", report.note))
    else:
        original, compressed = report.original_bytes, report.compressed_bytes
        del facts["counts"]
        facts |= {"method_ratio": report.method_ratio, "entropy": report.entropy}
        rows = [("original", f"{original:,} bytes"), ("compressed", _size(compressed, original))]
        if report.coded_bytes:
            rows.append(("method alone", _size(report.coded_bytes, original)))
        if report.stored_blocks:
            share = f"{report.stored_blocks:,} of {report.blocks:,} blocks"
            rows.append(("stored", f"{share} as they were, since the method did not shrink them"))
        rows.append(("entropy bound", f"{_size(bound, original)} ({report.entropy:.3f} bits/byte)"))
        rows.append(("", "for a source without memory: runs and LZ may beat it"))
    facts |= {"original_bytes": original, "compressed_bytes": compressed, "ratio": report.ratio}
    facts |= {"bound_bytes": bound, "bound_ratio": original / bound if bound else None, "out": out}
    last = ("wrote", out or "nothing: give --out FILE to keep the result")
    output.report(as_json, facts, output.table([("method", report.method), *rows, last]), out)


def _size(size: int, original: int) -> str:
    return f"{size:,} bytes" + (f", ratio {original / size:,.3f} : 1" if size and original else "")
