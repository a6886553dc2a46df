"""The PIO programs that a board generates for a code, from the firmware's own generators."""

import builtins
from collections.abc import Sequence
from types import ModuleType
from typing import Protocol

from picofec.algebra import poly
from picofec.boards.firmware import firmware_dir
from picofec.codes import Stage
from picofec.codes.crc import Crc
from picofec.codes.hamming import Hamming
from picofec.codes.parity import Parity
from picofec.explain.cyclic import PolynomialCode, generator_of
from picofec.explain.disassembler import disassemble
from picofec.explain.page import Page

_WORD = 32  # bits in a register of a state machine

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
)


class Program(Protocol):
    words: list[int]
    entry: int
    execctrl: int


def explain(page: Page, code: Stage) -> None:
    """List the programs of a code, or say why it has none."""
    page.heading(f"On the board: {code}")
    if isinstance(code, Crc):
        _stream(page, code.model.generator, code.model.refin)
    elif isinstance(code, Parity):
        _parity(page, code.k + 1, code.odd)
    elif isinstance(code, PolynomialCode):
        _blocks(page, code)
    else:
        _none(page, "only parity and division by a polynomial have one")


def _none(page: Page, reason: str) -> None:
    page.say(f"There is no PIO program: {reason}.")


def _parity(page: Page, bits: int, odd: bool) -> None:
    if bits > _WORD:
        return _none(page, f"a block must fit a word of {_WORD} bits, and this one has {bits}")
    page.say(f"A PIO state machine finds the parity of {bits} bits with this program:")
    return _listing(page, _generators().parity(bits, odd), _PARITY)


def _stream(page: Page, generator: int, lsb_first: bool) -> None:
    if (r := poly.degree(generator)) > _WORD:
        return _none(page, f"its registers have {_WORD} bits, and this division needs {r}")
    program = _generators().stream_divider(_taps(generator), lsb_first)
    if program is None:
        return _none(page, "this polynomial needs more than PIO's 32 instructions")
    feed = f"DMA feeds it bytes, which leave the OSR {'low' if lsb_first else 'top'} bit first."
    return _divider(page, program, generator, feed, _SHIFT)


def _blocks(page: Page, code: PolynomialCode) -> None:
    generator = generator_of(code)
    bits = divided = code.k + poly.degree(generator)
    if isinstance(code, Hamming) and code.n > _WORD:
        return _none(page, f"a Hamming block must fit a word of {_WORD} bits, so k is at most 26")
    if isinstance(code, Hamming) and code.layout == "positional":
        powers = poly.powers_of_x(generator, (1 << poly.degree(generator)) - 1)
        bits = 1 + max(powers.index(place) for place in range(1, divided + 1))
        page.say(
            "The syndrome is the XOR of the places of all ones. Each place number is the remainder "
            f"of some power of x modulo {poly.show(generator)}. So the board feeds each bit as "
            "that power, and one division does the work of all the groups."
        )
    program = _generators().word_divider(_taps(generator), bits) if code.n <= _WORD else None
    if program is None:
        return _stream(page, generator, lsb_first=False)
    feed = f"DMA feeds it a word for each block, of which it takes {bits} bits."
    _divider(page, program, generator, feed, _WORD_ENDS + _SHIFT)
    return _parity(page, code.n, odd=False) if code.n > divided else None


def _divider(page: Page, program: Program, generator: int, feed: str, notes: Sequence[str]) -> None:
    page.say(
        f"The board generates this program for a PIO state machine. {feed} The ISR is the shift "
        "register, reflected. PIO has no XOR, so the feedback turns the ISR once round and inverts "
        f"the runs of ones in {_taps(generator):#x}, the reflected polynomial, as they pass."
    )
    feedback = [disassemble(word) for word in program.words[: -len(notes)]]
    if "set y, 2" in feedback:
        page.say("Here that takes too many slots: three turns over another pattern add up to it.")
    _listing(page, program, [*map(_feedback_note, feedback), *notes])


def _feedback_note(instruction: str) -> str:
    operation, _, count = instruction.partition(", ")
    notes = {
        "mov x": "X = the register, inverted",
        "in x": f"turn by {count}, inverting",
        "in isr": f"turn by {count}",
        "set y": "Y counts three turns",
        "jmp y--": "the next turn",
    }
    return f"feedback: {notes.get(operation, '')}"


def _listing(page: Page, program: Program, notes: Sequence[str]) -> None:
    rows = (
        (at, f"{word:04x}", disassemble(word), f"; {note}")
        for at, (word, note) in enumerate(zip(program.words, notes, strict=False))
    )
    page.table(["slot", "word", "instruction", ""], rows)
    last, wrap = program.execctrl >> 12 & 31, program.execctrl >> 7 & 31
    page.say(f"It starts at slot {program.entry}, and wraps from slot {last} to slot {wrap}.")


def _taps(generator: int) -> int:
    r = poly.degree(generator)
    return poly.reflect(generator ^ 1 << r, r)


def _generators() -> ModuleType:
    """The firmware's fec.pio.programs, loaded apart from Python's own imports and caches."""
    return _load("fec.pio.programs")


def _load(name: str) -> ModuleType:
    """A module of the firmware. Its `from fec... import ...` lines are served the same way."""
    path = firmware_dir().joinpath(*name.split(".")).with_suffix(".py")
    module = ModuleType(name)
    vars(module)["__builtins__"] = vars(builtins) | {"__import__": lambda name, *_: _load(name)}
    exec(compile(path.read_bytes(), path, "exec"), vars(module))
    return module
