import random

import pytest
from scipy.stats import binom

from picofec import Bits, channels, code
from picofec.advice.candidates import candidates
from picofec.advice.snippet import micropython
from picofec.sweeps import measure
from scripts import run_virtual
from support import picofec


@pytest.mark.parametrize(
    "channel", ["bsc:0.003", "burst:1,length=40,order=lsb", "gilbert:0.001,recover=0.2"]
)
def test_the_advice_holds_on_a_board(channel, tmp_path):
    link = "--channel", channel, "--frame-bytes", 48
    advice = picofec("advise", *link, "--json").json
    overheads = [each["overhead"] for each in advice["codes"]]
    assert len(overheads) == 5 and overheads == sorted(overheads)
    assert all(each["loss"] <= 1e-6 and each["undetected"] <= 1e-12 for each in advice["codes"])
    assert advice["gap_to_capacity"] > 0
    (data := tmp_path / "data").write_bytes(random.Random(1).randbytes(48 * 100))
    run = picofec("send", data, "--code", advice["codes"][0]["code"], *link, "--seed", 1, "--json")
    assert run.status == 0 and run.json["verified"] and run.json["corrected"] > 15


def test_the_snippet_of_every_family_agrees_with_the_reference():
    frame = random.Random(1).randbytes(21)
    kinds = {(each.family, each.crc == 64): each for each in candidates(21, True)[::-1]}
    specs = [each.spec for each in kinds.values()] + ["crc:modbus+bch:58,46+interleave:4"]
    source, expected = "", []
    for spec in specs:
        word = code(spec).encode(Bits(frame))
        damaged = word.flip(9)
        result = code(spec).decode(damaged)
        source += f"{micropython(code(spec), 21)}\nprint(bytes(encode({frame})).hex())\n"
        source += f"print(bytes(decode({damaged.data}) or b'').hex())\n"
        expected += [word.hex(), "" if result.status == "detected" else result.message.hex()]
    assert run_virtual(source).splitlines() == expected


def test_the_snippet_takes_no_word_or_frame_of_another_size():
    source = micropython(code("crc:CRC-32/ISCSI+rs:16,12"), 8)
    source += """
from array import array
word = encode(b"12345678")
print([decode(each) for each in (None, b"", word[:-1], word + b"x", word + word)])
print(bytes(decode(word)), encode(array("H", b"12345678")) == word)
for frame in b"", b"1234567", b"123456789", array("H", range(8)):
    try:
        encode(frame)
    except ValueError as error:
        print(error)
"""
    assert run_virtual(source).splitlines() == [
        str([None] * 5),
        "b'12345678' True",
        *(f"a frame has 8 bytes, not {size}" for size in (0, 7, 9, 16)),
    ]


@pytest.mark.parametrize(
    ("channel", "winner"),
    [("clean", "none"), ("flip:3", "rs:14,12"), ("flip:9999", "none"), ("erasure:1e-9", "none")],
)
def test_easy_channels_get_cheap_codes(channel, winner):
    best = picofec("advise", "--channel", channel, "--frame-bytes", 8, "--json").json["codes"][0]
    assert best["codeword_bits"] <= code(winner).encoded_length(64 + 32)


def test_a_bare_code_comes_below_the_winner_with_a_warning():
    link = "--channel", "flip:3", "--frame-bytes", 8, "--top", 1
    advice = picofec("advise", *link, "--json").json
    assert [each["code"] for each in advice["codes"]] == ["crc:CRC-32/ISCSI+hamming:103,96"]
    assert advice["unguarded"]["code"] == "hamming:71,64"
    assert "stuck line" in advice["unguarded"]["warning"]


def test_a_frame_that_leaves_no_room_for_a_crc_has_no_winner():
    run = picofec("advise", "--channel", "clean", "--frame-bytes", 8190, "--json")
    assert (run.status, run.json["codes"], run.json["unguarded"]["code"]) == (1, [], "none")
    assert "shorten it" in run.json["reasons"][0]


