"""What only the making of a CRC needs: its parameters, and the plan of a narrow one."""

from array import array

from fec import borrow
from fec.code import flag, reflect
from fec.crc import MAX_WIDTH

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fec.types import Model

_JOBS = 0, 1, 2  # to encode, to decode and to compute


def checked(
    width: int | None,
    poly: int | None,
    init: int | None,
    refin: object,
    refout: object,
    xorout: int | None,
) -> "Model":
    """A model from its parameters. `poly` may be written with its top term."""
    if width is None or poly is None:
        raise ValueError("a CRC needs a name, or width and poly")
    if not 1 <= width <= MAX_WIDTH:
        raise ValueError("width must be 1 to %d" % MAX_WIDTH)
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
    model: Model = borrow("catalogue").find(name)
    if any(value not in (None, own) for value, own in zip(given, model)):
        raise ValueError("%s has other parameters: give the name or the parameters" % name)
    return model


def plans(model: "Model", low_first: bool) -> "tuple[list[memoryview], int]":
    """What `fec.kernels.crc_narrow` is given for each of its jobs, and the CRC of no bits."""
    width, poly, init, refin, refout, xorout = model
    empty = (reflect(init, width) if refout else init) ^ xorout
    header = empty, xorout, 32 - width, refin, refout, low_first, 0
    plan = memoryview(array("I", list(_JOBS + header) + _table(poly << (32 - width), refin)))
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
