"""Messages and files of any size, through a board: what `send`, `encode`, `decode` and `crc` do.

Each call starts a private service for its board, unless it is given a `server`. For many small
calls, keep one `Client` open instead.
"""

import os
from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from picofec import channels, codes
from picofec.algebra import bits
from picofec.algebra.bits import Bits, BitsLike
from picofec.boards.emulated.waveform import recording
from picofec.codes import _erased
from picofec.codes.received import Erasures, erased_positions
from picofec.errors import InputError, LimitError, whole_argument
from picofec.files import reading
from picofec.progress import Progress, no_progress
from picofec.service import limits
from picofec.service.client import CheckedDecoded, Checksum, Encoded
from picofec.service.remote import Site
from picofec.simulation.transmit import draw_seed, require_seed
from picofec.transfer import whole, wired
from picofec.verification.packet_checks import framer_for
from picofec.verification.verdict import Verdict
from picofec.verification.wire import Pins, Wiring

if TYPE_CHECKING:
    from picofec.transfer.delivery import Delivery

MAX_WHOLE = 64 * 1024 * 1024  # bytes that `encode` makes, as the commands read no more


@dataclass(frozen=True)
class EncodedMessage(Encoded):
    """What `encode` returns.

    >>> encode("hamming:7,4", b"a", board="none").needs_length
    False
    """

    needs_length: bool  # whether `decode`, given the codeword as bytes, must be told `length`


@dataclass(frozen=True)
class Checksums(Checksum):
    """What `checksum` returns. `value` is the first of `values`, and the verdict is on all.

    >>> [hex(value) for value in checksum("modbus", b"123456789", board="none").values]
    ['0x4b37']
    """

    values: tuple[int, ...]  # one for the message, or one for each file


