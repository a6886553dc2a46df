"""The byte loops of Reed-Solomon codes. `exp` and `log` are the tables of `galois`."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import ptr8


@micropython.viper
def evaluate(
    values: ptr8, exp: ptr8, log: ptr8, remainder: ptr8, at: int, r: int, root: int
) -> object:
    """A remainder of r bytes over x^r, at r powers of alpha from `root` on."""
    for i in range(r):
        value = 0
        inverse = 255 - root
        j = at + r
        while j > at:
            j -= 1
            value ^= remainder[j]
            if value:
                value = exp[log[value] + inverse]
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
    """With one check byte and the root 1, the syndrome is the error itself."""
    exp, log = bytes(range(1, 256)) * 2, b"\0" + bytes(range(255))  # any matching pair will do
    values, block = bytearray(1), bytearray(2)
    evaluate(values, exp, log, b".\x5a", 1, 1, 0)
    forney(block, exp, log, b"\1\1", values, b"\0", 1, 2, 0)
    return block == b"\0\x5a"
