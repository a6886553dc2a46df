"""Each fault of a line ends in right data, DETECTED or a timeout, and the next frame arrives."""

import pytest

from pin_codes import BAUD, CLEAN, CRC32, DETECTED, E8, HAMMING, ON_THE_RIG, SECDED, thorough
from rig import wave

pytestmark = ON_THE_RIG
BIT = 1e9 / BAUD
MESSAGE, NEXT = b"\x00\xff\x55\xaa\x80\x01\x00\x00", b"the next"


@pytest.mark.parametrize("code", [E8, SECDED, CRC32, *thorough(HAMMING)], ids=str)
def test_faults(rig, code):
    frame = code.characters(MESSAGE)

    def line(part, baud=BAUD, stop=1):
        return wave(part, code.bits, baud, stop)

    pause, right, detected = [(1, 3 * BIT)], [(MESSAGE, CLEAN)], [(MESSAGE, DETECTED)]
    glitch = [(0, 0.47 * BIT), *pause]
    faults = {
        "2% fast": (line(frame, 1.02 * BAUD), right),
        "2% slow": (line(frame, 0.98 * BAUD), right),
        "glitches": (glitch + line(frame[:3]) + pause + glitch + line(frame[3:]), right),
        "no last stop bit": (line(frame[:-1]) + line(frame[-1:], stop=0), detected),
        "no stop bit, a pause": (line(frame[:1], stop=0) + pause + line(frame[1:]), detected),
        "no stop bit": (line(frame[:2], stop=0) + line(frame[2:]), None),
        "a break": ([(0, 30 * BIT)], [None]),
        "a break within": ([*line(frame[:3]), (0, 30 * BIT), *pause, *line(frame[3:])], None),
        "cut short": (line(frame[:-1]), [None]),
        "cut in a character": (line(frame)[:-14], [None]),
        "overrun": (line(frame + frame[:6]), right),
    }
    script = f"""
        with CodedUart({code.making}, rx=7, baud={BAUD}) as port:
            for number in range({2 * len(faults)}):
                # After a timeout it goes on listening, and a new `listen` does no harm.
                if number & 1 == 0 or result or number & 2:
                    port.listen({len(MESSAGE)})
                cue()
                result = port.read(timeout_ms=5)
                told(result)
    """
    good = line(code.characters(NEXT))
    results = rig.run(script, [each for damaged, _ in faults.values() for each in (damaged, good)])
    for (name, (_, allowed)), result in zip(faults.items(), results[::2], strict=True):
        assert result in allowed if allowed else result is None or result[1] == DETECTED, name
    assert results[1::2] == [(NEXT, CLEAN)] * len(faults)


@pytest.mark.parametrize("code", [E8, CRC32, *thorough(HAMMING, SECDED)], ids=str)
def test_a_low_line_and_earlier_bytes_are_no_part_of_a_message(rig, code):
    script = f"""
        with CodedUart({code.making}, rx=7, baud={BAUD}) as port:
            cue()
            began = time.ticks_us()
            while time.ticks_diff(time.ticks_us(), began) < 400:
                pass
            port.listen({len(NEXT)})
            told(port.read(timeout_ms=5))
    """
    earlier, low = wave(range(8), code.bits, BAUD), [(0, 1e6), (1, BIT)]
    waves = [earlier + low + wave(code.characters(NEXT), code.bits, BAUD)]
    assert rig.run(script, waves) == [(NEXT, CLEAN)]


def test_polling_does_not_cut_a_slow_message_short(rig):
    script = """
        with CodedUart(Parity(8), tx=6, rx=7, baud=9600) as port:
            port.listen(8)
            port.write(b"slowly..")
            polls = 0
            while not (result := port.read(timeout_ms=0)):
                polls += 1
            told(result)
            print(polls > 10)
    """
    assert rig.run(script) == [(b"slowly..", CLEAN), True]