def encode(
    code: codes.CodeLike, message: BitsLike, *, frame_bytes: int | None = None, **where: Any
) -> EncodedMessage:
    """Encode a message on a board, and check the codeword against the reference.

    Args:
        code: A spec or a code.
        message: Bytes, or bits in any form that `Bits.of` takes. Its codeword may have 64 MiB.
        frame_bytes: Treat each so many bytes of the message as a frame of its own.
        where: `board`, `engine`, `server`, `token`, `tls_ca`, `insecure` and `timeout`: see `Site`.

    >>> result = encode("hamming:7,4", "1001", board="none")
    >>> str(result.codeword), result.verdict.verified
    ('0011001', False)
    """
    framing, message, site = whole.Framing(code, frame_bytes), Bits.of(message), Site(**where)
    if (size := (framing.encoded_length(len(message)) + 7) // 8) > MAX_WHOLE:
        raise LimitError(
            f"the codeword would have {size:,} bytes, and `decode` reads up to "
            f"{MAX_WHOLE:,}. Split the input, or use a code of a higher rate"
        )
    with site.client() as client:
        made = framing.encode(client, message, **site.choice)
    padded = framing.needs_length(made.codeword, len(message))
    return EncodedMessage(made.codeword, made.verdict, padded)


def decode(
    code: codes.CodeLike,
    word: BitsLike,
    length: int | None = None,
    erasures: Erasures = (),
    *,
    frame_bytes: int | None = None,
    erased_symbols: Erasures = (),
    **where: Any,
) -> CheckedDecoded:
    """Decode a received word on a board, and check the result against the reference.

    Args:
        code: A spec or a code.
        word: Bits, or bytes of which the last may end in padding.
        length: The bits in the message, if they were padded.
        erasures: The unreliable bits: positions, or a mask.
        frame_bytes: As it was given to `encode`.
        erased_symbols: The same for bytes, or for smaller Reed-Solomon symbols.
        where: As for `encode`.

    >>> result = decode("hamming:7,4", "0011101", board="none")
    >>> str(result.message), result.corrected
    ('1001', (4,))
    """
    framing, site = whole.Framing(code, frame_bytes), Site(**where)
    word, in_bytes = bits.read(word)
    word, length = framing.measure(word, length, in_bytes)
    given = erased_positions(erasures, len(word))
    spread = _erased.bits(framing.code, erased_symbols, len(word))
    with site.client() as client:
        result = framing.decode(client, word, length, [*{*given, *spread}], **site.choice)
    if result.status is codes.Status.DETECTED and not spread:
        _erased.warn_of_unit(framing.code, given, len(word))
    return result


def checksum(
    model: codes.CodeLike,
    message: BitsLike | None = None,
    *,
    files: Iterable[str | Path] = (),
    **where: Any,
) -> Checksums:
    """Compute a CRC or a checksum on a board, and check it against the reference.

    Args:
        model: Such as "CRC-32", "modbus", "stm32", "g=1011" or "fletcher16".
        message: Bytes, or bits in any form that `Bits.of` takes, of up to 2 MiB.
        files: In place of a message, the paths of files of any size. "-" is standard input.
        where: As for `encode`.

    >>> hex(checksum("CRC-32", b"123456789", board="none").value)
    '0xcbf43926'
    """
    crc, site = codes.check_named(model), Site(**where)
    paths = [files] if isinstance(files, str | Path) else list(files)
    if (message is None) != bool(paths):
        raise InputError("give either a message or `files=`")
    results = []
    with site.client() as client:
        if message is not None:
            results.append(client.checksum(crc, message, None, **site.choice))
        for path in paths:
            with reading(path) as file:
                results.append(whole.checksum(client, crc, file, **site.choice))
    values = tuple(result.value for result in results)
    verdict = Verdict.overall([result.verdict for result in results])
    return Checksums(values[0], crc.model.width, verdict, values)


def send(
    code: codes.CodeLike,
    data: bytes | str | Path,
    channel: channels.ChannelLike = "clean",
    *,
    seed: int | None = None,
    frame_bytes: int = 256,
    retries: int = 0,
    packets: bool = False,
    out: str | Path | None = None,
    compress: str | None = None,
    picture: str | Path | None = None,
    progress: Progress = no_progress,
    wire: Pins | None = None,
    baud: int | None = None,
    vcd: str | Path | None = None,
    **where: Any,
) -> "Delivery":
    """Send data through a board's codec and a noisy channel, and check every frame.

    Args:
        code: A spec or a code.
        data: Bytes, or the path of a file of any size. A str is a path, and "-" is standard input.
        channel: A spec or a channel.
        seed: The same seed, the same noise. By default one is drawn, and the result has it.
        frame_bytes: The bytes in a frame.
        retries: How often to send a frame again that ends as detected.
        packets: Send the frames as one stream of packets. A channel that loses or inserts bytes
            needs this. A lost packet is delivered as zeros, so that the rest keeps its position.
        out: The file for what was delivered. It stays as it was if the board disagrees, or if
            nothing decompresses.
        compress: A method of `picofec.compress`, to apply first.
        picture: The file in which to draw an image as sent, unprotected and protected.
        progress: Given the bytes to send, if they are known, returns a context manager whose value
            is called with the bytes of each frame.
        wire: The GPIO numbers of TX and RX, such as (6, 7). Every frame then goes over a jumper
            between them. The board is by default the emulated one, whose jumper is the channel.
        baud: The baud rate on the jumper, by default 500,000.
        vcd: The file for the waveform on the emulated jumper. It is kept even after a mismatch.
        where: As for `encode`.

    >>> result = send("hamming:7,4", b"hello", "flip:3", board="none")
    >>> result.intact, result.tally.frames, result.tally.bit_flips
    (True, 1, 1)
    """
    from picofec.transfer.delivery import Route, deliver

    if not isinstance(data, bytes | bytearray | memoryview | str | os.PathLike):
        raise TypeError(f"the data is bytes, or the path of a file; this is {type(data).__name__}")
    code, channel, site = whole.channel_code(code), channels.channel(channel), Site(**where)
    frame_bytes = whole_argument("frame_bytes", frame_bytes, 1)
    limits.require_size(code, 8 * frame_bytes, limits.MAX_FRAME)
    if wire is None and (baud, vcd) != (None, None):
        raise InputError('`baud=` and `vcd=` are about a wire. Add its pins, as in `wire="6,7"`')
    if wire is not None and (packets or picture is not None):
        raise InputError(
            "the wire carries bare codewords, and none without a code. Leave out `wire=`, or else "
            "`packets=True` and `picture=`"
        )
    if packets:
        framer_for(code, frame_bytes)  # check the size before a board is started
    elif channel.slips and wire is None:
        raise channel.needs_packets()
    seed = draw_seed() if seed is None else whole_argument("seed", seed, 0)
    require_seed(seed)
    retries = whole_argument("retries", retries, 0)
    route = Route(
        code,
        channel,
        seed,
        frame_bytes,
        retries,
        site.choice,
        lambda label, total: progress(total),
        bool(packets),
    )
    out, picture, vcd = (None if it is None else os.fspath(it) for it in (out, picture, vcd))
    data = os.fspath(data) if isinstance(data, str | os.PathLike) else bytes(data)
    if wire is None:
        return deliver(data, route, site.client, compress, out, picture)
    if vcd is not None:
        wired.require_own_file(vcd, data, out)
    wiring = Wiring.of(wire, baud)
    with nullcontext() if vcd is None else recording(vcd, wiring.baud) as record:
        connect = partial(wired.connected, site, wiring, code, channel, record)
        return deliver(data, route, connect, compress, out)
