"""The byte loops of Reed-Solomon codes. `exp` and `log` are the tables of `galois`."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import ptr8


@micropython.viper
def divide(register: ptr8, table: ptr8, data: ptr8, at: int, count: int, row: int) -> object:
    """Run `count` bytes through a shift register of `row` bytes, which a zero byte follows.

    The table has a row of feedback for each low nibble, and then for each high one.
    """
    for i in range(at, at + count):
        feedback = register[0] ^ data[i]
        low = (feedback & 15) * row
        high = (16 + (feedback >> 4)) * row
        for j in range(row):
            register[j] = register[j + 1] ^ table[low + j] ^ table[high + j]


@micropython.viper
def differ(out: ptr8, a: ptr8, b: ptr8, to: int, b_at: int, count: int) -> object:
    for i in range(count):
        out[to + i] = a[i] ^ b[b_at + i]


@micropython.viper
def evaluate(
    values: ptr8, exp: ptr8, log: ptr8, remainder: ptr8, at: int, r: int, root: int
) -> object:
    """A remainder of r bytes, highest power first, at r powers of alpha from `root` on."""
    for i in range(r):
        value = 0
        j = at
        while j < at + r:
            value = (exp[log[value] + root] if value else 0) ^ remainder[j]
            j += 1
        values[i] = value
        root = root + 1 if root < 254 else 0


@micropython.viper
def forney(
    block: ptr8,
    exp: ptr8,
    log: ptr8,
    locator: ptr8,
    syndromes: ptr8,
    powers: ptr8,
    count: int,
    n: int,
    fcr: int,
) -> object:
    """Mend the `count` bytes at those powers of x. The syndromes turn into the evaluator."""
    i = count
    while i:
        i -= 1
        for j in range(1, i + 1):
            if locator[j] and syndromes[i - j]:
                syndromes[i] = syndromes[i] ^ exp[log[locator[j]] + log[syndromes[i - j]]]
    for wrong in range(count):
        inverse = 255 - powers[wrong]
        above = 0  # the evaluator at the inverse of the place
        below = 0  # and the locator's odd terms there
        power = 0
        for j in range(count):
            if syndromes[j]:
                above ^= exp[log[syndromes[j]] + power]
            power += inverse
            if power >= 255:
                power -= 255
            if j & 1 == 0 and locator[j + 1]:
                below ^= exp[log[locator[j + 1]] + power]
        if above:
            power = log[above] + 255 - log[below] + fcr * inverse
            while power > 255:
                power = (power & 255) + (power >> 8)
            at = n - 1 - powers[wrong]
            block[at] = block[at] ^ exp[power]


def passes() -> bool:
    register = bytearray(8)
    divide(register, bytes(range(128)), b"..\x21\x00", 2, 2, 4)
    return register == b"\x2c\x2c\x2c\x60\0\0\0\0"
