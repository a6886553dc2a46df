"""Where a chip differs from the emulator, or does in silence what was not asked."""

import pytest

from pin_codes import BAUD, CLEAN, CRC32, DETECTED, E8, HAMMING, ON_THE_RIG, SECDED, thorough
from rig import wave

pytestmark = ON_THE_RIG

SLOW = 4800  # baud, at which a script can act within one step
SIO, UART = 5, 2  # functions of a pin
BUSY, WRITE_ERROR, READ_ERROR, AHB_ERROR = (1 << bit for bit in (24, 29, 30, 31))  # in DMA's CTRL
FLAGS = READ_ERROR | WRITE_ERROR
SRAM = range(0x2000_0000, 0x2004_2000)


@pytest.mark.parametrize("code", [E8, CRC32, *thorough(HAMMING, SECDED)], ids=str)
def test_a_message_may_start_before_the_receiver_has_taken_a_step(rig, code):
    """The machine is held back into the start bit, as a free-running clock divider holds it."""
    script = f"""
        with CodedUart({code.making}, rx=7, baud={SLOW}) as port:
            line, pin = port._receiver.line.sm, machine.Pin(7)
            port._receiver._starting[-1] = 0  # the step that enables it
            port.listen(1)
            cue()
            while pin.value():
                pass
            line.active(1)
            told(port.read(timeout_ms=20))
    """
    assert rig.run(script, [wave(code.characters(b"U"), code.bits, SLOW)]) == [(b"U", CLEAN)]


def test_a_stale_count_does_not_make_dma_pass_the_end_of_the_buffer(rig):
    script = f"""
        with CodedUart(Crc("CRC-32"), rx=7, baud={BAUD}, rxbuf=64) as port:
            receiver = port._receiver
            for _ in range(3):
                receiver.line.sm.put(38)
            port.listen(28)
            print(receiver.line.sm.tx_fifo())
            cue()
            began = time.ticks_us()
            while time.ticks_diff(time.ticks_us(), began) < 1500:
                pass
            print(bytes(receiver.buffer[32:]))
            told(port.read(timeout_ms=5))
    """
    message = bytes(range(1, 29))
    too_long = wave([*CRC32.characters(message), *b"and more bytes"], 8, BAUD)
    assert rig.run(script, [too_long]) == [0, bytes(36), (message, CLEAN)]


def test_a_port_takes_a_block_that_reaches_its_pins_or_says_how_to_get_one(rig):
    """GPIO 6 and 7 play 32 and 33 of an RP2350B, whose blocks reach 0 to 31, or 16 to 47."""
    script = f"""
        import rp2
        from fec.uart import hardware

        def pin(number):
            return machine.Pin(number - 26) if number >= 26 else str(number)

        class Block:
            def __init__(self, number):
                self.base = bases[number]
            def gpio_base(self):
                return pins[self.base]

        class Rp2350b:
            PIO, Pin = Block, lambda number: pins[number]

        pins = [pin(number) for number in range(48)]
        hardware.rp2 = hardware.machine = Rp2350b
        try:
            for bases in ((0, 0, 0), (0, 16, 0)):
                for tx, rx in ((None, 7), (6, None), (6, 7)):
                    try:
                        with CodedUart(Parity(8), tx, rx, {BAUD}) as port:
                            print(set(way.line.block for way in port._ways))
                    except ValueError as error:
                        print("gpio_base" in str(error))
        finally:
            hardware.rp2, hardware.machine = rp2, machine
    """
    assert rig.run(script) == [True] * 3 + [{1}] * 3


@pytest.fixture
def bus_error(rig, monkeypatch):
    """Halts the first DMA channel to read or write memory with so many items `left`.

    An RP2350 does so to one that uses flash or PSRAM while flash is written. The channel does not
    start again until its flags are cleared.
    """
    pending = {}

    def watch(channel):
        transfer, start, write = channel.transfer, channel.start, channel.write_uint32

        def halting():
            source, target = channel._read_addr, channel._write_addr
            flags = READ_ERROR if source in SRAM else WRITE_ERROR if target in SRAM else 0
            if flags in pending and channel._trans_count == pending[flags]:
                del pending[flags]
                channel._ctrl = channel._ctrl & ~BUSY | flags | AHB_ERROR
            else:
                transfer()

        def writing(offset, value):
            write(offset, value)
            if not channel._ctrl & FLAGS:
                channel._ctrl &= ~AHB_ERROR

        def starting():
            if not channel._ctrl & FLAGS:
                start()

        monkeypatch.setattr(channel, "transfer_alarm", rig.chip.clock.create_alarm(halting))
        monkeypatch.setattr(channel, "start", starting)
        monkeypatch.setattr(channel, "write_uint32", writing)

    for channel in rig.chip.dma.channels:
        watch(channel)
    yield lambda flags, left: pending.update({flags: left})
    assert not pending


