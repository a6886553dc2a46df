"""Whole files through a client: cutting them into requests, and adding up the answers."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import BinaryIO, TypedDict, Unpack

from picofec import codes, files
from picofec.algebra.bits import Bits
from picofec.codes import CodeLike, Status, received
from picofec.codes.base import STATUSES
from picofec.errors import InputError, quote, whole_argument
from picofec.service import limits
from picofec.service.client import CheckedDecoded, Checksum, Client, Encoded, Outcome
from picofec.service.messages import Batch
from picofec.verification.verdict import Verdict

_REQUEST = 64 * 1024  # bytes in one call, where the cutting is ours to choose


class _Choice(TypedDict, total=False):
    engine: str
    board: str


def channel_code(spec: CodeLike) -> codes.Code:
    """Like `codes.code`, but the error for a symbol code says where to get one."""
    try:
        return codes.code(spec)
    except InputError:
        from picofec import symbol_codes

        if not symbol_codes.is_named(str(spec)):
            raise
        raise InputError(
            f"{quote(str(spec))} is a symbol code, which runs on no board. "
            "picofec.symbol_codes.code gives it, with an `encode` and a `decode` of its own"
        ) from None


def pieces(file: BinaryIO, size: int) -> Iterator[bytes]:
    return iter(partial(files.read, file, size), b"")


def batch_size(client: Client, code: codes.Code, length: int) -> int:
    """How many frames of `length` bits go into one request."""
    return limits.frames_within(limits.MAX_BATCH, code, length) if client.takes_batches else 1


def batches(file: BinaryIO, frame_bytes: int, most: int) -> Iterator[Batch]:
    """A file as frames, up to `most` at a time. No frame from a pipe waits for a later one."""
    while data := files.read_ready(file, most * frame_bytes):
        data += files.read(file, -len(data) % frame_bytes)
        frames, rest = divmod(len(data), frame_bytes)
        if frames:
            yield Batch(Bits(data[: frames * frame_bytes]), frames)
        if rest:
            yield Batch(Bits(data[-rest:]), 1)


def checksum(
    client: Client, model: CodeLike, file: BinaryIO, **choice: Unpack[_Choice]
) -> Checksum:
    """The CRC of a file of any size. It stops at a mismatch."""
    result = None
    for piece in pieces(file, _REQUEST):
        before, result = result, client.checksum(model, Bits(piece), result, **choice)
        if before:
            result = replace(result, verdict=Verdict.overall([before.verdict, result.verdict]))
        if result.verdict.mismatch:
            break
    return result or client.checksum(model, Bits(), None, **choice)


class Framing:
    """A message as frames of `frame_bytes`, whose codewords follow each other without a gap.

    Without `frame_bytes` the message is one frame. A block code is then still cut, between
    blocks, which changes no bit.
    """

    def __init__(self, code: CodeLike, frame_bytes: int | None = None) -> None:
        self.code = code = channel_code(code)
        self.ignores_filling = code.ignores_filling
        self._step = 8 * whole_argument("frame_bytes", frame_bytes, 1) if frame_bytes else None
        if self._step is None and code.block:
            self._step = _REQUEST // code.block.n * 8 * code.block.k

    def encode(self, client: Client, message: Bits, **choice: Unpack[_Choice]) -> Encoded:
        parts = [
            client.encode(self.code, message[at : at + frames * size], frames=frames, **choice)
            for at, size, frames in self._requests(client, len(message))
        ]
        return Encoded(
            Bits.join(part.codeword for part in parts),
            Verdict.overall([part.verdict for part in parts]),
        )

    def decode(
        self,
        client: Client,
        word: Bits,
        length: int,
        erasures: received.Erasures,
        **choice: Unpack[_Choice],
    ) -> CheckedDecoded:
        positions = sorted(received.erased_positions(erasures, len(word)))
        parts, corrected, at = [], [], 0
        for _, size, frames in self._requests(client, length):
            end = at + frames * self.code.encoded_length(size)
            within = positions[bisect_left(positions, at) : bisect_left(positions, end)]
            erased = [place - at for place in within]
            parts.append(
                client.decode(self.code, word[at:end], size, erased, frames=frames, **choice)
            )
            corrected += [at + place for place in parts[-1].corrected]
            at = end
        status = max((part.status for part in parts), key=STATUSES.index)
        message = Bits.join(part.message for part in parts)
        return CheckedDecoded(
            message, status, tuple(corrected), Verdict.overall([part.verdict for part in parts])
        )

    def measure(self, word: Bits, length: int | None, in_bytes: bool) -> tuple[Bits, int]:
        """The codeword without the padding of its last byte, and the bits in its message.

        A word that came `in_bytes` is taken for the codeword of whole bytes if it can be.
        """
        if in_bytes:
            return received.unfilled(self, word, length, "`length=`")
        return word, received.message_length(self, len(word), length)

    def needs_length(self, word: Bits, length: int) -> bool:
        """Whether a file that holds `word` fails to tell that its message has `length` bits."""
        try:
            return received.length_in_bytes(self, 8 * len(word.data), "`length=`") != length
        except InputError:
            return True

    def encoded_length(self, length: int) -> int:
        frames, rest = divmod(length, self._step) if self._step else (0, length)
        whole = frames * self.code.encoded_length(self._step or 0)
        return whole + (self.code.encoded_length(rest) if rest or not frames else 0)

    def __str__(self) -> str:
        return str(self.code)

    def _requests(self, client: Client, length: int) -> Iterator[tuple[int, int, int]]:
        """For each: where in the message it starts, the bits in a frame, and how many frames."""
        step = self._step or max(1, length)
        frames, rest = divmod(length, step)
        most = batch_size(client, self.code, step) if frames > 1 else 1
        for first in range(0, frames, most):
            yield first * step, step, min(most, frames - first)
        if rest or not frames:
            yield frames * step, rest, 1


@dataclass
class Totals:
    """The sum of a stream's outcomes."""

    statuses: Counter[Status] = field(default_factory=Counter)  # the frames that ended so
    bit_flips: int = 0  # that the channel made
    bits_sent: int = 0  # into the channel, retries included
    bits_delivered: int = 0  # in frames that arrived intact
    retries: int = 0  # frames sent again
    mismatches: int = 0  # frames on which a board disagreed
    first_mismatch: int | None = None  # its frame
    verdicts: set[Verdict] = field(default_factory=set)  # each board's, and that of the mismatch
    dropped: int = 0  # bytes that the channel lost
    inserted: int = 0  # bytes that it added

    def add(self, outcome: Outcome) -> None:
        """Count one more frame, or a run of them."""
        statuses = outcome.statuses or (outcome.status,)
        self.statuses.update(statuses)
        self.bit_flips += outcome.bit_flips
        self.bits_sent += outcome.bits_sent
        self.retries += outcome.retries
        self.dropped += outcome.dropped
        self.inserted += outcome.inserted
        intact = statuses.count(Status.CLEAN) + statuses.count(Status.CORRECTED)
        self.bits_delivered += intact * len(outcome.message) // len(statuses)
        if outcome.verdict.mismatch:
            self.mismatches += 1
            if self.first_mismatch is not None:
                return
            self.first_mismatch = outcome.index
        self.verdicts.add(outcome.verdict)

    @property
    def frames(self) -> int:
        """How many there were, however often each was sent."""
        return self.statuses.total()

    @property
    def damaged(self) -> int:
        """The frames that did not arrive intact, noticed or not."""
        return self.statuses[Status.DETECTED] + self.statuses[Status.UNDETECTED]

    @property
    def verdict(self) -> Verdict:
        """That of all the frames."""
        return Verdict.overall(self.verdicts)

    @property
    def net_rate(self) -> float:
        """Good bits delivered for each bit sent."""
        return self.bits_delivered / self.bits_sent if self.bits_sent else 0.0
