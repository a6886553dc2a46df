"""picofec decompress"""

import os
from typing import Annotated

from typer import Argument, Option

from picofec.cli import options, output
from picofec.cli.compress import show


def decompress(
    path: Annotated[str, Argument(metavar="FILE", help="The input; - is standard input.")],
    out: options.Out = None,
    max_size: Annotated[
        str, Option(metavar="SIZE", help="Refuse a larger result: bytes, or as in 64K, 10M, 2G.")
    ] = "1G",
    as_json: options.Json = False,
) -> None:
    """Restore what `compress` wrote; the file names its method. Without --out, only check it."""
    from picofec.compression import whole_files

    output.require_one_output(as_json, out)
    show(whole_files.decompress(path, out=out or os.devnull, max_size=max_size), as_json, out)
