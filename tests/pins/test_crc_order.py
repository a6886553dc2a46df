"""A CRC on pins whose bytes are sent in the other order than its model's."""

import pytest

import picofec
from pin_codes import BAUD, CLEAN, DETECTED, ON_THE_RIG, PinCode, thorough
from rig import characters, wave

pytestmark = ON_THE_RIG
SWAPPED = [
    PinCode(f'Crc("{name}", order="{order}")', f"crc:{name},order={order}", 8)
    for name, order in [
        ("xmodem", "little"),
        ("CRC-32", "big"),
        ("modbus", "big"),
        ("CRC-32/BZIP2", "little"),
    ]
]


@pytest.mark.parametrize("code", [SWAPPED[0], *thorough(*SWAPPED[1:])], ids=str)
def test_both_directions(rig, code):
    sent = [b"123456789", b"", b"usual", b"wrong", b"right"]
    heard = [code.characters(message) for message in sent]
    heard[2] = list(picofec.code(code.spec.partition(",")[0]).encode(sent[2]).data)
    heard[3][-1] ^= 0x10
    script = f"""
        with CodedUart({code.making}, tx=6, rx=7, baud={BAUD}) as port:
            for message in {sent}:
                port.listen(len(message))
                cue()
                port.write(message)
                told(port.read(timeout_ms=20))
    """
    got = rig.run(script, [wave(frame, code.bits, BAUD) for frame in heard])
    assert got == list(zip(sent, [CLEAN, CLEAN, DETECTED, DETECTED, CLEAN], strict=True))
    expected = [each for message in sent for each in code.characters(message)]
    assert characters(rig.edges, code.bits, BAUD) == expected


def test_words_are_refused(rig):
    script = f"""
        try:
            CodedUart(Crc("stm32"), tx=6, baud={BAUD})
        except ValueError as error:
            print(repr(str(error)))
    """
    assert rig.run(script) == ["on pins, a CRC takes bytes as they pass, so not word=4"]
