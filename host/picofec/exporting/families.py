"""Which template each family has, and the constants that go into it."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from picofec.algebra import dual_basis, poly
from picofec.algebra.bits import Bits, numbers
from picofec.codes import Stage
from picofec.codes.bch import Bch
from picofec.codes.block import BlockCode
from picofec.codes.checksum import ChecksumCode
from picofec.codes.crc import Crc
from picofec.codes.crc_model import CrcModel
from picofec.codes.cyclic import Golay
from picofec.codes.hamming import Hamming, Secded
from picofec.codes.interleave import Interleave
from picofec.codes.parity import Parity
from picofec.codes.reed_solomon import ReedSolomon
from picofec.codes.repeat import Repeat
from picofec.errors import InputError, LimitError
from picofec.exporting.chain import Link

MAX_CRC_WIDTH = 64
_SPILLED = 32  # bytes of stack, for the 64-bit values that an AVR has no registers for
_IN_ITS_PLACE = {"hsiao": " secded has the same sizes and strength, in other bits."}


class Part(NamedTuple):
    """A stage's share of the source."""

    template: str
    values: dict[str, Any]
    scratch: int = 0  # bytes of the arrays on its decoder's stack


class Field(NamedTuple):
    """GF(2^m) as `locator.c` wants it. It has `exp` and `log`, or else only the first `powers`."""

    modulus: int
    alpha: int
    bits: int
    order: int
    type_bits: int
    type: str
    count_type: str  # for positions and degrees. An AVR is much quicker with one byte

    table: str  # in which alpha^0 to alpha^ROOTS are found
    powers: list[int]
    exp: list[int]
    log: list[int]


def part(link: Link, small: bool) -> Part:
    stage = link.stage
    if not (make := _PARTS.get(type(stage))):  # exact, as a subclass may send other bits
        covered = ", ".join(kind.family for kind in _PARTS)
        raise InputError(
            f"{stage.family} cannot be exported: there is C only for the codes that advice picks "
            f"from and for plain checks, which are {covered}.{_IN_ITS_PLACE.get(stage.family, '')} "
            "For a codec of your own, `vectors=True` gives test vectors of any code"
        )
    return make(stage, link, small)


def _type_bits(bits: int) -> int:
    return next(size for size in (8, 16, 32, 64) if bits <= size)


def _crc(stage: Crc, link: Link, small: bool) -> Part:
    if stage.model.width > MAX_CRC_WIDTH:
        raise LimitError(
            f"{stage} cannot be exported: it has {stage.model.width} bits, and C99's widest "
            f"integer {MAX_CRC_WIDTH}. For a codec of your own, `vectors=True` gives test vectors"
        )
    model, bits = stage.model, _type_bits(stage.model.width)

    def in_register(value: int) -> int:
        return poly.reflect(value, model.width) if model.refin else value << bits - model.width

    bare = CrcModel(model.width, model.poly, refin=model.refin)
    values = {
        "bits": bits,
        "type": f"uint{bits}_t",
        "spare": bits - model.width,
        "poly": in_register(model.poly),
        "init": in_register(model.init),
        "one": in_register(1),
        "table": [in_register(bare.compute(bytes([byte]))) for byte in range(256)],
        "repairs": stage.correct,
    }
    return Part("crc", values, _SPILLED if bits == MAX_CRC_WIDTH else 0)


def _checksum(stage: ChecksumCode, link: Link, small: bool) -> Part:
    model = stage.model
    reduces = model.modulus not in (None, 1 << model.sum_bits)  # else its type wraps by itself
    bits, sum_bits = _type_bits(model.width), _type_bits(model.sum_bits)
    if reduces:
        sum_bits = 2 * max(sum_bits, model.word_bits)
    types = {"type": f"uint{bits}_t", "sum_type": f"uint{sum_bits}_t"}
    return Part("checksum", {"bits": bits, "reduces": reduces, "repairs": False, **types})


def _binary_block(stage: BlockCode, link: Link, small: bool, template: str, **values: Any) -> Part:
    copies = 3 if link.erased else 1  # the block, its marks, and a trial
    values |= {"scattered": False, "repeated": False, "erasing": False}  # a template may set them
    return Part(template, values, copies * -(-stage.n // 8))


def _golay(stage: Golay, link: Link, small: bool) -> Part:
    p = Golay(24, stage.polynomial).generator[:, 12:]
    rows, inverse = (numbers(matrix[::-1]).tolist() for matrix in (p, p.T))
    return _binary_block(stage, link, small, "golay", p=rows, inverse=inverse)


def _field(stage: Bch | ReedSolomon, modulus: int, roots: int, small: bool) -> Field:
    bits, order = poly.degree(modulus), stage.field.order
    powers = stage.field.power(np.arange(order)).tolist()
    has_tables = not small and bits <= 8  # those of GF(2^13) would take 32 kB
    log = [0, *np.argsort(powers).tolist()]
    kind = f"uint{_type_bits(bits)}_t"
    return Field(
        *(modulus, powers[1], bits, order, _type_bits(bits), kind),
        count_type="uint_fast8_t" if bits <= 8 else "unsigned",
        table="stage_exp" if has_tables else "stage_alpha_to",
        powers=powers[: roots + 1],
        exp=powers if has_tables else [],
        log=log if has_tables else [],
    )


def _bch(stage: Bch, link: Link, small: bool) -> Part:
    field, checks = _field(stage, stage.prim, 2 * stage.t, small), poly.degree(stage.polynomial)
    generator = Bits.from_int(stage.polynomial ^ 1 << checks, checks).data
    block = _binary_block(stage, link, small, "bch", field=field, generator=generator)
    elements = 4 * (2 * stage.t + 1) + stage.t  # syndromes, locator, spare and terms; positions
    return block._replace(scratch=block.scratch + len(generator) + elements * field.type_bits // 8)


def _reed_solomon(stage: ReedSolomon, link: Link, small: bool) -> Part:
    n, k, fcr, prim = (stage.parameters()[key] for key in ("n", "k", "fcr", "prim"))
    units = [1 << bit for bit in range(8)]
    values = {
        "field": _field(stage, prim, n - k, small),
        "erasing": link.erased,
        "fcr": fcr,
        "roots": n - k,
        "root_values": stage.field.power(fcr + np.arange(n - k)).tolist(),
        "generator": stage.polynomial[1:].tolist(),
        "to_dual": dual_basis.symbols()[units].tolist(),
        "from_dual": dual_basis.elements()[units].tolist(),
    }
    unpacked = 0 if link.in_bytes else n + k + (n if link.erased else 0)
    return Part("rs", values, 5 * (n - k + 1) + unpacked)


def _interleave(stage: Interleave, link: Link, small: bool) -> Part:
    """Rows and symbols beyond the longest word change nothing, and only worry a compiler."""
    symbol = min(stage.symbol, 8 * link.room)
    return Part(
        "interleave", {"symbol": symbol, "depth": min(stage.depth, 8 * link.room // symbol)}
    )


_PARTS: dict[type[Stage], Callable[[Any, Link, bool], Part]] = {
    Crc: _crc,
    ChecksumCode: _checksum,
    Parity: partial(_binary_block, template="parity"),
    Hamming: partial(_binary_block, template="hamming"),
    Secded: partial(_binary_block, template="hamming"),
    Golay: _golay,
    Repeat: partial(_binary_block, template="repeat"),
    Bch: _bch,
    ReedSolomon: _reed_solomon,
    Interleave: _interleave,
}
