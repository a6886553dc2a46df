"""A board's codec for tests: specs and bytes go in, and only verified results come out."""

from collections.abc import Callable, Iterable
from typing import NoReturn

import numpy as np

from picofec import channels, codes
from picofec.algebra.bits import Bits, BitsLike
from picofec.boards.board import Board
from picofec.codes import Code, CodeLike, Decoded
from picofec.codes.received import Erasures
from picofec.errors import InputError, whole_argument
from picofec.verification import checks
from picofec.verification.verdict import Check, Record
from picofec.verification.wire import ENGINE, Wire


class CheckedCodec:
    """What the fixture `picofec_codec` gives. In each method, `engine` is auto, pio or cpu.

    Args:
        board: It repeats all that the reference does.
        fail: Told why, if the board disagrees or could not be given all of the work.

    >>> import picofec, sys
    >>> with picofec.connect("virtual") as board:
    ...     CheckedCodec(board, sys.exit).encode("crc:xmodem", b"123456789").data
    b'1234567891\\xc3'
    """

    def __init__(self, board: Board, fail: Callable[[str], NoReturn]) -> None:
        self.board, self._fail = board, fail

    def encode(self, code: CodeLike, message: BitsLike, *, engine: str = "auto") -> Bits:
        """The codeword. The arguments are those of `Client.encode`."""
        code, messages = codes.code(code), Bits.of(message).array()[None]
        words = code.encode_frames(messages)
        self._verify(code, engine, checks.of_encoding(code, messages, words))
        return Bits.from_array(words)

    def decode(
        self,
        code: CodeLike,
        word: BitsLike,
        length: int | None = None,
        erasures: Erasures = (),
        *,
        engine: str = "auto",
    ) -> Decoded:
        """The message and its status. The arguments are those of `Client.decode`."""
        code = codes.code(code)
        received, length = code.as_received(word, length, erasures)
        decoded = code.decode_frames(received, length)
        self._verify(code, engine, checks.of_decoding(code, received, decoded))
        return code.report(received, decoded)

    def checksum(self, model: CodeLike, message: BitsLike, *, engine: str = "auto") -> int:
        """The CRC. The arguments are those of `Client.checksum`."""
        crc, message = codes.check_named(model), Bits.of(message)
        value = crc.compute(message)
        self._verify(crc, engine, checks.of_checksum(crc, message, result=value))
        return value

    def _verify(self, code: Code, engine: str, pending: Iterable[Check]) -> None:
        record = Record()
        record.run(self.board, engine, pending, self.board.engine(code, engine))
        verdict = record.verdict()
        who = f"{self.board.name} ({verdict.engine})"
        if verdict.mismatch:
            self._fail(f"{who} disagrees with the reference:\n{verdict.mismatch.description}")
        if not verdict.verified:
            self._fail(f"{who} is not verified: {verdict.unchecked}")


class CheckedWire:
    """What the fixture `picofec_wire` gives. `fail` is told why, if the board disagrees."""

    def __init__(self, wire: Wire, fail: Callable[[str], NoReturn]) -> None:
        self.board, self._wire, self._fail = wire.board, wire, fail

    def send(
        self,
        code: CodeLike,
        message: BitsLike,
        channel: channels.ChannelLike = "clean",
        *,
        seed: int = 0,
    ) -> Decoded:
        """What arrives of one frame of whole bytes. Only the emulated wire takes a channel."""
        code, message, channel = codes.code(code), Bits.of(message), channels.channel(channel)
        if not len(message) or len(message) % 8:
            raise InputError(f"the wire takes one or more whole bytes, not {len(message)} bits")
        self._wire.require_channel(channel)
        messages = message.array()[None]
        words = code.encode_frames(messages)
        noise = channel.open(np.random.default_rng(whole_argument("seed", seed, 0)))
        received = noise(words, len(message) / words.size)
        decoded = code.decode_frames(received, len(message))
        for found in self._wire.check(code, messages, received, decoded)(
            self.board, ENGINE
        ).values():
            self._fail(f"{self.board.name} disagrees with the reference:\n{found.description}")
        return code.report(received, decoded)
