"""The disassembler, and the listing of the programs that the firmware makes."""

import json
import re
import shutil
import sys
from pathlib import Path

import pytest

from picofec import code
from picofec.codes.parity import Parity
from picofec.errors import UnavailableError
from picofec.explain import explain, explanation
from picofec.explain.disassembler import disassemble
from scripts import run_virtual
from support import ROOT, altered_firmware, picofec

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
    ("subject", "text"),
    [
        ("crc:CRC-32", "wraps from slot 27 to slot 21"),
        ("crc:CRC-32/AUTOSAR", "three turns"),
        ("crc:CRC-40/GSM", "this CRC has 40"),
        ("crc:g=10", "wraps from slot 6 to slot 0"),
        ("parity:32", "k is at most 31"),
        ("secded:39,32", "k is at most 26"),
        ("conv:7,5,soft", "does not run on a board"),
        ("hamming:7,4", "modulo x^3+x+1. So the board feeds"),
    ],
)
def test_which_program(subject, text):
    assert text in " ".join(str(explain(subject)).split())


# Prints what reaches the instruction memory while the agent's own codes do some work.
LOADING = """
import json
from fec_agent.families import build
from rp2.pio import Block

def note(block, program):
    add_program(block, program)
    print(json.dumps(list(program[0])))

add_program, Block.add_program = Block.add_program, note
for stage in %r:
    with build([stage], "pio") as code:
        code.decode(code.encode(bytes(16)), 128)
"""


def listings(page):
    tables = [block for _, blocks in page.sections for block in blocks if hasattr(block, "rows")]
    programs = [table for table in tables if table.columns[0] == "slot"]
    return [[int(row[1], 16) for row in program.rows] for program in programs]


def test_the_listed_programs_are_those_that_the_virtual_board_loads():
    chain = code("crc:modbus+bch:63,51+golay:24+secded:13,8,odd+parity:7,odd", quiet=True)
    stages = [(stage.family, stage.parameters()) for stage in chain.stages]
    loaded = list(map(json.loads, run_virtual(LOADING % stages).splitlines()))
    assert len(loaded) == 7  # the two extended codes have a second one for their parity bit
    page = explanation(chain, pio=True)
    assert listings(page) == loaded
    feeds = re.findall(r"DMA feeds it (bytes|a word)", " ".join(str(page).split()))
    assert feeds == ["bytes", "bytes", "a word", "a word"]


class Novel(Parity):
    family = firmware_module = "novel"


NOVEL = """
from fec.pio.assembler import PULL, PUSH, Program
from fec.pio.machine import Machine

class Novel:
    def __init__(self, k, odd, engine):
        Machine(Program([PULL, 0xE020 | k, PUSH], 1, 0, 32), words=True)
"""


def test_a_new_family_needs_only_its_firmware(tmp_path, monkeypatch):
    folder = shutil.copytree(ROOT / "firmware", tmp_path / "firmware")
    monkeypatch.setenv("PICOFEC_FIRMWARE", str(folder))
    assert "no PIO program" in str(explanation(Novel(5), pio=True))

    (folder / "fec/novel.py").write_text(NOVEL)
    page = explanation(Novel(5), pio=True)
    assert listings(page) == [[0x80A0, 0xE025, 0x8020]]
    assert "It starts at slot 1, and wraps from slot 2 to slot 0." in str(page)

    (folder / "fec/novel.py").write_text("1 // 0")
    with pytest.raises(UnavailableError, match="failed: ZeroDivisionError"):
        explanation(Novel(5), pio=True)


def test_the_command_lists_a_program_only_on_request():
    assert "PIO" not in picofec("explain", "hamming:7,4").out
    assert "push block" in picofec("explain", "parity:8", "--pio").out
    assert "push block" in picofec("explain", "parity:8", "--json").out
    assert "no channel code" in picofec("explain", "huffman", "--pio").err
