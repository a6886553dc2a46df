"""What only the making of a CRC needs: its parameters, and its plan or its state machine."""

from array import array

from fec import borrow
from fec.code import NoProgram, flag, reflect

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec.pio.register import PioRegister
    from fec.types import Layout, Model

_JOBS = 0, 1, 2  # to encode, to decode and to compute
_STM32 = "STM32"


def checked(given: "tuple[int | None, ...]", max_width: int) -> "Model":
    """A model from its parameters. `poly` may be written with its top term."""
    width, poly, init, refin, refout, xorout = given
    if width is None or poly is None:
        raise ValueError("a CRC needs a name, or width and poly")
    if not 1 <= width <= max_width:
        raise ValueError("width must be 1 to %d" % max_width)
    if poly >> width == 1:
        poly ^= 1 << width
    init, xorout = init or 0, xorout or 0
    if (poly | init | xorout) >> width:
        raise ValueError("poly, init and xorout must be unsigned numbers of %d bits" % width)
    return width, poly, init, flag("refin", refin), flag("refout", refout), xorout


def look_up(name: str, given: "tuple[int | None, ...]") -> "Model":
    """A model of the catalogue. Any parameter that is `given` must be its own."""
    if not isinstance(name, str):
        raise TypeError("a CRC's name is a str, and its parameters go by keyword")
    listed = "CRC-32/MPEG-2" if name.upper() == _STM32 else name
    model: Model = borrow("fec.catalogue").find(listed)
    if any(value not in (None, own) for value, own in zip(given, model)):
        raise ValueError("%s has other parameters: give the name or the parameters" % name)
    return model


def layout(name: str | None, model: "Model", order: str | None, word: int | None) -> "Layout":
    """What `order` and `word` say, or else the name or the model."""
    width, _, _, _, refout, _ = model
    if order not in (None, "big", "little"):
        raise ValueError('order must be "big" or "little", not %r' % (order,))
    if word not in (None, 1, 2, 4):
        raise ValueError("word counts bytes, and must be 1, 2 or 4, not %r" % (word,))
    if name and name.upper() == _STM32:
        order, word = order or "little", word or 4
    low_first = order == "little" if order and width > 8 else refout  # one byte has no order
    return low_first, int(word or 1)


def on_pio(model: "Model", layout: "Layout") -> "PioRegister":
    (width, poly, _, refin, _, _), (_, word) = model, layout
    if word > 1:
        raise NoProgram("DMA feeds PIO the bytes in order, and word=%d reorders them" % word)
    if width > 32:
        raise NoProgram("PIO's registers have 32 bits, and this CRC has %d" % width)
    from fec.pio.register import PioRegister

    return PioRegister(reflect(poly, width), refin)


def plans(model: "Model", low_first: bool, word: int) -> "tuple[list[memoryview], int]":
    """What `fec.kernels.crc_narrow` is given for each of its jobs, and the CRC of no bits."""
    width, poly, init, refin, refout, xorout = model
    empty = (reflect(init, width) if refout else init) ^ xorout
    header = empty, xorout, 32 - width, refin, refout, low_first, 0
    table = _table(poly << (32 - width), refin)
    table.append(word - 1)
    plan = memoryview(array("I", list(_JOBS + header) + table))
    return [plan[job:] for job in _JOBS], empty


def _table(taps: int, reflected: bool) -> list[int]:
    """What each byte leaves in an empty register. `taps` lie at the top of 32 bits."""
    singles, register = [], taps
    for _ in range(8):  # the register after a 1 and so many 0s
        singles.append(register)
        register = (register & 0x7FFFFFFF) << 1 ^ (taps if register >> 31 else 0)
    if reflected:
        singles = [reflect(single, 32) for single in reversed(singles)]
    table = [0]
    for single in singles:
        table += [entry ^ single for entry in table]
    return table
