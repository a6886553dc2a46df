"""The disassembler, and loading the firmware's generators."""

import sys
from pathlib import Path

import pytest

from picofec.explain import explain
from picofec.explain.disassembler import disassemble
from support import altered_firmware, picofec

# From the instruction encodings in the RP2040 datasheet.
KNOWN = {
    0x0001: "jmp 1",
    0x0025: "jmp !x, 5",
    0x0042: "jmp x--, 2",
    0x00A5: "jmp x!=y, 5",
    0x00C8: "jmp pin, 8",
    0x00E2: "jmp !osre, 2",
    0x2020: "wait 0 pin 0",
    0x20C4: "wait 1 irq 4",
    0x4001: "in pins, 1",
    0x4078: "in null, 24",
    0x4020: "in x, 32",
    0x6221: "out x, 1 [2]",
    0x60F0: "out exec, 16",
    0x8020: "push block",
    0x8060: "push iffull block",
    0x8080: "pull noblock",
    0x80A0: "pull block",
    0xA027: "mov x, osr",
    0xA0C9: "mov isr, ~x",
    0xA0D6: "mov isr, ::isr",
    0xC014: "irq set 4 rel",
    0xC020: "irq wait 0",
    0xC041: "irq clear 1",
    0xE081: "set pindirs, 1",
    0xEA27: "set x, 7 [10]",
}


def test_known_encodings():
    assert {word: disassemble(word) for word in KNOWN} == KNOWN


def test_the_listing_comes_from_the_firmware_and_leaves_no_trace(tmp_path, monkeypatch):
    folder = altered_firmware(tmp_path, "fec/pio/assembler.py", "PUSH = 0x8020", "PUSH = 0x8000")
    monkeypatch.setenv("PICOFEC_FIRMWARE", folder)
    before = list(sys.path), set(sys.modules), set(Path(folder).rglob("*"))
    assert "8000  push noblock" in str(explain("parity:8"))
    assert (sys.path, set(sys.modules), set(Path(folder).rglob("*"))) == before


@pytest.mark.parametrize(
    ("subject", "said"),
    [
        ("crc:CRC-32", "wraps from slot 27 to slot 21"),
        ("crc:CRC-32/AUTOSAR", "three turns"),
        ("crc:CRC-40/GSM", "this division needs 40"),
        ("crc:g=10", "wraps from slot 6 to slot 0"),
        ("parity:32", "this one has 33"),
        ("secded:39,32", "k is at most 26"),
        ("bch:63,51", "DMA feeds it bytes"),
    ],
)
def test_which_program(subject, said):
    assert said in " ".join(str(explain(subject)).split())


def test_the_command_lists_a_program_only_on_request():
    assert "PIO" not in picofec("explain", "hamming:7,4").out
    assert "push block" in picofec("explain", "parity:8", "--pio").out
    assert "push block" in picofec("explain", "parity:8", "--json").out
    assert "no channel code" in picofec("explain", "huffman", "--pio").err