@pytest.mark.parametrize(
    "channel",
    [
        "burst:0.05,length=254,density=1",
        "burst:0.5,length=9,density=0.1,order=lsb",
        "bsc:0.004",
        "erasure:0.02",
        "gilbert:0.001,recover=0.05,bad=1",
        "trace:0x" + "00" * 70 + "010101",  # whose rhythm no fitted channel has
    ],
    ids=lambda channel: channel.partition(":")[0],
)
def test_a_sweep_finds_the_rates_no_higher_than_advised(channel):
    link = "--channel", channel, "--frame-bytes", 32
    targets = "--max-loss", 0.1, "--max-undetected", 0.01, "--top", 1
    advice = picofec("advise", *link, *targets, "--json").json
    for stated in filter(None, [*advice["codes"], advice["unguarded"]]):
        assert stated["loss"] <= 0.1 and stated["undetected"] <= 0.01
        subject, frames = code(stated["code"]), 2000
        point = measure(subject, channels.channel(channel), 256, seed=1, frames=frames, errors=0)
        assert point.frame_errors <= binom.ppf(0.9999, frames, stated["loss"])
        assert point.undetected_errors <= binom.ppf(0.9999, frames, stated["undetected"])


def test_a_capture_that_slips_ends_with_programs_that_retry(tmp_path):
    sent = random.Random(1).randbytes(20_000)
    received = bytearray(sent)
    received[100::200] = bytes(byte ^ 4 for byte in sent[100::200])
    received.insert(15_050, sent[15_050] ^ 0xFF)
    del received[9050], received[3050]
    (tmp_path / "a").write_bytes(sent)
    (tmp_path / "b").write_text(received.hex(" ") + "\n")
    link = "--sent", tmp_path / "a", "--received", tmp_path / "b", "--frame-bytes", 32
    advice, run = picofec("advise", *link, "--json").json, picofec("advise", *link)
    assert [advice["fit"][key] for key in ("errors", "dropped", "inserted")] == [100, 2, 1]
    assert "raw" in advice["forms"]["sent"] and "hex" in advice["forms"]["received"]
    assert (run.status, advice["codes"], advice["micropython"]) == (1, [], None)
    assert advice["forms"]["received"] in run.out and "only retries" in run.out
    assert advice["board"] in run.out and advice["pc"] in run.out
    assert run.out.endswith(advice["export"] + "\n") and "--retries 4" in advice["export"]
    settings = f"retries={advice['packets']['retries']}, max_payload=32"
    assert advice["packets"]["retries"] and settings in advice["board"] and settings in advice["pc"]


@pytest.mark.parametrize(
    ("channel", "frame_bytes", "reason"),
    [
        ("clean", 8187, "up to 8,186 bytes"),
        ("erasure:0.01", 8, "plain bytes"),
        ("slip:0.5", 8, "even with 100 retries"),
    ],
)
def test_no_packets_come_with_a_reason(channel, frame_bytes, reason):
    run = picofec("advise", "--channel", channel, "--frame-bytes", frame_bytes, "--top", 1)
    assert reason in run.out and "Port(" not in run.out


def test_a_trace_is_fitted():
    run = picofec("advise", "--channel", "trace:0x" + ("00" * 500 + "b5") * 9, "--frame-bytes", 8)
    assert run.status == 0 and "yes: bursts of" in run.out


@pytest.mark.parametrize(
    ("channel", "frame_bytes", "reason"),
    [
        ("bsc:0.2", 4096, "beyond capacity"),
        ("burst:0.01,length=60000", 2, "short for these bursts"),
        ("awgn:6", 256, "too strong"),
    ],
)
def test_no_answer_comes_with_a_reason(channel, frame_bytes, reason):
    run = picofec("advise", "--channel", channel, "--frame-bytes", frame_bytes)
    assert run.status == 1 and reason in run.out
    assert ("send --retries" in run.out) == (channel == "awgn:6")
    assert ("retries=" in run.out) == channel.startswith("burst")


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("", "give either"),
        ("--sent a", "give either"),
        ("--channel clean --order lsb", "for captures"),
        ("--channel clean --format hex", "--format is for captures"),
        ("--channel burst:0.1,length=9+bsc:0.01", "burst and bsc in one chain"),
        ("--channel clean --max-loss nan", "--max-loss is a chance"),
        ("--channel clean --max-undetected 0", "--max-undetected is a chance"),
        ("--channel clean --frame-bytes 9000", "8,192 bytes"),
    ],
)
def test_wrong_usage(arguments, complaint):
    run = picofec("advise", *arguments.split())
    assert run.status == 2 and complaint in run.err
