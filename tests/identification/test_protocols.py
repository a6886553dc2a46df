"""Frames of made-up and of real protocols. The printed programs must judge further ones rightly."""

import functools
import operator
import random
import shutil

import pytest
from crccheck.crc import Crc8Nrsc5, Crc8SaeJ1850, Crc16Arc, Crc16IbmSdlc, Crc16Mcrf4Xx, Crc16Xmodem
from crccheck.crc import Crc32IsoHdlc as Crc32

import compiled
from picofec import MismatchError, code, identify
from picofec.identification import program
from scripts import run_virtual
from single_sums import SingleSum

LIN = SingleSum("sum", 8, carry=True, inverted=True)
INTERNET = SingleSum("sum", 16, "be16", carry=True, inverted=True)
MAVLINK = {0: (9, 50), 30: (28, 39), 42: (2, 28), 33: (28, 104)}  # the length, and CRC_EXTRA


def some(rng, fewest=5, most=9, among=b""):
    """Random bytes, of which many are `among` those."""
    choices = [*range(256), *among * 40]
    return bytes(rng.choices(choices, k=rng.randint(fewest, most)))


def then(data, check, size=1, order="big"):
    return data + (check(data) % 256**size).to_bytes(size, order)


def xor(data):
    return functools.reduce(operator.xor, data)


def digest(data, generator, key):
    total = 0
    for bit in "".join(f"{byte:08b}" for byte in data):
        total ^= key * int(bit)
        key = key >> 1 ^ generator * (key & 1)
    return total


def escaped(data, table):
    return b"".join(table.get(byte, bytes([byte])) for byte in data)


def cobs(data):
    return b"".join(bytes([len(block) + 1]) + block for block in data.split(b"\0")) + b"\0"


def nibbles(rng):
    data = rng.randbytes(5)
    return data[:4] + bytes([data[4] & 0xF0 | sum(int(n, 16) for n in data.hex()[:9]) + 5 & 15])


def check_in_byte_0(rng):
    data = rng.randbytes(7)
    return bytes([Crc8SaeJ1850.calc(data)]) + data


def icmp(rng):
    rest = some(rng)
    return b"\x08\0" + INTERNET.compute(b"\x08\0\0\0" + rest).to_bytes(2) + rest


def crc_in_the_middle(rng):
    head, rest = rng.randbytes(3), some(rng)
    return head + Crc16Xmodem.calc(head + rest).to_bytes(2) + rest


def mavlink(rng):
    kind = rng.choice(list(MAVLINK))
    length, extra = MAVLINK[kind]
    data = bytes([length, rng.randrange(256), 1, 1, kind]) + rng.randbytes(length)
    return b"\xfe" + data + Crc16Mcrf4Xx.calc(data + bytes([extra])).to_bytes(2, "little")


def hdlc(rng):
    data = then(some(rng, among=b"~}"), Crc16IbmSdlc.calc, 2, "little")
    return b"~" + escaped(data, {0x7E: b"}^", 0x7D: b"}]"}) + b"~"


def slip(rng):
    data = then(some(rng, among=b"\xc0\xdb"), Crc32.calc, 4, "little")
    return escaped(data, {0xC0: b"\xdb\xdc", 0xDB: b"\xdb\xdd"}) + b"\xc0"


def df1(rng):
    data = some(rng, among=b"\x10")
    check = Crc16Arc.calc(data + b"\x03").to_bytes(2, "little")
    return b"\x10\x02" + escaped(data, {0x10: b"\x10\x10"}) + b"\x10\x03" + check


def in_digits(rng):
    text = some(rng).hex().upper().encode()
    return b"~" + text + b"%04X\r" % (-sum(text) & 0xFFFF)


PROTOCOLS = {
    "checksum:xor,inverted": lambda rng: then(some(rng), lambda data: xor(data) ^ 0xFF),
    "checksum:sum8,start=0x55": lambda rng: then(some(rng), lambda data: sum(data) + 0x55),
    "checksum:sum8,start=0xb6,negated": lambda rng: then(some(rng), lambda it: 0x4A - sum(it)),
    "checksum:sum8,xorout=0x5a": lambda rng: then(some(rng), lambda data: sum(data) ^ 0x5A),
    "checksum:sum8,reflect": lambda rng: then(some(rng), SingleSum("sum", 8, reflect=True).compute),
    "checksum:sum16,of=le16,order=little": lambda rng: then(
        some(rng), SingleSum("sum", 16, "le16").compute, 2, "little"
    ),
    "checksum:sum4,start=0x5": nibbles,
    "checksum:lin": lambda rng: b"\x3c" + then(rng.randbytes(8), LIN.compute),
    "checksum:sum16,negated": in_digits,
    "checksum:internet": icmp,
    "checksum:xor": lambda rng: b"\x02" + then(rng.randbytes(5), xor).hex().encode() + b"\x03",
    "checksum:sum8": lambda rng: then(some(rng), sum) + rng.randbytes(1),
    "crc:CRC-8/SAE-J1850": check_in_byte_0,
    "crc:CRC-16/XMODEM": crc_in_the_middle,
    "crc:CRC-16/MCRF4XX": mavlink,
    "crc:CRC-16/IBM-SDLC": hdlc,
    "crc:CRC-32/ISO-HDLC": slip,
    "crc:CRC-16/ARC": df1,
    "crc:CRC-8/NRSC-5": lambda rng: cobs(then(some(rng, among=b"\0"), Crc8Nrsc5.calc)),
    "LFSR digest, generator 0x98, key 0x3e": lambda rng: then(
        rng.randbytes(6), lambda data: digest(data, 0x98, 0x3E)
    ),
    "LFSR digest, generator 0x8810, key 0xba95, XORed with 0x6df1": lambda rng: (
        (digest(data := rng.randbytes(9), 0x8810, 0xBA95) ^ 0x6DF1).to_bytes(2) + data
    ),
}


