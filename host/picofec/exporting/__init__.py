"""C for the other end of a link, and test vectors for a codec of one's own.

`chain` works out what passes between the stages, and `families` what each stage's template needs.
`source` fills the `templates` in. `vectors` has the reference's answers, for the self-test too.
All that is for a fixed code. `connection` and `erasure` have C of their own.
"""

import os
from dataclasses import dataclass
from pathlib import Path

from picofec import codes
from picofec.exporting import _folder, _name, memory
from picofec.exporting.memory import Stack
from picofec.exporting.order import Order


@dataclass(frozen=True)
class Exported:
    """The text of each of the `files` by its name, and the `paths` to which they were written.

    The rest counts bytes: those of the longest codeword and packet, and bounds on the stack
    and on the `state` of the framer or the port.

    >>> export("hamming:7,4", "uplink", max_bytes=8).max_word
    14
    """

    code: codes.Code
    files: dict[str, str]
    paths: tuple[Path, ...]
    max_word: int
    max_packet: int | None
    stack: Stack | None
    state: int | None


def export(
    code: codes.CodeLike,
    name: str,
    out: str | os.PathLike[str] | None = None,
    *,
    max_bytes: int = 255,
    packets: bool = False,
    retries: int | None = None,
    small: bool = False,
    vectors: bool = False,
    format: str | None = None,
    backlog: int | None = None,
) -> Exported:
    """Write a codec in C99, as NAME.h and NAME.c, or test vectors for one.

    Args:
        code: A CRC, checksum, parity, Hamming, SECDED, Golay, repetition, BCH or Reed-Solomon code,
            an interleaver, or a chain of those. With `vectors`, any code.
        name: A C identifier, with which the files and all their public names start.
        out: The folder to write to, which is made if need be. With None, nothing is written.
        max_bytes: The longest message or payload. The buffers are sized for it.
        packets: Add the framer, whose packets are those of `Framer`.
        retries: Add that and a port, which acknowledges as `Port` does and tries again so often.
        small: Compute CRCs and products in a field without tables, in less flash and more time.
        vectors: Write NAME_vectors.json and NAME_vectors.h in place of the codec.
        format: "json" or "c", for only one of those two.
        backlog: The unread payloads that the port holds. By default, two.

    >>> made = export("crc:modbus+rs:40,32", "uplink", max_bytes=30)
    >>> list(made.files), made.max_word
    (['uplink.h', 'uplink.c'], 40)
    """
    from picofec.exporting import source

    order = Order.checked(code, name, max_bytes, packets, retries, small, vectors, format, backlog)
    if not vectors:
        _name.warn_of_collisions(name, "" if retries is None else _name.PORT_CALLS)
    texts, stack = (source.vector_files(order), None) if vectors else source.codec_files(order)
    paths = () if out is None else _folder.write(os.fspath(out), texts)
    state = None if vectors else memory.state(order)
    return Exported(order.code, texts, paths, order.max_word, order.max_packet, stack, state)
