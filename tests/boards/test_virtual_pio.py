"""The virtual board's PIO interpreter, against rp2040py's and against the datasheet.

rp2040py departs from the datasheet in these places, so the random programs avoid them and
cases written from the datasheet cover them:

- `out` of 32 bits leaves the OSR as it was, where the chip shifts it empty;
- autopull refills the OSR at the next `out`, where the chip does so as soon as it is used up,
  which `jmp not_osre`, `pull` and any read of the OSR can tell;
- `iffull` and `ifempty` are ignored without autopush and autopull;
- an `out pc` that had to wait for autopull lands one instruction too far;
- a waiting `pull` takes its word even when the machine has been stopped;
- an instruction that came by `exec` and had to wait advances the program counter.
"""

import json
import random
import struct

import pytest
from rp2040py.rp2040 import RP2040

from scripts import run_virtual

JMP, WAIT, IN, OUT, PUSH_PULL, MOV, IRQ, SET = range(8)
X, Y, NULL, STATUS, ISR, OSR = 1, 2, 3, 5, 6, 7
PC, OUT_EXEC, MOV_EXEC = 5, 7, 4
PUSH, PULL, PULL_NOBLOCK, PUSH_IFFULL, PULL_IFEMPTY = 0x8020, 0x80A0, 0x8080, 0x8060, 0x80E0
AUTOPUSH, AUTOPULL, IN_RIGHT, OUT_RIGHT = (1 << bit for bit in range(16, 20))
STEPS = 200

FORMS = {
    "viper": (None, ""),
    "portable": (None, "import fec.kernels; fec.kernels.native = False\n"),
    "cpython": ("cpython", ""),
}

RUN_CASES = """
import json, struct
from array import array
from rp2.core import MASKS, kernel as k

for line in open(path):
    memory, execctrl, shiftctrl, data, room, budget = json.loads(line)
    state = array("I", [0] * k.STATE_WORDS)
    state[k.EXECCTRL], state[k.SHIFTCTRL] = execctrl, shiftctrl
    state[k.ENABLED], state[k.OSR_COUNT] = 1, 32
    source, sink = struct.pack("<%dI" % len(data), *data), bytearray(4 * room)
    feed = array("I", [len(data), 0, 4, 0, 1, 2, 3])
    drain = array("I", [room, 0, 4, 0, 1, 2, 3])
    steps = k.run(state, array("H", memory), MASKS, source, feed, sink, drain, budget)
    names = "X Y PC ISR ISR_COUNT OSR OSR_COUNT TX_LEVEL RX_LEVEL STOP".split()
    result = {name: state[getattr(k, name)] for name in names}
    result["steps"], result["output"] = steps, bytes(sink[: drain[k.CURSOR]]).hex()
    print(json.dumps(result))
"""


def word(opcode, operand, low):
    return opcode << 13 | operand << 5 | low & 31


def interpret(cases, form, folder):
    """The state in which each case ends on the virtual board."""
    path = folder / "cases.jsonl"
    path.write_text("\n".join(map(json.dumps, cases)))
    interpreter, preamble = FORMS[form]
    output = run_virtual(f"{preamble}path = {str(path)!r}\n{RUN_CASES}", interpreter)
    return [json.loads(line) for line in output.splitlines()]


def random_instruction(rng, length, shiftctrl):
    """An instruction on which rp2040py and the datasheet agree."""
    osr = [] if shiftctrl & AUTOPULL else [OSR]
    status = [] if shiftctrl & AUTOPULL else [STATUS]
    pushes = [0, 1, 2, 3] if shiftctrl & AUTOPUSH else [0, 1]
    pulls = [] if shiftctrl & AUTOPULL else [4, 5, 5, 5]
    origin = rng.randrange(3) << 3 | rng.choice([X, Y, NULL, ISR, *osr, *status])
    choices = {
        word(JMP, rng.choice([0, 1, 2, 3, 4, 5, *osr]), rng.randrange(length)): 3,
        word(IN, rng.choice([X, Y, NULL, ISR, *osr]), rng.randint(1, 32)): 4,
        word(OUT, rng.choice([X, X, Y, Y, NULL, ISR] * 3 + [PC]), rng.randint(1, 31)): 4,
        word(PUSH_PULL, rng.choice(pushes + pulls), 0): 3,
        word(MOV, rng.choice([X, Y, ISR, *osr] * 5 + [PC]), origin): 3,
        word(SET, rng.choice([X, Y]), rng.randrange(32)): 1,
    }
    return rng.choices(list(choices), list(choices.values()))[0]


