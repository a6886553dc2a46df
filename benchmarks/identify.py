"""How often `identify` finds a random CRC, how often random bytes match, and how long it takes.

python benchmarks/identify.py [TRIALS]
"""

import random
import sys
import time
from collections.abc import Callable

import anycrc

import picofec

FRAMES = 20
LENGTHS: dict[str, Callable[[random.Random], list[int]]] = {
    "16 bytes": lambda rng: [16] * FRAMES,
    "256 bytes": lambda rng: [256] * FRAMES,
    "1,000 bytes": lambda rng: [1000] * FRAMES,
    "8 to 256 bytes, no two alike": lambda rng: rng.sample(range(8, 257), FRAMES),
}


def solves(rng: random.Random, lengths: list[int]) -> bool:
    """A random model and layout, with one frame damaged. The answer must predict a new frame."""
    width, header = rng.choice([8, 12, 16, 24, 32]), rng.randrange(4)
    poly, init, xorout = (rng.getrandbits(width) for _ in range(3))
    reflected, size = rng.random() < 0.5, (width + 7) // 8
    crc = anycrc.CRC(width, poly | 1, init, reflected, reflected, xorout)
    way = rng.choice([1, -1])
    *messages, new = (rng.randbytes(length - size - header) for length in [*lengths, lengths[0]])
    frames = [
        bytearray(rng.randbytes(header) + message + crc.calc(message).to_bytes(size)[::way])
        for message in messages
    ]
    wrong = rng.randrange(len(frames))
    frames[wrong][rng.randrange(header, len(frames[wrong]))] ^= 1 << rng.randrange(8)
    for best in picofec.identify(frames).matches[:1]:
        named = [frame.number for frame in best.damaged] == [wrong + 1]
        return named and best.code.compute(new) == crc.calc(new)
    return False


def main(trials: int) -> None:
    rng = random.Random(1)
    picofec.identify([b"load the catalogue"])
    for name, lengths in LENGTHS.items():
        solved, seconds = 0, []
        for _ in range(trials):
            start = time.process_time()
            solved += solves(rng, lengths(rng))
            seconds.append(time.process_time() - start)
        median, most = sorted(seconds)[trials // 2], max(seconds)
        print(f"{name}: {solved} of {trials} solved, median {median:.2f} s, at most {most:.2f} s")
    for size in 32, 1000:  # with no check to find, and in digits, which are tried as text too
        start = time.process_time()
        picofec.identify([rng.randbytes(size).hex() for _ in range(10)])
        print(f"10 random frames of {size:,} bytes: {time.process_time() - start:.2f} s")
    for count in 1, 2, 3, 4, 6, FRAMES:
        captures = ([rng.randbytes(8) for _ in range(count)] for _ in range(4 * trials))
        matched = sum(bool(picofec.identify(frames).matches) for frames in captures)
        print(f"{count} random frames: {matched} of {4 * trials} matched")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 50)
