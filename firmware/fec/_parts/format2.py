"""The board's codec of packet format 2: its header, CRC, Reed-Solomon codes and whitening."""

import struct
from binascii import crc32
from builtins import bytearray, bytes, len

from fec import const, kernels
from fec._protocols.connection.layout import CHECKS, CRC, HEADER, to_field
from fec.field import Field

_MAX_TAG = const(0xFFFF)

_loops, _symbols = kernels.load("connection"), kernels.load("symbols")
_SYNC = bytes((_loops.SYNC_HIGH, _loops.SYNC_LOW))


class Codec:
    """See `layout.Codec`. All its codes share one field, and one decoder's memory."""

    def __init__(self) -> None:
        self._field = Field(0x11D, 2, CHECKS[-1])
        self._taps: dict[int, bytes] = {}

    def encode(self, content: bytes, checks: int, tag: int) -> bytes:
        body = bytearray(content + struct.pack("<I", crc32(content) ^ tag) + bytes(checks))
        if checks:
            body[-checks:] = self._remainder(body, checks) or bytes(checks)
        _loops.whiten(body, 0, len(body))
        field = to_field(len(body), checks)
        return _SYNC + (field << 12 | _loops.times(field, 0)).to_bytes(3, "big") + body

    def headers(self, data: bytearray, start: int) -> list[tuple[int, int, int]]:
        found: list[tuple[int, int, int]] = []
        _loops.find(found, data, start, len(data) - HEADER + 1)
        return found

    def decode(self, body: bytearray, checks: int) -> tuple[bytes, int, int] | None:
        word, end, corrected = bytearray(body), len(body) - checks, 0
        _loops.whiten(word, 0, len(word))
        remainder = self._remainder(word, checks) if checks else None
        if remainder:
            self._field.count = checks
            corrected = _symbols.correct((self._field, checks, 0), word, remainder, 0, 0, 8 * end)
            if corrected <= 0:
                return None
        content = bytes(memoryview(word)[: end - CRC])
        tag = crc32(content) ^ struct.unpack_from("<I", word, end - CRC)[0]
        return None if tag > _MAX_TAG else (content, tag, corrected)

    def _remainder(self, word: bytearray, checks: int) -> bytearray | None:
        """Modulo the generator. None if it is zero."""
        field, rest = self._field, bytearray(word)
        if checks not in self._taps:
            field.count, field.powers[:checks] = checks, bytes(range(checks))
            generator = field.with_roots(checks)[1 : checks + 1]
            self._taps[checks] = bytes(field.log[each] for each in generator)
        is_left = _loops.divide(rest, self._taps[checks], field.exp, field.log, len(rest), checks)
        return rest[-checks:] if is_left else None
