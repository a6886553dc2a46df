"""Reed-Solomon symbols of 3 to 7 bits, which are unpacked to a byte each, a block at a time."""

from fec import kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec.block import BlockCode
    from fec.field import Field

_packed = kernels.load("packed")


class Plan:
    """What the kernels in `packed` need for k symbols of m bits."""

    def __init__(self, field: "Field", table: bytearray, k: int, m: int, fcr: int) -> None:
        self.field, self.fcr = field, fcr
        self.sizes = k * m, field.count, m  # the bits in a message, check symbols, bits in each
        self.buffers = bytearray(k + field.count), bytearray(len(table) >> 5), table

    # decode(out, word, length, erased, lost) does the work of `Code._decode`.
    decode = _packed.decode


def adopt(code: "BlockCode", field: "Field", table: bytearray, m: int, fcr: int) -> None:
    """Have those kernels take every frame of a code. `table` is from `feedback_table`."""
    plan = Plan(field, table, code.k // m, m, fcr)
    code._use(_packed.encode_frame, plan, _packed.decode_frame, plan, code.n - code.k)
    code._decode = plan.decode  # type: ignore[method-assign]
