"""What others have set up stays theirs, what they take is let go, and no wait is endless."""

import textwrap

import pytest
from crccheck.crc import ALLCRCCLASSES

from flashed import flashed
from scripts import run_virtual

PRELUDE = """
import binascii, rp2
from array import array
import fec.pio
from fec.crc import Crc
from fec.hamming import Hamming
from fec.parity import Parity

DATA = bytes(range(40))
CRC = binascii.crc32(DATA)

def program(words):
    offsets = [-1] * (len(rp2.PIOASMEmit().prog) - 6)
    return [array("H", words)] + offsets + [(len(words) - 1) << 12, 0, None, None, None]

def inverter():
    return program([0x80A0, 0xA0CF, 0x8020])  # pull; mov isr, ~osr; push

def works(sm):
    sm.active(1)
    sm.put(0xFFFFFFF0)
    return sm.rx_fifo() == 1 and sm.get() == 15

def running():
    return [number for number in range(8) if rp2.StateMachine(number).active()]

def free_slots(block=0):
    for size in range(32, 0, -1):
        probe = program([0xA042] * size)
        try:
            rp2.PIO(block).add_program(probe)
        except OSError:
            continue
        rp2.PIO(block).remove_program(probe)
        return size
    return 0

def failure(call, *arguments):
    try:
        call(*arguments)
    except OSError as error:
        return str(error)[:20]

crc, parity = Crc("CRC-32", engine="pio"), Parity(8, engine="pio")

def right():
    return crc.compute(DATA) == CRC and parity.encode(b"a") == b"a\\x80"
"""

# Each starts with nothing in use, and must print only "True".
SCENES = {
    "undisturbed, a code stays on its machine": """
        right()
        taken = running()
        print(right(), right(), running() == taken, len(taken) == 2)
    """,
    "a paused machine is theirs": """
        theirs = rp2.StateMachine(3, inverter())
        theirs.put(0xFFFFFFFE)
        print(right(), not theirs.active())
        theirs.active(1)
        print(theirs.get() == 1, works(theirs))
    """,
    "a machine that is taken later is let go": """
        crc.compute(DATA)
        theirs = rp2.StateMachine(running()[0], inverter())
        print(right(), not theirs.active(), works(theirs))
        theirs = [rp2.StateMachine(number, inverter()) for number in running() if number > 3]
        print(right(), len(theirs) == 1, works(theirs[0]))
    """,
    "close leaves a taken machine running, and frees our slots": """
        crc.compute(DATA)
        theirs = rp2.StateMachine(running()[0], inverter())
        theirs.active(1)
        crc.close()
        print(theirs.active(), works(theirs), free_slots() == 28)
    """,
    "the same when the whole block is taken": """
        crc.compute(DATA)
        shared = inverter()
        theirs = [rp2.StateMachine(number, shared) for number in range(4)]
        print(right(), all(map(works, theirs)), free_slots() >= 19)
    """,
    "a machine is taken between start and collect": """
        crc.start(DATA)
        while not crc.ready():
            pass
        theirs = rp2.StateMachine(running()[0], inverter())
        print(crc.ready(), crc.collect() == CRC, works(theirs))
    """,
    "our machines are stopped, and fed": """
        right()
        for number in running():
            rp2.StateMachine(number).active(0)
            rp2.StateMachine(number).put(array("I", range(4)))
        print(right())
        crc.start(DATA)
        for number in running():
            rp2.StateMachine(number).active(0)
        print(crc.collect() == CRC)
    """,
    "our slots are freed, and filled by others": """
        for code in (crc, parity):
            code.encode(DATA)
            rp2.PIO(0).remove_program()
            theirs = rp2.StateMachine(0, inverter())
            print(right())
            crc.close()
            parity.close()
            print(free_slots() == 29, works(theirs))
            theirs.active(0)
            rp2.PIO(0).remove_program()
    """,
    "our slots are filled between start and collect": """
        crc.start(DATA)
        rp2.PIO(0).remove_program()
        theirs = rp2.StateMachine(0, program([0x80A0] * 25 + [0xA042] * 3))
        print(crc.collect() == CRC, free_slots() == 4)
    """,
    "our slots and our machine are both taken": """
        crc.compute(DATA)
        rp2.PIO(0).remove_program()
        theirs = rp2.StateMachine(running()[0], inverter())
        crc.close()
        print(free_slots() == 29, works(theirs), right())
    """,
    "our slots and the whole block are taken": """
        crc.compute(DATA)
        rp2.PIO(0).remove_program()
        shared = inverter()
        theirs = [rp2.StateMachine(number, shared) for number in range(4)]
        crc.close()
        print(free_slots() == 29, all(map(works, theirs)))
    """,
    "our slots are freed, and filled by us": """
        first, second = (Crc(width=8, poly=poly, engine="pio") for poly in (0x07, 0x03))
        first.compute(b"1")
        rp2.PIO(0).remove_program()
        for _ in range(2):
            print(second.compute(b"\\1") == 0x03, first.compute(b"\\1") == 0x07)
    """,
    "only the machines that are allowed": """
        fec.pio.machines = [1, 6]
        print(right(), running() == [1, 6])
        crc.close()
        parity.close()
        fec.pio.blocks = [1]
        print(right(), running() == [6])
        fec.pio.machines = []
        print(failure(crc.compute, DATA) == "no PIO state machine", running() == [])
    """,
    "all machines are theirs": """
        shared = inverter()
        theirs = [rp2.StateMachine(number, shared) for number in range(8)]
        print(failure(right) == "no PIO state machine", all(map(works, theirs)))
        print(free_slots(0) == free_slots(1) == 29)
    """,
    "machines whose programs have gone, as after a soft reset, are free": """
        shared = inverter()
        for number in range(8):
            rp2.StateMachine(number, shared)
        for block in (0, 1):
            rp2.PIO(block).remove_program()
        print(right())
    """,
    "a channel that others drive is let go": """
        parity.encode(DATA)
        taken = parity._other._checkers[0]._machine.rx
        theirs = taken.ctrl = taken.pack_ctrl(size=1)
        print(right(), taken.ctrl == theirs)
        taken = crc._pio.tx
        theirs = taken.ctrl = taken.pack_ctrl(size=1)
        crc.close()
        print(not taken.active(), taken.ctrl == theirs, right())
    """,
}
# These reach into the virtual board.
VIRTUAL_SCENES = {
    "machines that never run end in an error": """
        active = rp2.state_machine.Machine.active
        rp2.state_machine.Machine.active = lambda self, value=None: False
        for code in (crc, parity):
            for data in (DATA, b"a"):
                print(failure(code.encode, data) == "PIO did not finish i")
        crc.start(DATA)
        while not crc.ready():
            pass
        print(failure(crc.collect) == "PIO did not finish i")
        rp2.state_machine.Machine.active = active
        print(rp2.resources() == (0, 0, 0), right())
    """,
    "a machine is taken in the middle of a pass": """
        theirs, start = [], rp2.DMA.active

        def interrupted(channel, value=None):
            if value is None and channel.write is not None and not theirs:
                theirs.append(rp2.StateMachine(3, inverter()))
            return start(channel, value)

        rp2.DMA.active = interrupted
        print(Hamming(7, 4, engine="pio").encode(b"a") == b"\\xcd\\xa4", works(theirs[0]))
    """,
    "a channel that is busy though unclaimed is skipped": """
        sm, theirs = rp2.StateMachine(0, inverter()), rp2.DMA()
        ctrl = theirs.pack_ctrl(inc_read=False, treq_sel=4)
        theirs.config(read=sm, write=bytearray(4), count=1, ctrl=ctrl, trigger=True)
        handed_out, claim = [theirs], rp2.DMA
        rp2.DMA = lambda: handed_out.pop() if handed_out else claim()
        print(right(), theirs.active(), theirs.ctrl == ctrl)
        from fec.pio import ownership
        print(theirs in ownership._left_alone)  # else a chip would close it at the next collection
    """,
}


