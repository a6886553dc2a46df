"""C for the other end of a link, and test vectors for a codec of one's own.

`chain` works out what passes between the stages, and `families` what each stage's template needs.
`source` fills the `templates` in. `vectors` has the reference's answers, for the self-test too.
"""

import os
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from picofec import codes, files
from picofec.errors import InputError
from picofec.exporting import _name, memory
from picofec.exporting.memory import Stack
from picofec.exporting.order import SIGNATURE, Order

_SIGNED_WITHIN = 150_000  # bytes at the start of a file, since a long spec comes first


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
    erasures: bool = False,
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
        backlog: The unread payloads that the port holds. By default it holds two, but takes a
            plain one, which is sent without retries, only while it holds none.
        erasures: Add NAME_decode_erasures, which takes erasures and counts its corrections.

    >>> made = export("crc:modbus+rs:40,32", "uplink", max_bytes=30)
    >>> list(made.files), made.max_word
    (['uplink.h', 'uplink.c'], 40)
    """
    from picofec.exporting import source

    order = Order.checked(
        code, name, max_bytes, packets, retries, small, vectors, format, backlog, erasures
    )
    if not vectors:
        _name.warn_of_collisions(name, has_port=retries is not None)
    texts, stack = (source.vector_files(order), None) if vectors else source.codec_files(order)
    paths = () if out is None else _write(os.fspath(out), texts)
    state = None if vectors else memory.state(order)
    return Exported(order.code, texts, paths, order.max_word, order.max_packet, stack, state)


def _write(folder: str, texts: dict[str, str]) -> tuple[Path, ...]:
    """No file takes its place until all are complete."""
    if folder in ("", files.STANDARD_STREAM):
        raise InputError("`out=` is a folder for the files. For the current one, give a dot")
    paths = tuple(Path(folder, name) for name in texts)
    for path in paths:
        _require_replaceable(path)
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"cannot make the folder {folder}: {cause}") from None
    with ExitStack() as drafts:
        for path, text in zip(paths, texts.values(), strict=True):
            draft = drafts.enter_context(files.writing(path))
            draft.write(text.encode())
            draft.flush()
    return paths


def _require_replaceable(path: Path) -> None:
    """The user named a folder, and may not think of a source file of that name in it."""
    if os.path.isfile(path):
        with files.reading(path) as file:
            start = files.read(file, _SIGNED_WITHIN)
        if start and SIGNATURE.encode() not in start:
            raise InputError(
                f"{path} exists, and picofec did not write it. Choose another `name=` or `out=`, "
                "or delete it"
            )
