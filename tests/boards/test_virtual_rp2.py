"""The virtual `rp2` and `machine`. What both have must behave as on the emulated Pico."""

import textwrap

import pytest

from scripts import emulated_or_skip, run_on, run_virtual

PRELUDE = """
import machine, rp2
from array import array

FDEBUG, TXSTALL = 0x50300008, 1 << 25

def program(words, shiftctrl=0):
    return [array("H", words), -1, -1, -1, (len(words) - 1) << 12, shiftctrl, None, None, None]

def echo(number=5):
    state_machine = rp2.StateMachine(number)
    state_machine.init(program([0x80A0, 0xA0C7, 0x8020]))  # pull; mov isr, osr; push
    state_machine.active(1)
    return state_machine

def failure(call, *arguments, **keywords):
    try:
        call(*arguments, **keywords)
    except OSError as error:
        return "OSError %d" % error.args[0]
    except Exception as error:
        return type(error).__name__
"""

SHARED = {
    "slots": (
        """
        block = rp2.PIO(1)
        first, second = program([0xA042] * 20), program([0xA042] * 10)
        third = program([0xA042] * 3)
        block.add_program(first)
        block.add_program(second)
        print(first[1:4], second[1:4], failure(block.add_program, third))
        block.remove_program(first)
        block.add_program(third)
        print(first[2], third[2], failure(rp2.PIO, 2), failure(rp2.StateMachine, 8))
        print(len(rp2.PIOASMEmit().prog), rp2.StateMachine(3) is rp2.StateMachine(3))
        """,
        "[-1, 12, -1] [-1, 2, -1] OSError 12\n-1 29 ValueError ValueError\n9 True\n",
    ),
    "relocation": (
        """
        # set x, 3; in x, 4; jmp x--, 1; push
        counter = rp2.StateMachine(0)
        counter.init(program([0xE023, 0x4024, 0x0041, 0x8020]))
        counter.active(1)
        print(hex(counter.get()), [hex(word) for word in counter.get(array("I", [0, 0]))])
        """,
        "0x3210 ['0x3210', '0x3210']\n",
    ),
    "fifos": (
        """
        sm = echo()
        sm.put(array("I", [1, 2, 3, 4, 5, 6, 0xFFFFFFFF]))
        print(sm.rx_fifo(), sm.tx_fifo(), [sm.get() for _ in range(7)])
        sm.active(0)
        sm.restart()
        sm.put(8)
        print(sm.active(), sm.tx_fifo())
        for instruction in (0x80A0, 0xA0CF, 0x8020):  # pull; mov isr, ~osr; push
            sm.exec(instruction)
        print(hex(sm.get()))
        """,
        "4 2 [1, 2, 3, 4, 5, 6, 4294967295]\nFalse 1\n0xfffffff7\n",
    ),
    "txstall": (
        """
        sm = echo()
        machine.mem32[FDEBUG] = TXSTALL
        print(machine.mem32[FDEBUG] & TXSTALL != 0)
        sm.put(array("I", range(6)))
        machine.mem32[FDEBUG] = TXSTALL
        print(machine.mem32[FDEBUG] & TXSTALL != 0, len(machine.unique_id()))
        """,
        "True\nFalse 8\n",
    ),
    "registers": (
        """
        SM1 = 0x503000C8 + 0x18

        def registers():  # CTRL, and then CLKDIV, EXECCTRL, SHIFTCTRL, ADDR and PINCTRL
            addresses = [0x50300000] + [SM1 + offset for offset in (0, 4, 8, 12, 20)]
            print(*("%x" % machine.mem32[address] for address in addresses))

        registers()
        sm = echo()
        machine.mem32[SM1 + 4] |= 11
        registers()
        sm.active(0)
        sm.restart()
        machine.mem32[SM1 + 16] = 31  # jmp 31
        print(hex(machine.mem32[SM1 + 16]), hex(machine.mem16[SM1 + 4]))
        """,
        "0 10000 1f000 c0000 0 14000000\n2 10000 1fe8b 0 1d 0\n0x8020 0xfe8b\n",
    ),
    "dma": (
        """
        sm, feed, drain = echo(), rp2.DMA(), rp2.DMA()
        data, result = bytearray(b"abcdefgh"), bytearray(8)
        for size, swap_in, swap_out in ((0, 0, 0), (2, 0, 0), (2, 1, 0), (2, 0, 1), (2, 1, 1)):
            ctrl = drain.pack_ctrl(size=2, inc_read=False, treq_sel=13, bswap=swap_out)
            drain.config(read=sm, write=result, count=2, ctrl=ctrl, trigger=True)
            waiting = drain.active()
            feed.read, feed.write, feed.count = data, sm, 2
            feed.ctrl = feed.pack_ctrl(size=size, inc_write=False, treq_sel=9, bswap=swap_in)
            feed.active(1)
            while drain.active():
                pass
            print(waiting, bytes(result).decode(), feed.count)
        print(hex(feed.ctrl), hex(drain.pack_ctrl()))
        """,
        "True aaaabbbb 0\nTrue abcdefgh 0\nTrue dcbahgfe 0\nTrue dcbahgfe 0\nTrue abcdefgh 0\n"
        "0x648019 0x3f8839\n",
    ),
    "channels": (
        """
        channels = [rp2.DMA() for _ in range(12)]
        print(failure(rp2.DMA))
        channels[7].close()
        channels[7].close()
        print(failure(channels[7].active), rp2.DMA().channel)
        """,
        "OSError 16\nValueError 7\n",
    ),
}