def script(scene):
    return PRELUDE + textwrap.dedent(scene)


@pytest.mark.parametrize("name", SCENES | VIRTUAL_SCENES)
def test_sharing(name):
    printed = run_virtual(script((SCENES | VIRTUAL_SCENES)[name]))
    assert set(printed.split()) == {"True"}, printed


AS_AT_POWER_ON = """
from machine import mem32
while fec.pio.machine._loaded:
    fec.pio.machine._loaded[0].close()
fec.pio.blocks, fec.pio.machines = [0, 1], range(8)
for number in range(8):
    rp2.StateMachine(number).active(0)
    rp2.PIO(number // 4).remove_program()
    first = 0x502000C8 + 0x100000 * (number // 4) + 0x18 * (number % 4)
    mem32[first + 4], mem32[first + 8], mem32[first + 20] = 0x1F000, 0xC0000, 0x14000000
"""


@pytest.mark.emulated
def test_sharing_on_the_chip():
    scenes = [f"print(end={name + ': '!r}){textwrap.dedent(SCENES[name])}" for name in SCENES]
    take_all = "shared = inverter()\nfor number in range(8): rp2.StateMachine(number, shared)"
    first, then = script(AS_AT_POWER_ON.join([*scenes, take_all])), script("print(right())")
    with flashed(None, first=first, then=then) as run:
        printed, after_a_soft_reset = run("first"), run("then")
    assert "False" not in printed
    assert printed.count(": True") == len(SCENES)
    assert after_a_soft_reset == "True\n"


def test_a_program_has_at_most_31_words_on_risc_v():
    narrow = {
        known._names[0]: known.check_result() for known in ALLCRCCLASSES if known.width() <= 32
    }
    printed = run_virtual(
        f"""
        import sys, rp2
        sys.implementation._machine = "Raspberry Pi Pico2 with RP2350-RISCV"
        from fec.crc import Crc
        for name in {list(narrow)}:
            with Crc(name, engine="pio") as crc:
                print(crc.compute(b"123456789"), rp2.resources()[0])
        """,
        "cpython",
    )
    checks, words = zip(*(map(int, line.split()) for line in printed.splitlines()), strict=True)
    assert list(checks) == list(narrow.values())
    assert max(words) <= 31
