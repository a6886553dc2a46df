"""What is to be exported: the checks on it, and the command that asks for it."""

import shlex
from dataclasses import dataclass, replace
from typing import Self

from picofec import codes
from picofec.errors import InputError, LimitError, quote, whole_argument
from picofec.exporting import _name
from picofec.packets import body, header
from picofec.packets._shared import stop_and_wait

SIGNATURE = "Written by picofec"  # in each file, so that a later export may replace it
FORMATS = "json", "c"
MAX_BYTES = header.MAX_LENGTH
MAX_RETRIES = 10_000
MAX_BACKLOG = 1024
_BACKLOG = 2  # with which both ends can send twice before they read


@dataclass(frozen=True)
class Order:
    """The arguments of `export`."""

    code: codes.Code
    name: str
    max_bytes: int
    packets: bool = False
    retries: int | None = None
    small: bool = False
    vectors: bool = False
    format: str | None = None
    backlog: int | None = None

    @classmethod
    def checked(
        cls,
        code: codes.CodeLike,
        name: str,
        max_bytes: int,
        packets: bool = False,
        retries: int | None = None,
        small: bool = False,
        vectors: bool = False,
        format: str | None = None,
        backlog: int | None = None,
    ) -> Self:
        _name.require_identifier(name)
        max_bytes = whole_argument("max_bytes", max_bytes, least=1)
        if retries is not None:
            retries, packets = whole_argument("retries", retries, least=0), True
            if retries > MAX_RETRIES:
                raise LimitError(f"`retries=` is at most {MAX_RETRIES:,}, not {retries:,}")
        if backlog is not None:
            backlog = whole_argument("backlog", backlog, least=1)
            if backlog > MAX_BACKLOG:
                raise LimitError(f"`backlog=` is at most {MAX_BACKLOG:,}, not {backlog:,}")
            if retries is None:
                raise InputError("`backlog=` is that of a port, and goes with `retries=`")
        if format not in (None, *FORMATS):
            raise InputError(f"`format=` is json or c, not {quote(str(format))}")
        if format and not vectors:
            raise InputError("`format=` is that of test vectors, and goes with `vectors=True`")
        if vectors and (small or retries is not None):
            raise InputError("`small=True` and `retries=` shape a codec, and not its test vectors")
        options = packets, retries, small, vectors, format, backlog
        order = cls(codes.code(code), name, max_bytes, *options)
        order._require_fit()
        return order

    @property
    def inbox_slots(self) -> int:
        return self.backlog or _BACKLOG

    @property
    def longest_payload(self) -> int:
        """That a framer takes. A port's own messages are longer than its user's."""
        if self.retries is None:
            return self.max_bytes
        return stop_and_wait.framer_limit(self.max_bytes)

    @property
    def longest_message(self) -> int:
        """That the code is given."""
        return self.longest_payload + body.CRC_BYTES if self.packets else self.max_bytes

    @property
    def max_word(self) -> int:
        return self.word_size(self.max_bytes)

    @property
    def max_packet(self) -> int | None:
        return header.SIZE + body.size(self.code, self.max_bytes) if self.packets else None

    def word_size(self, size: int) -> int:
        return -(-self.code.encoded_length(8 * size) // 8)

    @property
    def command(self) -> str:
        """All but its `--out`.

        >>> Order(codes.code("golay:24"), "uplink", 32, packets=True).command
        'picofec export --code golay:24 --name uplink --max-bytes 32 --packets'
        """
        words = ["picofec", "export", "--code", self.code.spec, "--name", self.name]
        words += ["--max-bytes", str(self.max_bytes)]
        words += [f"--{flag}" for flag in ("packets", "small", "vectors") if getattr(self, flag)]
        if self.retries is not None:
            words += ["--retries", str(self.retries)]
        if self.backlog:
            words += ["--backlog", str(self.backlog)]
        if self.format:
            words += ["--format", self.format]
        return shlex.join(words)

    def _require_fit(self) -> None:
        most = MAX_BYTES - (0 if self.retries is None else stop_and_wait.HEAD)
        if self.max_bytes > most:
            raise LimitError(f"`max_bytes=` is at most {most:,}, not {self.max_bytes:,}")
        what = "a payload" if self.packets else "a message"
        if self._fits():
            return
        cause = f"a codeword may have {body.MAX_SIZE:,} bytes"
        if not self.code.takes(8 * self.longest_message):
            cause = "its codeword would be longer than the code allows"
        shorter = range(self.max_bytes - 1, 0, -1)
        best = next((size for size in shorter if replace(self, max_bytes=size)._fits()), None)
        way_out = f"Lower `max_bytes=` to {best} or less" if best else "Take another code"
        raise LimitError(
            f"{self.code} cannot take {what} of {self.max_bytes:,} bytes: {cause}. {way_out}"
        )

    def _fits(self) -> bool:
        longest = self.longest_message
        return self.code.takes(8 * longest) and self.word_size(longest) <= body.MAX_SIZE
