"""Each direction by itself, against an ordinary UART that the test makes."""

import random
from itertools import combinations

import pytest

import picofec
from pin_codes import ALL, BAUD, CLEAN, DETECTED, HAMMING, KINDS, ON_THE_RIG, SECDED, thorough
from rig import characters, wave

pytestmark = ON_THE_RIG
EVERY_NIBBLE = bytes.fromhex("0123456789abcdef00ff")
STATUSES = {"clean": 0, "corrected": 1, "detected": 2}
VARIED = [each for each in ALL if each.spec in ("parity:7,odd", "crc:CRC-8/AUTOSAR", "crc:modbus")]
OTHERS = [each for each in ALL if each not in KINDS + VARIED]


@pytest.mark.parametrize("code", [*KINDS, *VARIED, *thorough(*OTHERS)], ids=str)
def test_both_directions_at_once(rig, code):
    sent = [EVERY_NIBBLE, b"", b"a", random.Random(1).randbytes(30)]
    received = [message[::-1] for message in sent]
    script = f"""
        with CodedUart({code.making}, tx=6, rx=7, baud={BAUD}) as port:
            for message in {sent}:
                port.listen(len(message))
                cue()
                port.write(message)
                told(port.read(timeout_ms=20))
    """
    waves = [wave(code.characters(message), code.bits, BAUD) for message in received]
    assert rig.run(script, waves) == [(code.fit(message), CLEAN) for message in received]
    expected = [each for message in sent for each in code.characters(message)]
    assert characters(rig.edges, code.bits, BAUD) == expected


def receive(rig, code, size, frames):
    script = f"""
        with CodedUart({code.making}, rx=7, baud={BAUD}) as port:
            for _ in range({len(frames)}):
                port.listen({size})
                cue()
                told(port.read(timeout_ms=20))
    """
    return rig.run(script, [wave(frame, code.bits, BAUD) for frame in frames])


@pytest.mark.parametrize("code", [*KINDS, *thorough(ALL[6], ALL[8])], ids=str)
def test_every_single_and_double_error_in_a_character(rig, code):
    rng, reference, frames, expected = random.Random(1), picofec.code(code.spec), [], []
    for wrong in [*combinations(range(code.bits), 1), *combinations(range(code.bits), 2)]:
        frame = code.characters(rng.randbytes(1))
        frame[rng.randrange(len(frame))] ^= sum(1 << bit for bit in wrong)
        frames.append(frame)
        if code.spec.startswith("parity"):
            expected.append((code.fit(bytes([frame[0] % 256])), DETECTED * (len(wrong) % 2)))
        else:
            decoded = reference.decode("".join(f"{each:0{code.bits}b}" for each in frame), 8)
            expected.append((decoded.message.data, STATUSES[decoded.status]))
    assert receive(rig, code, 1, frames) == expected


@pytest.mark.parametrize("code", thorough(HAMMING, SECDED), ids=str)
def test_every_character_decodes_as_the_reference_has_it(rig, code):
    frame = list(range(2**code.bits))
    decoded = picofec.code(code.spec).decode("".join(f"{each:0{code.bits}b}" for each in frame))
    expected = decoded.message.data, STATUSES[decoded.status]
    assert receive(rig, code, len(frame) // 2, [frame]) == [expected]


@pytest.mark.parametrize("version", [*thorough("1.27.0"), "1.24.1"])
def test_older_images_over_a_jumper(rigs, version):
    script = f"""
        for code in ({", ".join(code.making for code in KINDS)}):
            with CodedUart(code, tx=6, rx=7, baud={BAUD}) as port:
                for _ in range(2):
                    port.listen({len(EVERY_NIBBLE)})
                    port.write({EVERY_NIBBLE})
                    told(port.read(timeout_ms=20))
    """
    assert rigs(version).run(script) == [(EVERY_NIBBLE, CLEAN)] * 2 * len(KINDS)