def in_c(folder, source, frames):
    calls = "".join(
        f"{{ const uint8_t f[] = {{{str(list(frame) or [0])[1:-1]}}}; "
        f"putchar('0' + is_intact(f, {len(frame)})); }}\n"
        for frame in frames
    )
    (folder / "main.c").write_text(f"{source}\n#include <stdio.h>\nint main(void) {{\n{calls}}}\n")
    compiled.call(*compiled.SANITIZED, *compiled.STRICT, "main.c", "-o", "main", folder=folder)
    return [digit == ord("1") for digit in compiled.call(folder / "main")[0]]


def judged(match, frames, folder):
    """What the MicroPython says of each frame. The C must agree."""
    lines = run_virtual(f"{match.micropython}\nfor f in {frames}: print(is_intact(bytearray(f)))")
    verdicts = [line == "True" for line in lines.split()]
    assert not shutil.which("gcc") or in_c(folder, match.c, frames) == verdicts
    return verdicts


@pytest.mark.parametrize("rule", PROTOCOLS)
@pytest.mark.thorough(but_one_in=5)
def test_the_rule_is_found_and_holds_for_further_frames(rule, tmp_path):
    rng = random.Random(rule)
    *given, a, b, c = (PROTOCOLS[rule](rng) for _ in range(17))
    best = identify(given).matches[0]
    assert (best.spec or str(best.code), best.damaged) == (rule, ())
    assert best.spec is None or code(best.spec).spec == rule
    wrong = a[:3] + bytes([a[3] ^ 4]) + a[4:]
    assert judged(best, [a, b, c, wrong, a[:1], b""], tmp_path) == [True] * 3 + [False] * 3


def battery(data):
    return b"\xdd\xa5" + then(data, lambda data: -sum(data), 2) + b"\x77"


def test_a_high_byte_that_never_moves_is_a_part_of_the_check_and_its_rivals_are_listed():
    found = identify([battery(bytes([n, n % 3, *range(n, n + n % 3)])) for n in range(3, 13)])
    best, *others = found.matches
    assert (best.spec, best.covers) == ("checksum:sum16,negated", slice(2, -3))
    assert "checksum:sum8-inverted" in [match.spec for match in others]
    assert "best large ones" in found.doubts[0]


def test_a_frame_that_a_rule_explains_is_not_called_damaged():
    bodies = [bytes([n, 1, 7 * n]) for n in range(3, 12)] + [b"\x04\x02\xf0\xe1"]
    matches = identify(map(battery, bodies)).matches
    assert (matches[0].spec, matches[0].damaged) == ("checksum:sum16,negated", ())


def test_a_sum_that_comes_to_a_constant_says_that_its_place_is_open():
    rng = random.Random(1)
    assert "cannot show where" in " ".join(identify([icmp(rng) for _ in range(6)]).doubts)


def test_a_wide_sum_at_the_end_goes_before_the_narrow_one_that_it_implies():
    rng = random.Random(1)
    sticks = [
        b"\x20\x40" + bytes([rng.randrange(200, 240), 5, rng.randrange(40), 5]) for _ in range(6)
    ]
    best = identify(then(each, lambda data: ~sum(data), 2, "little") for each in sticks).matches[0]
    assert best.spec == "checksum:sum16,inverted,order=little"


def test_flags_with_no_escape_between_them_leave_the_stuffing_open():
    frames = [b"~" + then(b"A%dB" % n**3, Crc16IbmSdlc.calc, 2, "little") + b"~" for n in range(5)]
    found = identify(frames)
    assert [match.layout.wrapping.name for match in found.matches] == ["hdlc", ""]
    assert "whose data has 7d" in found.doubts[0]


def test_a_text_frame_passes_with_its_line_end_or_without(tmp_path):
    *given, new = (b"T=%d;" % n**3 + b"%04X" % Crc16Xmodem.calc(b"T=%d;" % n**3) for n in range(6))
    best = identify([frame.decode() for frame in given]).matches[0]
    assert judged(best, [new, new + b"\r\n", new[:-1] + b"?"], tmp_path) == [True, True, False]


def test_modbus_ascii_passes_as_it_is_on_the_line_and_decoded(tmp_path):
    best = identify([":0300300002337A1E", ":1103006B00037E", ":010300000001FB"]).matches[0]
    frames = [b":010300000002FA\r\n", bytes.fromhex("010300000002FA"), b":010300000002FB\r\n"]
    frames += [b" :010300000002FA ", b":01 03 00 00 00 02 FA", b":010300000002FA0", b":\xff\xfe"]
    assert judged(best, frames, tmp_path) == [True, True, False, True, False, False, False]


def test_a_check_that_ends_inside_a_byte_is_found_from_the_count_of_bits(tmp_path):
    rng = random.Random(1)
    words = [then(rng.getrandbits(28).to_bytes(4), Crc8SaeJ1850.calc) for _ in "12345"]
    best = identify([f"{{36}}{word.hex()[1:]}" for word in words[1:]]).matches[0]
    assert judged(best, [bytes.fromhex(words[0].hex()[1:] + "0")], tmp_path) == [True]


def test_a_program_that_disagrees_with_the_search_is_not_shown(monkeypatch):
    monkeypatch.setattr(program, "source", lambda *_: "def is_intact(frame): return False")
    with pytest.raises(MismatchError, match="frame 1"):
        _ = identify(["01030000000AC5CD", "1103006B00037687"]).matches[0].micropython
