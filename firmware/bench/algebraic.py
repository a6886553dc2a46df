"""Reed-Solomon and BCH, against the very same library with its kernels as bytecode."""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bench.timing import DATA, SIZE, cost, tell
    from fec.block import BlockCode


def measure(code: "BlockCode", size: int, errors: int) -> tuple[float, float]:
    """The cost for each byte of encoding, and of decoding with so many errors in each block."""
    blocks = 8 * size // code.k
    length = blocks * code.k
    word, out = code.encode(DATA, length), bytearray(size)
    encoding = cost(lambda: code.encode_into(word, DATA, length))
    for block in range(blocks):
        for error in range(errors):  # spread over the whole block
            at = block * code.n + (block * 7 + error * code.n // errors + 5) % code.n
            word[at >> 3] ^= 128 >> (at & 7)
    decoding = cost(lambda: code.decode_into(out, word, length))
    assert out[: length >> 3] == DATA[: length >> 3]
    return 8 * encoding / length, 8 * decoding / length


def both(size: int) -> tuple[float, ...]:
    from fec.bch import Bch
    from fec.rs import ReedSolomon

    return measure(ReedSolomon(255, 223), size, 8) + measure(Bch(255, 223), size, 4)


def as_bytecode(sources: dict[str, str]) -> None:
    for loaded in [each for each in sys.modules if each.split(".")[0] == "fec"]:
        del sys.modules[loaded]
    from fec import kernels

    kernels.native, kernels.thumb = False, None
    kernels.source = lambda name: sources.pop(name)


def main(sources: dict[str, str]) -> None:
    """`sources` has the text of the kernel modules, by their names."""
    ours = both(SIZE)
    as_bytecode(sources)
    names = ["rs:255,223 encoding", "rs:255,223 decoding, 8 errors"]
    names += ["bch:255,223 encoding", "bch:255,223 decoding, 4 errors"]
    for name, mine, peer in zip(names, ours, both(223)):
        tell(name, cost=mine, peer=peer)
