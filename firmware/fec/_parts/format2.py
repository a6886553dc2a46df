"""The board's codec of packet format 2: its header, CRC, Reed-Solomon codes and whitening."""

import struct
from binascii import crc32
from builtins import bytearray, bytes, len, memoryview

from fec import const, kernels
from fec._protocols.connection.layout import CHECKS, CRC, HEADER, MAX_CODED, to_field

_MAX_TAG = const(0xFFFF)
_MODULUS = const(0x11D)
_ROWS = const(32)  # of a code's table
_KEPT_CHECKS = const(172)  # of all codes whose tables are kept: the strongest, and that of its ACKs

_loops, _galois, _symbols = map(kernels.load, ("connection", "galois", "symbols"))
_divide = kernels.fastest("blocks").divide
_SYNC = bytes((_loops.SYNC_HIGH, _loops.SYNC_LOW))


class Codec:
    """See `layout.Codec`. All its codes share one field, and one decoder's memory.

    To the kernels it is a `fec.field.Field`, whose own module would bring in all of `fec.code`.
    """

    order = MAX_CODED

    def __init__(self) -> None:
        self.count = most = CHECKS[-1]
        sizes = 2 * MAX_CODED, MAX_CODED + 1, most, most + 1, 2 * most + 1, most + 1
        self.buffers = tuple(map(bytearray, sizes))
        _galois.tabulate(self.buffers[0], self.buffers[1], _MODULUS, 2, MAX_CODED)
        self._tables: dict[int, bytearray] = {}

    def encode(self, content: bytes, checks: int, tag: int) -> bytes:
        body = bytearray(content + struct.pack("<I", crc32(content) ^ tag))
        if checks:
            body += self._checks_for(body, len(body), checks)[:checks]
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
        remainder = self._checks_for(word, end, checks) if checks else None
        if remainder and _loops.subtract(remainder, word, end, checks):
            self.count = checks
            corrected = _symbols.correct((self, checks, 0), word, remainder, 0, 0, 8 * end)
            if corrected <= 0:
                return None
        content = bytes(memoryview(word)[: end - CRC])
        tag = crc32(content) ^ struct.unpack_from("<I", word, end - CRC)[0]
        return None if tag > _MAX_TAG else (content, tag, corrected)

    def _checks_for(self, data: bytearray, size: int, checks: int) -> bytearray:
        """The check bytes for the first bytes of `data`, with zeros up to a whole word."""
        row, tables = (checks + 3) & -4, self._tables
        if checks not in tables:
            if sum(tables) + checks > _KEPT_CHECKS:
                tables.clear()
            (exp, log), generator = self.buffers[:2], bytearray(checks + 1)
            _galois.expand(generator, exp, log, bytes(range(checks)), checks, checks + 1)
            tables[checks] = bytearray(_ROWS * row)
            _loops.feedback(tables[checks], generator, exp, log, checks, row)
        register = bytearray(row)
        _divide(register, tables[checks], data, size << 8 | row >> 2)
        return register
