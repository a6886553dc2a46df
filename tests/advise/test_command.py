import random
import re
import shlex
import subprocess
import sys

import pytest

from picofec import Bits, code
from picofec.experiments.advise.candidates import candidates
from picofec.experiments.advise.snippet import micropython
from scripts import run_virtual
from support import ROOT, picofec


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


@pytest.mark.parametrize(
    ("channel", "winner"),
    [("clean", "none"), ("flip:3", "rs:10,8"), ("flip:9999", "none"), ("erasure:1e-9", "none")],
)
def test_easy_channels_get_cheap_codes(channel, winner):
    best = picofec("advise", "--channel", channel, "--frame-bytes", 8, "--json").json["codes"][0]
    assert best["codeword_bits"] <= code(winner).encoded_length(64)


def test_a_trace_is_fitted():
    run = picofec("advise", "--channel", "trace:0x" + ("00" * 500 + "b5") * 9, "--frame-bytes", 8)
    assert run.status == 0 and "yes: bad spells" in run.out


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
    assert ("send --retries" in run.out) == (channel != "bsc:0.2")


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("", "give either"),
        ("--sent a", "give either"),
        ("--channel clean --order lsb", "for captures"),
        ("--channel clean --max-loss nan", "--max-loss is a chance"),
        ("--channel clean --max-undetected 0", "--max-undetected is a chance"),
        ("--channel clean --frame-bytes 9000", "8,192 bytes"),
    ],
)
def test_wrong_usage(arguments, complaint):
    run = picofec("advise", *arguments.split())
    assert run.status == 2 and complaint in run.err


def test_the_tutorial(tmp_path, monkeypatch):
    """Its commands print the text blocks, and give the MicroPython that it shows."""
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(), re.DOTALL)
    printed = ""
    for language, text in blocks:
        if language == "sh":
            for line in text.replace("\\\n", "").splitlines():
                program, *arguments = shlex.split(line)
                if program == "python":
                    subprocess.run([sys.executable, *arguments], check=True)
                    continue
                run = picofec(*arguments)
                assert run.status == (1 if "--code none" in line else 0), run.err
                printed = run.out
        else:
            assert text in printed
    assert {language for language, _ in blocks} == {"sh", "text", "python"}