@pytest.mark.parametrize("code", [E8, *thorough(CRC32)], ids=str)
def test_a_message_that_dma_could_not_read_is_not_said_to_be_sent(rig, bus_error, code):
    bus_error(READ_ERROR, left=9)
    script = f"""
        with CodedUart({code.making}, tx=6, rx=7, baud={BAUD}) as port:
            port.write(b"is cut short by a write to flash")
            try:
                port.flush()
            except OSError as error:
                print("flash" in str(error))
            port.listen(2)
            port.write(b"ok")
            told(port.read(20))
    """
    assert rig.run(script) == [True, (b"ok", CLEAN)]


@pytest.mark.parametrize("code", [CRC32, *thorough(E8)], ids=str)
def test_a_receiver_recovers_from_a_buffer_that_dma_could_not_write(rig, bus_error, code):
    bus_error(WRITE_ERROR, left=1)
    script = f"""
        with CodedUart({code.making}, rx=7, baud={BAUD}) as port:
            for _ in range(2):
                port.listen(2)
                cue()
                told(port.read(5))
    """
    first, second = rig.run(script, 2 * [wave(code.characters(b"ok"), code.bits, BAUD)])
    assert (first is None or first[1] == DETECTED) and second == (b"ok", CLEAN)


@pytest.mark.thorough(but_one_in=2)
@pytest.mark.parametrize(("code", "left"), [(CRC32, 1), (E8, 2)], ids=["crc", "parity"])
def test_a_port_goes_on_listening_if_dma_halts_at_the_first_character(rig, bus_error, code, left):
    bus_error(WRITE_ERROR, left)
    script = f"""
        with CodedUart({code.making}, rx=7, baud={BAUD}) as port:
            port.listen(2)
            for _ in range(2):
                cue()
                told(port.read(10))
    """
    waves = [wave(code.characters(message), code.bits, BAUD) for message in (b"no", b"ok")]
    assert rig.run(script, waves) == [None, (b"ok", CLEAN)]


def test_a_crc_whose_data_dma_could_not_read_is_worked_out_again(rig, bus_error):
    bus_error(READ_ERROR, left=3)
    script = """
        with Crc("CRC-32", engine="pio") as crc:
            crc.start(b"123456789")
            print(crc.collect())
    """
    assert rig.run(script) == [0xCBF43926]


_LENDING = """
    import struct
    from fec_agent import uart

    def lend(baud, tx=0xFF, rx=0xFF):
        try:
            uart.exchange(memoryview(struct.pack("<BBBI", 1, tx, rx, baud)), memoryview(b""))
            print(True)
        except ValueError as error:
            print(repr(str(error)))
"""


def test_the_agent_refuses_a_rate_that_its_uart_would_only_pretend_to_have(rig):
    """A PL011 divides its clock by 16 times a number from 1 to 65,535."""
    rig.run(_LENDING)
    script = """
        for baud in (3_000_000, 5_000_000, 45):
            lend(baud)
        machine.freq(125_000_000, 125_000_000)
        for baud in (5_000_000, 8_000_000):
            lend(baud)
        uart.close()
        machine.freq(125_000_000)
    """
    at_48, at_125 = "it runs at 46 to 3000000 baud", "it runs at 120 to 7812500 baud"
    assert rig.run(script) == [True, at_48, at_48, True, at_125]


def test_the_pins_of_one_probe_play_no_part_in_the_next(rig):
    """MicroPython remembers a UART's last pins, and leaves them joined to it."""
    rig.run(_LENDING)
    assert rig.run("lend(9600, 20, 21)\nuart.close()\nlend(9600)") == [True, True]
    functions = [rig.chip.gpio[pin].function_select for pin in (4, 5, 20, 21)]
    rig.run("uart.close()")
    assert functions == [UART, UART, SIO, SIO]
