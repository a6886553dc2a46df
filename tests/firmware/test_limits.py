"""Each class of `fec` with its default arguments, and at the edge of each of its limits."""

import ast

import pytest

import picofec
from picofec.codes import FAMILIES
from scripts import run_virtual

PRELUDE = "".join("from {} import {}\n".format(*it.firmware_class()) for it in FAMILIES.values())
MESSAGE = bytes(range(7, 200, 5))
DEFAULTS = {
    "Uncoded()": "none",
    "Parity()": "parity:8",
    "Parity2d()": "parity2d:7x7",
    "Repeat()": "repeat:3",
    "Hamming()": "hamming:7,4",
    "Secded()": "secded:13,8",
    "Hsiao()": "hsiao:72,64",
    "Crc(width=8, poly=7)": "crc:CRC-8/SMBUS",
    "Cyclic(7, 11)": "cyclic:7,g=1011",
    "Golay()": "golay:24",
    "Bch()": "bch:15,7",
    "ReedSolomon()": "rs:255,223",
    "Convolutional()": "conv:171,133",
    "Interleave(3)": "interleave:3",
}
# A call, the last value that it takes, the first that it refuses, and a word of that refusal.
EDGES = [
    ("Parity({})", 1, 0, "block"),
    ("Parity({}, engine='pio')", 31, 32, "at most 31"),
    ("Parity2d({}, 1)", 1, 0, "512"),
    ("Parity2d(1, {})", 1, 0, "512"),
    ("Parity2d({})", (15, 31), (18, 26), "512"),
    ("Repeat(2, {})", 1024, 1025, "2048"),
    ("Hamming({})", (3, 1), (2, 0), "247"),
    ("Hamming({})", (255, 247), (256, 248), "247"),
    ("Hamming({}, engine='pio')", (31, 26), (33, 27), "26"),
    ("Hsiao({})", (4, 1), (3, 0), "247"),
    ("Hsiao({})", (256, 247), (257, 248), "247"),
    ("Crc(width={}, poly=1)", 1, 0, "width"),
    ("Crc(width={}, poly=1)", 128, 129, "width"),
    ("Crc(width={}, poly=1, engine='pio')", 32, 33, "32 bits"),
    ("Linear({!r})", "110/011", "10/01", "longer"),
    ("Linear(H='1' * {})", 255, 256, "longer"),
    ("Linear('1' * {})", 15, 16, "room for 14"),
    ("Codebook({!r})", "0/1", "0", "1024"),
    ("Codebook('/'.join('{{:012b}}'.format(i) for i in range({})))", 1024, 2048, "1024"),
    ("Cyclic({}, 3)", 255, 256, "255"),
    ("Cyclic(7, 11, {})", 3, 4, "message bit"),
    ("Cyclic(7, 11, {})", 0, -1, "message bit"),
    ("Golay({})", 23, 22, "23 or 24"),
    ("Golay({})", 24, 25, "23 or 24"),
    ("Bch({})", (8191, 8178), (8192, 8179), "8191"),
    ("Bch({})", (3, 1), (2, 0), "no BCH"),
    ("ReedSolomon({}, 250)", 255, 256, "255"),
    ("ReedSolomon(5, {})", 4, 5, "255"),
    ("ReedSolomon(5, {})", 1, 0, "255"),
    ("ReedSolomon(5, 3, fcr={})", 254, 255, "255"),
    ("ReedSolomon(5, 3, fcr={})", 0, -1, "255"),
    ("ReedSolomon(5, 3, generator={})", 254, 256, "255"),
    ("ReedSolomon(5, 3, generator={})", 2, 1, "primitive"),
    ("Convolutional((1, {}))", 511, 512, "9 bits"),
    ("Convolutional((1, {}))", 2, 1, "9 bits"),
    ("Convolutional((7, {}))", 1, 0, "9 bits"),
    ("Convolutional([7] * {})", 3, 4, "three"),
    ("Scramble(g={})", 0x80000009, 0x100000009, "31"),
    ("Scramble(g=0b1011, seed={})", 7, 8, "seed"),
    ("Scramble(g=0b1011, seed={})", 1, 0, "seed"),
    ("Scramble(mask='1' * {})", 8192, 8193, "8192"),
    ("Interleave({})", 1, 0, "depth"),
    ("Interleave({})", 65536, 65537, "depth"),
    ("Interleave(2, {})", 1, 0, "symbol"),
    ("Interleave(2, {})", 2048, 2049, "symbol"),
]


def spelt(call, value):
    return call.format(repr(value)[1:-1] if isinstance(value, tuple) else value)


def test_the_defaults():
    printed = run_virtual(
        f"{PRELUDE}print([bytes(eval(c).encode({MESSAGE})) for c in {[*DEFAULTS]}])"
    )
    expected = [picofec.code(spec).encode(MESSAGE).data for spec in DEFAULTS.values()]
    assert ast.literal_eval(printed) == expected


@pytest.fixture(scope="module")
def outcomes():
    calls = [spelt(call, value) for call, *values, _ in EDGES for value in values]
    printed = run_virtual(f"""{PRELUDE}
for call in {calls}:
    try:
        eval(call)
        print("taken")
    except ValueError as error:
        print("refused:", error)
""")
    return dict(zip(calls, printed.splitlines(), strict=True))


@pytest.mark.xdist_group("limits")
@pytest.mark.parametrize(("call", "taken", "refused", "cause"), EDGES)
def test_the_edge_of_a_limit(outcomes, call, taken, refused, cause):
    assert outcomes[spelt(call, taken)] == "taken"
    assert cause in outcomes[spelt(call, refused)]


def test_an_output_that_is_refused_stays_as_it_was():
    printed = run_virtual(f"""{PRELUDE}
out = bytearray(b"?")
try:
    Hamming().encode_into(out, b"too long")
except ValueError:
    print(out.decode())
""")
    assert printed.strip() == "?"


def test_a_chain_names_its_engines():
    printed = run_virtual(f"""{PRELUDE}
from fec.chain import Chain
print(Chain(Parity(), Hamming()).engine, Chain(Parity(), Hamming(engine="pio")).engine)
""")
    assert printed.split() == ["cpu", "cpu+pio"]
