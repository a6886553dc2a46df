"""A board's codec for tests: specs and bytes go in, and only verified results come out."""

from collections.abc import Callable, Iterable
from typing import NoReturn

from picofec import codes
from picofec.algebra.bits import Bits, BitsLike
from picofec.boards import checks
from picofec.boards.board import Board
from picofec.boards.verdict import Check, Record
from picofec.codes import Code, CodeLike, Decoded
from picofec.codes.received import Erasures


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
        crc, message = codes.crc_named(model), Bits.of(message)
        value = crc.model.compute(message)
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
