"""Frames come from crccheck, zlib and published examples, never from our own encoders."""

import functools
import operator
import random
import zlib

import pytest
from crccheck.crc import ALLCRCCLASSES, Crc16Modbus, Crc16Xmodem, Crc32Mpeg2, CrcBase

from picofec import code, identify
from picofec.codes.checksum import ChecksumCode
from picofec.identification import cuts, known, sums, wrappings
from scripts import run_virtual

NMEA = [
    "$GPGGA,123519,4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,*47",
    "$GPRMC,123519,A,4807.038,N,01131.000,E,022.4,084.4,230394,003.1,W*6A",
    "$GPGSA,A,3,04,05,,09,12,,,24,,,,,2.5,1.3,2.1*39",
]
MODBUS = ["01 03 00 00 00 0A C5 CD", "11 03 00 6B 00 03 76 87", "01 04 02 FF FF B8 80"]
LENGTHS = {
    "one": [12] * 8,
    "two": [9, 10] * 4,
    "all different": [5, 6, 8, 11, 17, 18, 24, 31],
}


def payloads(seed, lengths):
    rng = random.Random(seed)
    return [rng.randbytes(length) for length in lengths]


def with_crc(crc, messages, order="big", shift=0):
    size = (crc.width() + 7) // 8
    return [each + (crc.calc(each) << shift).to_bytes(size, order) for each in messages]


def model(width, poly, init, refin=False, refout=False, xorout=0):
    names = "_width", "_poly", "_initvalue", "_reflect_input", "_reflect_output", "_xor_output"
    values = width, poly, init, refin, refout, xorout
    return type("Model", (CrcBase,), dict(zip(names, values, strict=True)))


def random_crc(rng, width):
    poly, init, xorout = (rng.getrandbits(width) for _ in range(3))
    refin = rng.random() < 0.5
    return model(width, poly | 1, init, refin, refin ^ (rng.random() < 0.2), xorout)


def damaged(frame, rng):
    at = rng.randrange(len(frame))
    return frame[:at] + bytes([frame[at] ^ rng.randrange(1, 256)]) + frame[at + 1 :]


@pytest.mark.parametrize(
    ("frames", "spec", "covers"),
    [
        (MODBUS, "crc:CRC-16/MODBUS", (0, -2)),
        (MODBUS[:1], "crc:CRC-16/MODBUS", (0, -2)),
        (NMEA, "checksum:xor", (1, -3)),
        ([line.encode() + b"\r\n" for line in NMEA], "checksum:xor", (1, -5)),
        (["BE EF 92", "00 00 81", "66 66 93", "80 00 A2"], "crc:CRC-8/NRSC-5", (0, -1)),
        (["02 1C B8 01 00 00 00 A2", "28 FF 4C 60 91 16 04 B4"], "crc:CRC-8/MAXIM-DOW", (0, -1)),
        (["40 00 00 00 00 95", "48 00 00 01 AA 87", "77 00 00 00 00 65"], "crc:CRC-7/MMC", (0, -1)),
        ([":0300300002337A1E", ":1103006B00037E", ":010300000001FB"], "checksum:lrc", (0, -1)),
    ],
)
@pytest.mark.thorough(but_one_in=2)
def test_the_frames_of_real_devices(frames, spec, covers):
    best = identify(frames).matches[0]
    assert (best.spec, best.covers, best.damaged) == (spec, slice(*covers), ())


