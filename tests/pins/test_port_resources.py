"""What a port costs the CPU, what it takes and gives back, and what it refuses."""

import pytest

from pin_codes import BAUD, CLEAN, CRC32, E8, HAMMING, KINDS, ON_THE_RIG, SECDED, thorough
from rig import RX, TX, characters
from scripts import run_virtual

_FREE = """
    import rp2
    from fec.pio import ownership

    @rp2.asm_pio()
    def one():
        nop()

    def free():
        \"""The DMA channels, the program slots and the stopped machines.\"""
        channels, slots = [], 0
        try:
            while True:
                channels.append(rp2.DMA())
        except OSError:
            for channel in channels:
                channel.close()
        for block in (0, 1):
            added = []
            try:
                while True:
                    program = list(one)
                    rp2.PIO(block).add_program(program)
                    added.append(program)
            except OSError:
                for program in added:
                    rp2.PIO(block).remove_program(program)
            slots += len(added)
        return len(channels), slots, sum(not rp2.StateMachine(i).active() for i in range(8))
"""
ALL_FREE, SIO = (12, 64, 8), 5
BLOCK_AND_CRC = [SECDED, CRC32, *thorough(E8, HAMMING)]


def on_the_rig(test):
    for mark in ON_THE_RIG:
        test = mark(test)
    return test


@on_the_rig
@pytest.mark.parametrize("code", BLOCK_AND_CRC, ids=str)
def test_write_and_listen_allocate_nothing_and_do_not_wait(rig, code):
    script = f"""
        import micropython
        data = bytes(1000)
        port = CodedUart({code.making}, tx=6, rx=7, baud={BAUD})
        micropython.heap_lock()
        port.listen(1000)
        port.write(data)
        micropython.heap_unlock()
        port.close()
    """
    rig.run(script)
    assert 0 < len(rig.edges) < 400  # of some thousands


@on_the_rig
def test_a_message_may_be_longer_than_rxbuf_and_of_any_buffer(rig):
    script = f"""
        from array import array
        with CodedUart(Secded(8, 4), machine.Pin(6), 7, {BAUD}, rxbuf=1) as port:
            for data in ("text", array("H", (0x6261, 0x6463)), memoryview(b"xabcd")[1:]):
                port.listen(4)
                port.write(data)
                told(port.read())
    """
    assert rig.run(script) == [(b"text", CLEAN), (b"abcd", CLEAN), (b"abcd", CLEAN)]


@on_the_rig
@pytest.mark.parametrize("code", BLOCK_AND_CRC, ids=str)
def test_writes_follow_each_other_and_the_end_of_a_block_waits_for_them(rig, code):
    rig.run(f"""
        with CodedUart({code.making}, tx=6, baud=57600) as port:
            port.write(b"one")
            port.write(b"two")
    """)
    expected = code.characters(b"one") + code.characters(b"two")
    assert characters(rig.edges, code.bits, 57600) == expected


@on_the_rig
@pytest.mark.parametrize("waiting", ["read()", "flush()"])
@pytest.mark.parametrize("code", [CRC32, *thorough(SECDED)], ids=str)
def test_ctrl_c_gives_everything_back_and_the_port_works_again(rig, code, waiting):
    rig.run(_FREE)
    script = f"""
        port = CodedUart({code.making}, tx=6, rx=7, baud={BAUD})
        print(free() != {ALL_FREE})
        port.listen(1000)
        port.write(bytes(999))
        try:
            cue()
            port.{waiting}
        except KeyboardInterrupt:
            print(free())
    """
    assert rig.run(script, interrupt=True) == [True, ALL_FREE]
    assert [rig.chip.gpio[pin].function_select for pin in (TX, RX)] == [SIO, SIO]
    again = """
        port.listen(2)
        port.write(b"ok")
        told(port.read(20))
        port.close()
        print(free())
    """
    assert rig.run(again) == [(b"ok", CLEAN), ALL_FREE]


@on_the_rig
def test_a_dropped_port_keeps_its_dma_until_another_takes_its_pin(rig):
    rig.run(_FREE)
    script = """
        import gc
        CodedUart(Secded(8, 4), tx=6, rx=7).listen(100)
        gc.collect()
        print(free()[0])
        CodedUart(Secded(8, 4), rx=7).close()
        print(free())
    """
    assert rig.run(script) == [ALL_FREE[0] - 3, ALL_FREE]


