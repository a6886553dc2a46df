"""What a CRC needs whose bytes, or those of its message, are in another order than usual."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import ptr8


@micropython.viper
def reflect(number: ptr8, width: int) -> object:
    """Reverse the low `width` bits of a little-endian number."""
    for low in range(width >> 1):
        high = width - 1 - low
        differs = (number[low >> 3] >> (low & 7) ^ number[high >> 3] >> (high & 7)) & 1
        number[low >> 3] = number[low >> 3] ^ differs << (low & 7)
        number[high >> 3] = number[high >> 3] ^ differs << (high & 7)


@micropython.viper
def wide(register: ptr8, table: ptr8, data: ptr8, size: int, width: int, word: int) -> object:
    """`fec.kernels.crc.wide`, where each whole word enters from its last byte to its first."""
    swap = word - 1
    for i in range(size):
        entry = (register[0] ^ data[i ^ swap if (i | swap) < size else i]) * width
        for j in range(width - 1):
            register[j] = register[j + 1] ^ table[entry + j]
        register[width - 1] = table[entry + width - 1]


def passes() -> bool:
    number, register = bytearray(b"\x03\x01"), bytearray(1)
    reflect(number, 11)
    wide(register, b"\2\0\3\1", b"\0\1\2", 3, 1, 2)
    return number == b"\x04\x06" and register == b"\2"
