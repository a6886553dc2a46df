"""The loops of `fec.uart`. Its checkers leave a halfword for each character, after a void one."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import ptr8, ptr32


@micropython.viper
def perform(script: ptr32, size: int) -> object:
    """A step is a register's address and a word to write there; or that + 1, to read it instead."""
    register = script  # before `at`, which must not be among the first three locals
    for at in range(0, size, 2):
        register = ptr32(script[at] & -2)
        if script[at] & 1:
            script[at + 1] = register[0]
        else:
            register[0] = script[at + 1]


@micropython.viper
def with_parity(message: ptr8, checked: ptr8, size: int, bits: int) -> int:
    """A halfword has the syndrome, the parity bit and `bits` data bits on top. 1 if any is odd."""
    seen = 0
    for i in range(size):
        halfword = checked[2 * i + 2] | (checked[2 * i + 3] << 8)
        message[i] = (halfword & 0x3FFF) >> (14 - bits)
        seen |= halfword
    return seen >> 15


@micropython.viper
def with_hamming(message: ptr8, checked: ptr8, repairs: ptr8, size: int) -> int:
    """The high byte is the syndrome, and d1, d4, d3 and d2 are bits 0, 2, 3 and 5 of the low."""
    worst = 0
    for i in range(size):
        byte = 0
        for at in range(4 * i + 2, 4 * i + 6, 2):
            rows = checked[at]
            repair = repairs[checked[at + 1] & 15]
            nibble = ((rows & 1) << 3) | ((rows >> 3) & 4) | ((rows >> 2) & 3)
            byte = (byte << 4) | (nibble ^ (repair & 15))
            if repair >> 4 > worst:
                worst = repair >> 4
        message[i] = byte
    return worst


def passes() -> bool:
    message = bytearray(2)
    odd = with_parity(message, b"..\x40\x10\x80\x90", 2, 8)
    first = bytes(message)
    status = with_hamming(message, b"..\x09\x00\x24\x01", b"\x00\x12", 1)
    return (odd, first, status, message[0]) == (1, b"AB", 1, 0xA7)
