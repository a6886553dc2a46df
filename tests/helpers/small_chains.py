"""Random small chains of every family, and what their decoders make of every pattern of errors."""

import random
from functools import cache
from itertools import combinations
from math import comb, inf
from typing import NamedTuple

import numpy as np

from picofec import code
from picofec.algebra.bits import binary
from picofec.codes.base import CLEAN, DETECTED, Frames
from picofec.errors import InputError

CRCS = "CRC-3/GSM", "CRC-3/ROHC", "CRC-4/G-704", "CRC-5/USB", "CRC-6/DARC", "CRC-8/MAXIM-DOW"
HAMMING_SIZES = (3, 1), (5, 2), (6, 3), (7, 4), (9, 5), (12, 8), (15, 11), (21, 16)
GENERATORS = (3, "111"), (7, "1011"), (7, "11101"), (9, "1001001"), (15, "111010001")

_stage = cache(code)


def _rows(draw, count, width):
    return "/".join(f"{row:0{width}b}" for row in draw.sample(range(1 << width), count))


def _maybe(draw, *options):
    return draw.choice(["", *options])


def _hamming(family, extra, *options):
    def spec(draw):
        n, k = draw.choice(HAMMING_SIZES)
        return f"{family}:{n + extra},{k}{_maybe(draw, *options)}"

    return spec


def _crc(draw):
    width = draw.randint(1, 10)
    model = (
        f"width={width},poly={draw.randrange(1, 1 << width)},init={draw.getrandbits(width)}"
        + _maybe(draw, ",refin", ",refout", ",refin,refout")
    )
    return f"crc:{draw.choice([model, draw.choice(CRCS)])}{_maybe(draw, ',correct')}"


def _rs(draw):
    k = draw.randint(1, 4)
    return f"rs:{k + draw.randint(1, 4)},{k}{_maybe(draw, ',fcr=1', ',prim=0xb')}"


def _conv(draw):
    generators = ",".join(f"{draw.randint(1, 15):o}" for _ in range(draw.randint(2, 3)))
    return f"conv:{generators}{_maybe(draw, '', ',puncture=111110', ',tail=none')}"


# Each draws a spec of its family, which need not exist.
STAGES = {
    "none": lambda draw: "none",
    "parity": lambda draw: f"parity:{draw.randint(1, 9)}{_maybe(draw, ',odd')}",
    "parity2d": lambda draw: (
        f"parity2d:{draw.randint(1, 3)}x{draw.randint(1, 4)}"
        + _maybe(draw, ",rows=odd", ",columns=odd")
    ),
    "repeat": lambda draw: f"repeat:{draw.randint(2, 5)},block={draw.choice([1, 1, 2, 3, 8])}",
    "hamming": _hamming("hamming", 0, ",layout=cyclic", ",odd"),
    "secded": _hamming("secded", 1, ",layout=cyclic", ",odd"),
    "hsiao": _hamming("hsiao", 1),
    "crc": _crc,
    "checksum": lambda draw: "checksum:" + draw.choice(["sum8", "xor", "lrc", "fletcher16"]),
    "linear": lambda draw: (
        f"linear:{draw.choice('GH')}={_rows(draw, draw.randint(1, 4), draw.randint(3, 8))}"
    ),
    "codebook": lambda draw: f"codebook:{_rows(draw, draw.choice([2, 4, 8]), draw.randint(3, 7))}",
    "cyclic": lambda draw: (
        "cyclic:{},g={}".format(*draw.choice(GENERATORS))
        + _maybe(draw, ",shorten=1")
        + _maybe(draw, ",detect")
    ),
    "golay": lambda draw: f"golay:{draw.choice([23, 24])}",
    "bch": lambda draw: (
        "bch:"
        + draw.choice(["7,4", "9,1", "12,4", "15,7", "15,5", "18,8"])
        + _maybe(draw, ",extend", ",nand")
    ),
    "rs": _rs,
    "conv": _conv,
    "interleave": lambda draw: f"interleave:{draw.randint(2, 5)},symbol={draw.choice([1, 3, 8])}",
    "scramble": lambda draw: "scramble:" + draw.choice(["pn9", "mask=110", "g=111,multiplicative"]),
}


@cache
def _size(spec, length):
    """The bits that a stage sends, or no end of them if it does not exist or refuses."""
    try:
        return _stage(spec).encode_frames(np.zeros((1, length), np.uint8)).size
    except InputError:
        return inf


def chains(seed, count, most_bits, lengths=range(1, 20), stages=(1, 2, 2, 3, 4), first=STAGES):
    """Specs and message lengths, whose codewords have at most so many bits."""
    draw, found = random.Random(seed), []
    while len(found) < count:
        families = [draw.choice([*first]), *draw.choices([*STAGES], k=draw.choice(stages) - 1)]
        specs, length = [STAGES[name](draw) for name in families], draw.choice(lengths)
        size = length
        for spec in specs:
            size = _size(spec, size) if size <= most_bits else size
        if size <= most_bits:
            found.append(("+".join(specs), length))
    return found


class Fates(NamedTuple):
    """A row for each message, and a column for each pattern."""

    lost: np.ndarray
    wrong_share: np.ndarray  # of the message's bits
    undetected: np.ndarray
    clean: np.ndarray


def fates(subject, messages, patterns, erasing=False):
    sent = messages.repeat(len(patterns), axis=0)
    words = subject.encode_frames(messages).repeat(len(patterns), axis=0)
    noise = np.tile(patterns, (len(messages), 1))
    received = Frames(words & ~noise, noise == 1) if erasing else Frames(words ^ noise)
    decoded = subject.decode_frames(received, messages.shape[1])
    wrong, detected = decoded.messages.bits != sent, decoded.status == DETECTED
    is_wrong = wrong.any(axis=1)
    found = detected | is_wrong, wrong.mean(axis=1), is_wrong & ~detected, decoded.status == CLEAN
    return Fates(*(each.reshape(len(messages), -1) for each in found))


def every_word(size):
    return binary(np.arange(1 << size), size)


def of_weight(size, weight, most):
    """Every pattern of so many errors. If they are more than `most`, so many that lie close."""
    if comb(size, weight) <= most:
        places = np.array(list(combinations(range(size), weight)), int)
    else:
        rng = np.random.default_rng(1)
        centres = rng.integers(0, size, (most, 3, 1))
        near = np.abs(np.arange(size) - centres).min(axis=1)
        places = (near + rng.uniform(0, 12, near.shape)).argsort(axis=1)[:, :weight]
    patterns = np.zeros((len(places), size), np.uint8)
    np.put_along_axis(patterns, places, 1, axis=1)
    return patterns


def true_rates(subject, length, p, erasing=False, messages=None):
    """fer, ber and undetected, from every pattern of noise on each message: by default, on all."""
    patterns = every_word(subject.encoded_length(length))
    chances = np.where(patterns, p, 1 - p).prod(axis=1)
    found = fates(subject, every_word(length) if messages is None else messages, patterns, erasing)
    return [float(each.mean(axis=0) @ chances) for each in found[:3]]