def random_case(rng):
    shiftctrl = rng.getrandbits(14) << 16
    length = rng.randint(4, 32)
    memory = [random_instruction(rng, length, shiftctrl) for _ in range(32)]
    execctrl = (length - 1) << 12 | rng.randrange(length // 2) << 7 | rng.getrandbits(5)
    data = [rng.getrandbits(32) for _ in range(rng.choice([3, 20, 60]))]
    return [memory, execctrl, shiftctrl, data, rng.choice([2, 20, STEPS]), STEPS]


def random_exec_case(rng):
    """A program that only executes the words that it is fed, by `out exec` or by `mov exec`."""
    shiftctrl = AUTOPULL | OUT_RIGHT | rng.choice([0, IN_RIGHT]) | 16 << 25
    data = [random_instruction(rng, 32, shiftctrl) for _ in range(60)]
    data = [instruction for instruction in data if instruction >> 13 != OUT]
    if rng.getrandbits(1):
        memory = [word(OUT, OUT_EXEC, 16)] * 32
        return [memory, 31 << 12, shiftctrl, data, STEPS, 2 * len(data)]
    data = [instruction for instruction in data if instruction >> 13 in (IN, PUSH_PULL, SET)]
    memory = [word(OUT, Y, 16), word(MOV, MOV_EXEC, Y)] * 16
    return [memory, 31 << 12, shiftctrl, data, STEPS, 3 * len(data)]


def on_rp2040py(block, case):
    """The state in which a case ends on rp2040py, less what it keeps differently."""
    memory, execctrl, shiftctrl, data, room, budget = case
    block.reset()
    block.instructions[:] = memory
    machine = block.machines[0]
    machine.exec_ctrl, machine.shift_ctrl = execctrl, shiftctrl
    machine.restart()
    waiting, output, steps = data[::-1], [], 0
    while not machine.waiting:
        while waiting and not machine.tx_fifo.full:
            machine.write_fifo(waiting.pop())
        while len(output) < room and not machine.rx_fifo.empty:
            output.append(machine.read_fifo())
        steps = machine.cycles
        if steps >= budget:
            break
        machine.step()
    state = {"X": machine.x, "Y": machine.y, "PC": machine.pc, "steps": steps}
    state["output"] = struct.pack(f"<{len(output)}I", *output).hex()
    state["RX_LEVEL"] = machine.rx_fifo.item_count
    if not machine.waiting:
        state["ISR"] = machine.input_shift_reg & 0xFFFFFFFF
        state["ISR_COUNT"] = machine.input_shift_count
    if not machine.waiting and not shiftctrl & AUTOPULL:
        state["OSR"] = machine.output_shift_reg & 0xFFFFFFFF
        state["OSR_COUNT"] = machine.output_shift_count
        state["TX_LEVEL"] = machine.tx_fifo.item_count
    return state


@pytest.fixture(scope="module")
def oracle():
    rng = random.Random(2040)
    cases = [random_case(rng) for _ in range(600)] + [random_exec_case(rng) for _ in range(40)]
    block = RP2040().pio[0]
    return cases, [on_rp2040py(block, case) for case in cases]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.thorough(but_one_in=3)
def test_random_programs_end_as_on_rp2040py(form, oracle, tmp_path):
    cases, expected = oracle
    results = interpret(cases, form, tmp_path)
    for case, result, wanted in zip(cases, results, expected, strict=True):
        assert {key: result[key] for key in wanted} == wanted, case
    assert {result["STOP"] for result in results} == {0, 1, 2}, "running and both stalls"
    assert sum(len(result["output"]) > 16 for result in results) > 200


DATASHEET = {
    "an out of 32 bits empties the OSR": (
        [PULL, word(OUT, X, 32), word(MOV, Y, OSR)],
        0,
        {"X": 0xCAFEF00D, "Y": 0},
    ),
    "autopull refills the OSR as soon as it is used up": (
        [word(OUT, X, 8), word(MOV, Y, OSR), word(JMP, 7, 9)],
        AUTOPULL | 8 << 25,
        {"X": 0xCA, "Y": 0x12345678, "PC": 9},
    ),
    "under autopull a pull leaves a full OSR alone": (
        [PULL, PULL, word(OUT, X, 16)],
        AUTOPULL,
        {"X": 0xCAFE},
    ),
    "ifempty waits for the threshold": (
        [PULL, word(OUT, X, 4), PULL_IFEMPTY, word(OUT, X, 4), PULL_IFEMPTY, word(OUT, Y, 4)],
        8 << 25,
        {"X": 0xA, "Y": 0x1},
    ),
    "iffull waits for the threshold": (
        [word(SET, X, 9), word(IN, X, 4), PUSH_IFFULL, word(IN, X, 4), PUSH_IFFULL],
        8 << 20,
        {"output": "99000000"},
    ),
    "a pull that does not block takes X": (
        [PULL, PULL, word(SET, X, 21), PULL_NOBLOCK],
        0,
        {"OSR": 21, "OSR_COUNT": 0},
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_datasheet_decides_where_rp2040py_differs(form, tmp_path):
    cases = [
        [program + [0] * 32, 31 << 12, shiftctrl, [0xCAFEF00D, 0x12345678], 4, len(program)]
        for program, shiftctrl, _ in DATASHEET.values()
    ]
    results = interpret(cases, form, tmp_path)
    for (rule, (_, _, wanted)), result in zip(DATASHEET.items(), results, strict=True):
        assert {key: result[key] for key in wanted} == wanted, rule


def test_instructions_that_waited_for_data_leave_the_right_program_counter():
    program = [word(OUT, PC, 32), word(SET, X, 1), word(SET, X, 2), word(IN, X, 32), PUSH]
    output = run_virtual(f"""
        from array import array
        import rp2
        words = array("H", {program} + [0] * 27)
        machine = rp2.StateMachine(0, [words, -1, -1, -1, 4 << 12, {AUTOPULL}, None, None, None])
        machine.active(1)
        machine.exec({word(OUT, X, 32)})
        machine.put(7)
        print(machine.rx_fifo())
        machine.put(3)
        print(machine.get())
        machine.put(2)
        print(machine.get())
        machine.active(0)
        machine.put(1)
        print(machine.tx_fifo())
    """)
    assert output.split() == ["0", "7", "2", "1"]


def test_pins_interrupts_and_reserved_words_are_refused(tmp_path):
    refused = [word(WAIT, 0, 0), word(IRQ, 0, 0), word(JMP, 6, 0), word(PUSH_PULL, 0, 1)]
    refused += [word(opcode, 0, 1) for opcode in (IN, OUT, MOV, SET)]
    refused += [word(IN, 4, 1), word(OUT, 4, 1), word(SET, 4, 1), word(MOV, X, 0)]
    cases = [[[instruction], 0, 0, [], 0, 1] for instruction in refused]
    stops = [result["STOP"] for result in interpret(cases, "viper", tmp_path)]
    assert stops == [0x10000 | instruction for instruction in refused]