@on_the_rig
def test_what_fits_beside_a_radio(rig):
    """It has a machine and six slots of the second block, and two channels."""
    rig.run(_FREE)
    script = f"""
        @rp2.asm_pio()
        def radio():
            for _ in range(6):
                nop()

        theirs, channels = rp2.StateMachine(4, radio, freq=2000), [rp2.DMA(), rp2.DMA()]
        theirs.active(1)
        for code in ({", ".join(code.making for code in KINDS)}, Crc("modbus")):
            fits = []
            for pins in ((6, None), (None, 7), (6, 7)):
                try:
                    CodedUart(code, *pins).close()
                    fits.append(True)
                except OSError as error:
                    fits.append("needs more PIO" not in str(error) and error)
            print(fits)
        print(theirs.active())
        theirs.active(0)
        ownership.mark(1, 0)
        rp2.PIO(1).remove_program(radio)
        for channel in channels:
            channel.close()
        print(free())
    """
    both, either = [True, True, True], [True, True, False]
    assert rig.run(script) == [both, either, either, both, both, True, ALL_FREE]


@on_the_rig
def test_it_shares_pio_with_codes_and_notices_a_stopped_machine(rig):
    script = f"""
        with Crc("CRC-32", engine="pio") as crc, Crc("CRC-32/BZIP2", engine="pio") as other:
            print((crc.compute(b"123456789"), other.compute(b"123456789")))
            port = CodedUart(Parity(8), tx=6, rx=7, baud={BAUD})
            print(crc.compute(b"123456789"))
            port.listen(2)
            port.write(b"ok")
            told(port.read(20))
            port._sender.line.sm.active(0)
            port.write(b"never sent")
            try:
                port.flush()
            except OSError as error:
                print("did not finish" in str(error))
    """
    assert rig.run(script) == [(0xCBF43926, 0xFC891918), 0xCBF43926, (b"ok", CLEAN), True]


@on_the_rig
def test_three_million_baud_fits_the_steps_of_every_program(rig):
    script = f"""
        from fec.uart.designs import design_for
        for code in ({", ".join(code.making for code in KINDS)}, Crc("modbus"), Crc("CRC-8/SMBUS")):
            print(design_for(code).fastest(125_000_000))
    """
    assert min(rig.run(script)) >= 3_000_000


@on_the_rig
def test_a_wrong_call_is_named(rig):
    calls = {
        "CodedUart(Parity(8))": "give a pin",
        "CodedUart(Parity(8), 6, 6)": "a different one",
        "CodedUart(Parity(8), 99)": "pin",
        "CodedUart(Parity(8), 6, baud=10)": "baud must be from 239 to",
        "CodedUart(Secded(8, 4), 6, baud=7_000_000)": "baud must be from",
        "CodedUart(Parity(8), 6, baud=9600.0)": "baud must be an int",
        "CodedUart(Parity(8), rx=7, gap_ms=-1)": "gap_ms cannot be negative",
        "sender.listen(1)": "no rx pin",
        "sender.write([1])": "no buffer",
        "receiver.write(b'a')": "no tx pin",
        "receiver.read(0)": "call listen",
        "receiver.listen(-1)": "negative",
    }
    script = f"""
        with CodedUart(Parity(8), tx=6) as sender, CodedUart(Parity(8), rx=7) as receiver:
            for call in {list(calls)}:
                try:
                    eval(call)
                except (OSError, TypeError, ValueError) as error:
                    print(repr(str(error)))
    """
    for words, said in zip(calls.values(), rig.run(script), strict=True):
        assert words in said


def test_other_codes_are_refused_with_the_reason():
    codes = {
        "'secded:8,4'": "a code is an object",
        "ReedSolomon(12, 8)": "ReedSolomon has no program for pins",
        "Parity(16)": "7 or 8 data bits",
        "Secded(13, 8)": "must fit a character",
        "Hamming(7, 4, 'cyclic')": "positional layout",
        "Crc('CRC-12/DECT')": "8, 16 or 32 bits",
        "Crc(width=8, poly=7, refin=True)": "refin and refout differ",
        "Crc('modbus', correct=True)": "only detects",
        "Parity(8)": "this board has no pins",
    }
    script = f"""
        from fec.crc import Crc
        from fec.hamming import Hamming, Secded
        from fec.parity import Parity
        from fec.rs import ReedSolomon
        from fec.uart import CodedUart

        for code in {list(codes)}:
            try:
                CodedUart(eval(code), tx=6)
            except (TypeError, ValueError) as error:
                print(error)
    """
    for words, said in zip(codes.values(), run_virtual(script).splitlines(), strict=True):
        assert words in said
