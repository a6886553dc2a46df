"""PIO does the arithmetic, at a known cost, and gives back what it takes."""

import pytest

from scripts import emulated_or_skip, run_on, run_virtual


def test_crc_32_takes_at_most_160_steps_a_byte():
    printed = run_virtual("""
        import binascii, hashlib, rp2
        from fec.crc import Crc
        data = b"".join(hashlib.sha256(bytes([i])).digest() for i in range(128))
        assert Crc("CRC-32", engine="pio").compute(data) == binascii.crc32(data)
        print(sum(rp2.StateMachine(i).steps for i in range(8)) / len(data))
    """)
    assert 56 < float(printed) <= 160  # 56 would be the shifts without any feedback


def test_without_its_programs_a_pio_code_has_no_check_bits():
    printed = run_virtual("""
        from fec.hamming import Secded
        from fec.pio import passes
        print(Secded(8, 4, engine="pio").encode(b"\\xff").hex())
        passes.Pass._exchange = lambda self, count: passes.bits.clear(passes._results, 4 * count)
        code = Secded(8, 4, engine="pio")
        print(code.encode(b"\\xff").hex(), code.decode(b"\\x01\\x40")[1])
    """)
    assert printed.split() == ["ffff", "2e2e", "0"]


CHANGING = """
    import rp2
    from fec.crc import Crc
    from fec.hamming import Hamming, Secded
    from fec.parity import Parity
    from fec.pio.assembler import PULL, Program
    from fec.pio.machine import Machine

    def free():
        channels, slots = [], []
        try:
            while True:
                channels.append(rp2.DMA())
        except OSError:
            for channel in channels:
                channel.close()
        for block in (0, 1):
            try:
                while True:
                    program = Machine(Program([PULL], 0, 0, 32), True)._program
                    rp2.PIO(block).add_program(program)
                    slots.append((block, program))
            except OSError:
                pass
        for block, program in slots:
            rp2.PIO(block).remove_program(program)
        return len(channels), len(slots), sum(not rp2.StateMachine(i).active() for i in range(8))

    theirs = rp2.StateMachine(3)
    theirs.init(Machine(Program([PULL], 0, 0, 32), True)._program)
    theirs.active(1)
    makers = [
        (lambda: Crc(width=32, poly=0x4C11DB7, engine="pio"), b"a\\xa8\\x64\\xdb\\x20"),
        (lambda: Parity(8, engine="pio"), b"a\\x80"),
        (lambda: Crc(width=8, poly=7, engine="pio"), b"a\\x20"),
        (lambda: Hamming(7, 4, engine="pio"), b"\\xcd\\xa4"),
        (lambda: Secded(8, 4, engine="pio"), b"\\xcc\\xd2"),
    ]
    print(free())
    codes = [make() for make, _ in makers]
    for i in range(ROUNDS):
        code = makers[i % 5][0]() if FRESH else codes[i % 5]
        assert code.encode(b"a") == makers[i % 5][1], i
        if i % 3:  # the rest are left open, and must make way when room runs out
            code.close()
        elif FRESH:
            codes.append(code)
    for code in codes:
        code.close()
    print(free(), theirs.active())
"""


def test_changing_codes_a_thousand_times_leaks_nothing():
    script = CHANGING.replace("ROUNDS", "1000").replace("FRESH", "i < 200")
    assert run_virtual(script).splitlines() == ["(12, 63, 7)", "(12, 63, 7) True"]


@pytest.mark.emulated
@pytest.mark.thorough
def test_changing_codes_leaks_nothing_on_the_chip():
    with emulated_or_skip("1.24.1") as pico:  # where a transfer outlives its channel
        script = CHANGING.replace("ROUNDS", "30").replace("FRESH", "i < 5")
        before, after = run_on(pico, script, timeout=600).splitlines()
    assert after == f"{before} True"


STARTING = """
    import binascii
    from fec.crc import Crc
    data = bytes(range(256)) * 2
    for engine in ("pio", "cpu"):
        with Crc("CRC-32", engine=engine) as crc, Crc("CRC-16/GENIBUS", engine=engine) as other:
            crc.start(data)
            other.start(b"123456789")
            while not crc.ready():
                pass
            print(hex(other.collect()), crc.collect() == binascii.crc32(data))
            crc.start(data)
            crc.start(b"")
            print(crc.collect())
            try:
                crc.collect()
            except ValueError:
                print("refused")
"""


def test_two_crcs_start_and_collect_side_by_side():
    assert run_virtual(STARTING).split() == ["0xd64e", "True", "0", "refused"] * 2


@pytest.mark.emulated
def test_start_and_collect_on_the_chip():
    with emulated_or_skip(None) as pico:
        assert run_on(pico, STARTING).split() == ["0xd64e", "True", "0", "refused"] * 2
