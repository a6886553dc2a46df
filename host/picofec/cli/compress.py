"""picofec compress"""

import math
import os
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from picofec import files
from picofec.cli import options, output
from picofec.errors import InputError
from picofec.spec import Spec, check_length, with_colon

if TYPE_CHECKING:
    from picofec.source.container import Report
    from picofec.source.images import ImageReport

Summary = tuple[dict[str, Any], list[tuple[str, str]]]  # for programs, and rows for people

METHOD_HELP = (
    "huffman, shannon-fano, rle[:form=marker|count|bilevel], lz77, lz78, lzw; "
    "for pictures fax or jpeg[:quality=75,subsampling=420]."
)
OWNERS = {"window": "lz77", "lookahead": "lz77", "quality": "jpeg"}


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
    from picofec.source import container, images

    output.require_one_output(as_json, out)
    check_length(method, 1000)
    family = Spec(method, [*container.METHODS, *images.METHODS], "compression method").family
    method = _completed(method, family, window=window, lookahead=lookahead, quality=quality)
    if family in images.METHODS:  # which can lose detail
        files.require_distinct(path, out)
        images.require_name(out or "", method)
    else:
        files.warn_of_name(out or "", "a picofec container", ".pfc", images.pixels.FORMATS)
    with files.writing(out or os.devnull) as sink:
        if family in images.METHODS:
            summary = image_summary(images.compress(path, sink, method))
        else:
            with files.reading(path) as source:
                summary = byte_summary(container.compress(source, sink, method))
    show(summary, as_json, out)


def _completed(method: str, family: str, **flags: int | None) -> str:
    """The method's spec, with the arguments that were given as flags."""
    for key, value in flags.items():
        if value is not None:
            if OWNERS[key] != family:
                raise InputError(f"--{key} goes with --method {OWNERS[key]}, not with {family}")
            name, _, arguments = with_colon(method).partition(":")
            method = f"{name}:{arguments}{',' if arguments.strip() else ''}{key}={value}"
    return method


def show(summary: Summary, as_json: bool, out: str | None) -> None:
    facts, rows = summary
    last = ("wrote", out or "nothing: give --out FILE to keep the result")
    output.report(as_json, facts | {"out": out}, output.table([*rows, last]), out)


def byte_summary(report: "Report") -> Summary:
    bound = math.ceil(report.original_bytes * report.entropy / 8)
    facts = {
        "method": report.method,
        "original_bytes": report.original_bytes,
        "compressed_bytes": report.compressed_bytes,
        "ratio": report.ratio,
        "coded_bytes": report.coded_bytes,
        "method_ratio": report.method_ratio,
        "entropy": report.entropy,
        "bound_bytes": bound,
        "bound_ratio": report.original_bytes / bound if bound else None,
        "blocks": report.blocks,
        "stored_blocks": report.stored_blocks,
    }
    rows = [
        ("method", report.method),
        ("original", f"{report.original_bytes:,} bytes"),
        ("compressed", _size(report.compressed_bytes, report.original_bytes)),
    ]
    if report.coded_bytes:
        rows.append(("method alone", _size(report.coded_bytes, report.original_bytes)))
    if report.stored_blocks:
        share = f"{report.stored_blocks:,} of {report.blocks:,} blocks"
        rows.append(("stored", f"{share} as they were, since the method did not shrink them"))
    rows += [
        (
            "entropy bound",
            f"{_size(bound, report.original_bytes)} ({report.entropy:.3f} bits/byte)",
        ),
        ("", "for a source without memory: runs and LZ may beat it"),
    ]
    return facts, rows


def image_summary(report: "ImageReport") -> Summary:
    bound = math.ceil(report.bound_bytes)
    facts = asdict(report) | {
        "original_bytes": report.raw_bytes,
        "compressed_bytes": report.coded_bytes,
        "ratio": report.ratio,
        "bound_bytes": bound,
        "bound_ratio": report.raw_bytes / bound if bound else None,
    }
    del facts["raw_bytes"], facts["coded_bytes"]
    if report.method.startswith("fax"):
        meaning = "for a code of single runs"
    else:
        meaning = "for a lossless code of single samples: JPEG may beat it"
    rows = [
        ("method", report.method),
        ("original", f"{report.raw_bytes:,} bytes as {report.width} x {report.height} raw pixels"),
        ("compressed", _size(report.coded_bytes, report.raw_bytes)),
        ("entropy bound", _size(bound, report.raw_bytes)),
        ("", meaning),
    ]
    if report.psnr is not None:
        rows.append(("PSNR", f"{report.psnr:.1f} dB"))
    if report.note:
        rows.append(("note", report.note))
    return facts, rows


def _size(size: int, original: int) -> str:
    return f"{size:,} bytes" + (f", ratio {original / size:,.3f} : 1" if size and original else "")