@pytest.mark.parametrize("crc", ALLCRCCLASSES, ids=lambda crc: crc._names[0])
@pytest.mark.thorough(but_one_in=2)
def test_every_catalogue_crc(crc):
    rng = random.Random(crc._names[0])
    order, shift = rng.choice(["big", "little"]), rng.choice([0, -crc.width() % 8])
    messages = payloads(1, [3, 4, 5] + [4] * (80 // crc.width()))
    ways = [wrappings.Way(wrappings.NONE)]
    every = cuts.of(with_crc(crc, messages, order, shift), ways, [crc.width()])
    found = [fit.code for cut in every for fit in known.search(cut)]
    assert code(f"crc:{crc._names[0]},order={order}").spec in [each.spec for each in found]


@pytest.mark.parametrize(
    ("spec", "check"),
    [
        ("checksum:sum8", lambda data: bytes([sum(data) % 256])),
        ("checksum:xor", lambda data: bytes([functools.reduce(operator.xor, data)])),
        ("checksum:sum16,order=little", lambda data: sum(data).to_bytes(2, "little")),
        ("checksum:adler32", lambda data: zlib.adler32(data).to_bytes(4)),
        ("crc:CRC-32/ISO-HDLC,order=big", lambda data: zlib.crc32(data).to_bytes(4)),
        (
            "crc:stm32",
            lambda data: Crc32Mpeg2.calc(data[3::-1] + data[:3:-1]).to_bytes(4, "little"),
        ),
    ],
)
@pytest.mark.thorough(but_one_in=2)
def test_a_check_between_a_header_and_delimiters(spec, check):
    messages, headers = payloads(2, [8] * 6), payloads(3, [3] * 6)
    frames = [a + b + b"\x03" + check(b) + b"\r\n" for a, b in zip(headers, messages, strict=True)]
    best = identify(frames).matches[0]
    assert best.spec == code(spec).spec
    assert [frame[best.covers] for frame in frames] == messages
    assert (best.layout.gap, best.layout.trailer) == (b"\x03", b"\r\n")


@pytest.mark.parametrize("lengths", LENGTHS)
@pytest.mark.parametrize("width", [7, 8, 12, 16, 24, 32])
@pytest.mark.thorough(but_one_in=6)
def test_a_random_crc_is_solved_and_predicts_other_frames(width, lengths):
    rng = random.Random(f"{width} {lengths}")
    crc, order, header = random_crc(rng, width), rng.choice(["big", "little"]), rng.randrange(3)
    frames = with_crc(crc, payloads(width, LENGTHS[lengths]), order)
    best = identify([rng.randbytes(header) + frame for frame in frames]).matches[0]
    assert not best.known and best.covers.start == header and not best.damaged
    for message in payloads(0, [12] * 3 if lengths == "one" else [1, 12, 40]):
        assert code(best.spec).compute(message) == crc.calc(message)


@pytest.mark.parametrize("lengths", LENGTHS)
@pytest.mark.parametrize("place", range(8))
@pytest.mark.thorough(but_one_in=6)
def test_a_damaged_frame_is_named_wherever_it_stands(place, lengths):
    rng = random.Random(place)
    for crc in [random_crc(rng, 32), Crc16Modbus][: 2 if lengths == "one" else 1]:
        frames = with_crc(crc, payloads(place, LENGTHS[lengths]))
        frames[place] = damaged(frames[place], rng)
        best = identify(frames).matches[0]
        assert code(best.spec).model.poly == crc.poly()
        assert [frame.number for frame in best.damaged] == [place + 1]


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.thorough(but_one_in=4)
def test_three_frames_are_enough_though_their_gcd_has_spare_factors(seed):
    crc = random_crc(random.Random(seed), 32)
    found = identify(with_crc(crc, payloads(seed, [10] * 3)))
    assert crc.poly() in [code(match.spec).model.poly for match in found.matches]


@pytest.mark.parametrize("count", [1, 2, 3, 4, 6, 20])
@pytest.mark.thorough(but_one_in=6)
def test_random_bytes_give_no_match(count):
    for seed in range(4):
        lengths = [8] * count if seed % 2 else range(6, 6 + count)
        assert not identify(payloads(seed, lengths)).matches


@pytest.mark.parametrize(
    "frames",
    [
        [each + b"\r\n" for each in payloads(1, [6] * 12)],
        [each + bytes(4) for each in payloads(1, [6] * 12)],
        [each + n.to_bytes(2) for n, each in enumerate(payloads(1, [6] * 12))],
        [b"\xaa\x55" + n.to_bytes(4, "little") for n in range(30)],
        [bytes([0, 0, n, n]) for n in range(30)],
        [bytes([7, n, 1, n + 8]) for n in range(30)],
        [bytes([7, n, 0, 2 * n]) for n in range(30)],
        [bytes(length) for length in range(4, 20)],
        [b"\xff" * length for length in range(4, 20)],
        [bytes(length) + bytes([length]) for length in range(4, 20)],
    ],
)
@pytest.mark.thorough(but_one_in=6)
def test_delimiters_counters_and_padding_are_no_check(frames):
    assert not identify(frames).matches


VALUES = random.Random(2).sample(range(256), 20)


@pytest.mark.parametrize(
    "frames",
    [
        [bytes([a, a ^ 255, b, b ^ 255]) for a, b in zip(VALUES[10:], VALUES, strict=False)],  # NEC
        [bytes([0xAA, 1, n, 0, n ^ (n == VALUES[3])]) for n in VALUES],
        [*(bytes([0xAA, n, 0, n + 9]) for n in range(20)), b"\x55\x07\x01\x02\x03"],
    ],
)
@pytest.mark.thorough(but_one_in=3)
def test_some_bits_of_a_byte_that_follows_another_are_no_check(frames):
    assert not identify(frames).matches


def test_no_frame_is_called_damaged_that_a_weaker_rule_explains():
    messages = ["0c5a1b000000b12a0200000127", "03d700d8", "0c2f230000008632020000012a", "03d700da"]
    found = identify([m + bytes([sum(m, 0x5A) % 256, 0x16]) for m in map(bytes.fromhex, messages)])
    best = (found.matches or found.hints)[0]
    assert (best.spec, best.damaged) == ("checksum:sum8,start=0x5a", ())


def test_frames_that_differ_only_in_a_counter_are_said_to_be_too_alike():
    found = identify([m + bytes([sum(m, 0x5A) % 256]) for m in (b"KH%c" % n for n in range(10))])
    assert not found.matches and "several bytes" in found.doubts[0]


@pytest.mark.parametrize(("count", "width"), [(1, 8), (1000, 4)])
def test_few_sums_get_past_the_screening(monkeypatch, count, width):
    computed = []
    monkeypatch.setattr(ChecksumCode, "compute", lambda _, data: computed.append(data) or 0)
    every = cuts.of(payloads(1, [8] * count), [wrappings.Way(wrappings.NONE)], [width])
    for cut in every:
        list(sums.search(cut))
    assert len(computed) < len(every)


def test_duplicates_add_no_evidence():
    once, often = identify(MODBUS[:1]), identify(MODBUS[:1] * 9)
    assert often.distinct == 1 and often.matches[0].chance == once.matches[0].chance
    # At least as likely as one of the catalogue's 31 CRCs of 16 bits, in one of two orders.
    assert 2 * 31 / 2**16 < once.matches[0].chance < 0.01
    assert "weak evidence" in once.doubts[0]


@pytest.mark.parametrize(
    ("poly", "lengths", "warning"),
    [
        (0x2F15, [8] * 6, "init cannot be told from xorout"),
        (0x8005, [8, 9] * 3, "x+1 divides the polynomial, so 2 pairs"),
        (0x8005, [8] * 5 + [9], "depend on frame 6"),
        (0x0005, [8, 11] * 3, "multiples of 3 bytes"),
    ],
)
def test_what_the_frames_leave_open_is_reported(poly, lengths, warning):
    crc = model(16, poly, 0x1234, False, False, 0x4321)
    assert warning in " ".join(identify(with_crc(crc, payloads(4, lengths))).doubts)


def test_a_constant_header_is_left_out_if_that_makes_the_model_simpler():
    for crc in Crc16Xmodem, model(16, 0x2F15, 0xFFFF):
        found = identify([b"\xaa\x55" + each for each in with_crc(crc, payloads(5, [6, 7] * 4))])
        best = found.matches[0]
        assert best.covers.start == 2 and code(best.spec).model.init == crc.initvalue()
        assert "Every frame starts with aa 55" in " ".join(found.doubts)


@pytest.mark.thorough
def test_the_micropython_tells_intact_frames_from_damaged_ones():
    messages = payloads(6, [8] * 8)
    twelve = model(12, 0x80F, 0, False, True, 0)
    captures = [
        [bytes.fromhex(frame) for frame in MODBUS],
        [line.encode() + b"\r\n" for line in NMEA],
        [b"\x7e" + each + b"\x7e" for each in with_crc(random_crc(random.Random(1), 24), messages)],
        with_crc(Crc16Xmodem, messages, "little"),
        with_crc(twelve, messages),
        with_crc(twelve, messages, shift=4),
        [each[:-1] + bytes([each[-1] << 4]) for each in with_crc(twelve, messages, "little")],
        [m + Crc32Mpeg2.calc(m[3::-1] + m[:3:-1]).to_bytes(4, "little") for m in messages],
    ]
    source = ""
    for frames in captures:
        wrong = frames[0][:3] + b"?" + frames[0][4:]
        source += identify(frames).matches[0].micropython
        source += f"\nprint(all(map(is_intact, {frames})), is_intact({wrong}))\n"
    assert run_virtual(source).splitlines() == ["True False"] * len(captures)


def test_a_byte_that_is_always_zero_is_not_taken_for_half_of_the_check():
    dht11 = identify(["28 00 16 00 3E", "29 00 17 00 40", "2A 00 18 00 42", "2B 00 16 00 41"])
    assert dht11.matches[0].spec == "checksum:sum8"
    assert "checksum:sum16" in [match.spec for match in dht11.matches]
    assert "best large ones" in dht11.doubts[0]
    (match,) = identify([f"{frame} 00" for frame in MODBUS]).matches
    assert (match.spec, match.layout.trailer) == ("crc:CRC-16/MODBUS", b"\0")