def script(source):
    return PRELUDE + textwrap.dedent(source)


@pytest.mark.parametrize("interpreter", ["wheel", "cpython"])
@pytest.mark.parametrize("topic", SHARED)
def test_behaviour(topic, interpreter):
    source, expected = SHARED[topic]
    assert run_virtual(script(source), interpreter) == expected


@pytest.mark.emulated
@pytest.mark.parametrize("topic", SHARED)
def test_the_real_module_behaves_the_same(topic):
    source, expected = SHARED[topic]
    with emulated_or_skip(None, {}) as pico:
        assert run_on(pico, script(source)) == expected


def test_what_would_hang_or_corrupt_a_chip_raises():
    source = """
        sm, dma = echo(), rp2.DMA()
        print(failure(sm.get), failure(sm.put, array("I", range(10))), failure(sm.exec, 0xC000))
        for count, dreq, step in ((3, 9, False), (2, 8, False), (2, 9, True)):
            ctrl = dma.pack_ctrl(inc_write=step, treq_sel=dreq)
            print(failure(dma.config, read=bytes(8), write=sm, count=count, ctrl=ctrl, trigger=1))
        spinner = rp2.StateMachine(0, program([0x0000]))
        spinner.active(1)
        print(failure(spinner.get), failure(lambda: machine.mem32[0x20000000]))
    """
    assert run_virtual(script(source), "wheel").split() == [
        *("RuntimeError", "RuntimeError", "NotImplementedError"),
        *("ValueError", "ValueError", "ValueError"),
        *("RuntimeError", "NotImplementedError"),
    ]


def test_resources_and_steps_are_counted():
    source = """
        print(rp2.resources())
        sm, dma = echo(), rp2.DMA()
        sm.put(1)
        print(rp2.resources(), sm.steps)
        sm.active(0)
        dma.close()
        rp2.PIO(1).remove_program()
        print(rp2.resources())
    """
    assert run_virtual(script(source)) == "(0, 0, 0)\n(3, 1, 1) 3\n(0, 0, 0)\n"


def test_a_long_transfer_allocates_nothing():
    source = """
        import micropython
        sm, feed, drain = echo(), rp2.DMA(), rp2.DMA()
        data, words = memoryview(b"xy"), array("I", [0xFFFFFFFF, 2])
        result, count = bytearray(4), 500_000
        ctrl = busy = flags = None
        micropython.heap_lock()
        sm.restart()
        sm.exec(0xA042)
        sm.put(words)
        sm.get(words)
        ctrl = drain.pack_ctrl(inc_read=False, inc_write=False, treq_sel=13)
        drain.config(read=sm, write=result, count=count, ctrl=ctrl, trigger=True)
        feed.read, feed.write, feed.count = data, sm, count
        feed.ctrl = feed.pack_ctrl(size=0, inc_read=False, inc_write=False, treq_sel=9)
        feed.active(1)
        machine.mem32[FDEBUG] = TXSTALL
        busy, flags = drain.active(), machine.mem32[FDEBUG]
        drain.active(0)
        micropython.heap_unlock()
        print(busy, flags == TXSTALL, bytes(result), sm.steps)
    """
    assert run_virtual(script(source), "wheel") == "False True b'xxxx' 1500007\n"
