"""Repetition block by block, for the frames that `majority` leaves. Outputs start as zeros."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import ptr8


@micropython.viper
def write(out: ptr8, data: ptr8, n: int, k: int, at: int, data_at: int, count: int) -> object:
    """Fill each of `count` blocks of n bits with copies of the next k bits of data."""
    while count:
        for i in range(k):
            if data[data_at >> 3] & (128 >> (data_at & 7)):
                to = at + i
                while to < at + n:
                    out[to >> 3] = out[to >> 3] | (128 >> (to & 7))
                    to += k
            data_at += 1
        at += n
        count -= 1


@micropython.viper
def read(out: ptr8, word: ptr8, n: int, k: int, count: int) -> object:
    """The first copy in each block."""
    to = 0
    for block in range(count):
        for at in range(block * n, block * n + k):
            if word[at >> 3] & (128 >> (at & 7)):
                out[to >> 3] = out[to >> 3] | (128 >> (to & 7))
            to += 1


@micropython.viper
def compare(flags: ptr8, word: ptr8, n: int, k: int, at: int, count: int) -> object:
    """Set a byte of flags for each block whose copies differ."""
    for block in range(count):
        for a in range(at, at + n - k):
            b = a + k
            if ((word[a >> 3] << (a & 7)) ^ (word[b >> 3] << (b & 7))) & 128:
                flags[block] = 1
        at += n


@micropython.viper
def vote(block: ptr8, n: int, k: int) -> int:
    """Make all copies of each bit follow their majority. 0 if there is a tie, else 1."""
    for i in range(k):
        lead = 0
        at = i
        while at < n:
            lead += 1 if block[at >> 3] & (128 >> (at & 7)) else -1
            at += k
        if lead == 0:
            return 0
        while at > i:
            at -= k
            bit = 128 >> (at & 7)
            block[at >> 3] = (block[at >> 3] | bit) ^ (0 if lead > 0 else bit)
    return 1


def __getattr__(name: str) -> object:
    from fec.kernels import retired_kernel

    return retired_kernel(name, ("transpose",))


def passes() -> bool:
    block = bytearray(b"\xb4")
    return vote(block, 6, 2) == 1 and block == b"\xfc"
