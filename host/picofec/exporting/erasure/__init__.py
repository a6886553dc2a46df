"""An `ErasureCode`, a `DatagramEncoder` and a `DatagramDecoder` in C, whose source is in `c`."""

import os
from dataclasses import dataclass
from pathlib import Path

from picofec.errors import InputError, LimitError, whole_argument
from picofec.exporting import _name
from picofec.exporting._library import Library
from picofec.packets._shared import datagrams

_LIBRARY = Library(folder="erasure", summary="Restores packets that were lost whole.")
_MAX_BYTES = 16383
# The bytes of `c/state.h` beside its arrays, with any padding. Tests hold `sizeof` to them.
_SLOT, _GROUP, _ENCODER, _DECODER = 4, 12, 8, 40


@dataclass(frozen=True)
class ExportedErasure:
    """The text of each of the `files` by its name, and the `paths` to which they were written.

    `max_datagram`, `encoder_ram` and `decoder_ram` are upper bounds, in bytes.

    >>> export_erasure(8, 12, "radio", max_bytes=28).max_datagram
    32
    """

    files: dict[str, str]
    paths: tuple[Path, ...]
    max_datagram: int
    encoder_ram: int
    decoder_ram: int


def export_erasure(
    k: int,
    n: int,
    name: str,
    out: str | os.PathLike[str] | None = None,
    *,
    max_bytes: int = 255,
    small: bool = False,
) -> ExportedErasure:
    """Write the erasure code and its datagrams in C99, for Arduino, PlatformIO and CMake.

    It replaces an earlier export, but raises InputError if its settings have been edited since.

    Args:
        k: The payloads in a group of datagrams: at most 64. The calls for blocks take any k and n.
        n: The datagrams in a group, of which any k restore it: at most k + 63.
        name: A C identifier, with which the files and all their public names start.
        out: The folder to write to, which is made if need be. With None, nothing is written.
        max_bytes: The longest payload. A datagram has 4 more.
        small: Use no tables, keep 2 groups and not 8, and remember 4 k payloads and not 1,024.

    >>> list(export_erasure(8, 12, "radio", max_bytes=28, small=True).files)[:3]
    ['radio.h', 'radio.c', 'radio_settings.h']
    """
    _name.require_identifier(name)
    k, n = whole_argument("k", k), whole_argument("n", n)
    most_k, most_parity = datagrams.MAX_K, datagrams.MAX_PARITY
    if not (1 <= k <= most_k and 0 <= n - k <= most_parity):
        raise InputError(
            f"for datagrams, k is from 1 to {most_k}, and n from k to k + {most_parity}. These are "
            f"{k} and {n}. For blocks alone, export 1,1: {name}_encode_blocks and "
            f"{name}_decode_blocks take their own k and n, up to 256"
        )
    max_bytes = whole_argument("max_bytes", max_bytes, least=1)
    if max_bytes > _MAX_BYTES:
        raise LimitError(f"`max_bytes=` is at most {_MAX_BYTES:,}, not {max_bytes:,}")
    groups, history = (2, 4 * k) if small else (8, datagrams.MAX_HISTORY)
    defines = [
        ("K", k, f"The payloads in a group: up to {most_k}. The decoder also takes fewer."),
        ("N", n, f"The datagrams in a group: up to {most_parity} more."),
        ("MAX_BYTES", max_bytes, "In a payload."),
        ("GROUPS", groups, "That the decoder keeps, for datagrams that come out of order."),
        ("HISTORY", history, "Of how many of the last payloads it knows a duplicate: up to 1024."),
        ("TABLES", int(not small), "Multiplies by tables: faster, with 511 bytes more of stack."),
    ]
    flags = f"--erasure {k},{n} --max-bytes {max_bytes}" + (" --small" if small else "")
    files, paths = _LIBRARY.export(name, out, flags, defines)
    max_datagram = max_bytes + datagrams.OVERHEAD
    slot = max_datagram + _SLOT
    decoder = groups * (n * slot + _GROUP) + slot + 4 * history + _DECODER
    return ExportedErasure(files, paths, max_datagram, k * slot + _ENCODER, decoder)
