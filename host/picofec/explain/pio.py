"""The PIO programs of a code. Which they are is the firmware's choice: this only asks and lists."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

from picofec.boards import virtual
from picofec.codes import Stage
from picofec.errors import InputError
from picofec.explain.disassembler import disassemble
from picofec.explain.page import Page

# What the last instructions of each program are for.
_SHIFT = (
    "Y = the register",
    "X = the next data bit",
    "shift it in",
    "and turn it into the place of bit 0",
    "X equals Y unless the two bits differ",
    "shift",
    "feed back if they differ",
)
_WORD_ENDS = "go on while the block has bits", "undo the reflection", "deliver", "the next block"
_PARITY = (
    "the next block",
    "Y = the parity so far",
    "X = the next bit",
    "a 0 changes nothing",
    "a 1 inverts Y",
    "go on while the block has bits",
    "the parity bit",
    "deliver",
    "never runs: it marks these slots as taken by this program",
)
_FEEDBACK = {
    "mov x": "X = the register, inverted",
    "in x": "turn by {}, inverting",
    "in isr": "turn by {}",
    "set y": "Y counts three turns",
    "jmp y--": "the next turn",
}


@dataclass(frozen=True)
class Program:
    """The fields of a `fec.pio.assembler.Program`."""

    words: list[int]
    entry: int
    execctrl: int
    shiftctrl: int
    name: str = ""
    taps: int = 0


def explain(page: Page, code: Stage, remark: str = "") -> None:
    """List the programs of a code after a `remark` on them, or say why it has none."""
    page.heading(f"On the board: {code}")
    try:
        order = json.dumps([*code.firmware_class(), code.parameters()])
    except InputError:
        page.say("There is no PIO program: this code does not run on a board.")
        return
    answer = json.loads(virtual.run("list_programs.py", order))
    if isinstance(answer, str):
        page.say(f'There is no PIO program. The firmware says: "{answer}".')
        return
    if remark:
        page.say(remark)
    for fields in answer:
        _listing(page, Program(**fields))


def _listing(page: Page, program: Program) -> None:
    instructions = [disassemble(word) for word in program.words]
    notes = dict(enumerate(_introduce(page, program, instructions)))
    rows = (
        (at, f"{word:04x}", instructions[at], f"; {notes[at]}" if at in notes else "")
        for at, word in enumerate(program.words)
    )
    page.table(["slot", "word", "instruction", ""], rows)
    last, wrap = program.execctrl >> 12 & 31, program.execctrl >> 7 & 31
    page.say(f"It starts at slot {program.entry}, and wraps from slot {last} to slot {wrap}.")


def _introduce(page: Page, program: Program, instructions: list[str]) -> Sequence[str]:
    """Say what a program does, and return a note on each instruction, if it is a known one."""
    bits, lsb_first = program.shiftctrl >> 25 & 31 or 32, program.shiftctrl >> 19 & 1
    match program.name:
        case "parity":
            page.say(f"A PIO state machine finds the parity of {bits} bits with this program:")
            return _PARITY
        case "stream_divider":
            feed = f"bytes, which leave the OSR {'low' if lsb_first else 'top'} bit first"
            return _divider(page, program.taps, instructions, feed, _SHIFT)
        case "word_divider":
            feed = f"a word for each block, of which it takes {bits} bits"
            return _divider(page, program.taps, instructions, feed, _WORD_ENDS + _SHIFT)
    page.say("The board generates this program for a PIO state machine:")
    return ()


def _divider(
    page: Page, taps: int, instructions: list[str], feed: str, ending: Sequence[str]
) -> list[str]:
    page.say(
        f"The board generates this program for a PIO state machine. DMA feeds it {feed}. The ISR "
        "is the shift register, reflected. PIO has no XOR, so the feedback turns the ISR once "
        f"round and inverts the runs of ones in {taps:#x}, the reflected polynomial, as they pass."
    )
    if "set y, 2" in instructions:
        page.say("Here that takes too many slots: three turns over another pattern add up to it.")
    feedback = (instruction.split(", ") for instruction in instructions[: -len(ending)])
    notes = ["feedback: " + _FEEDBACK.get(step, "").format(count) for step, count in feedback]
    return [*notes, *ending]
