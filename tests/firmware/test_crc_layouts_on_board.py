"""A CRC's byte order and word size in the firmware."""

import random

import pytest
from crccheck.crc import Crc32Mpeg2

import picofec
from picofec import Bits
from picofec.codes.base import CLEAN, CORRECTED
from scripts import run_virtual


@pytest.mark.parametrize("word", [1, 2, 4])
@pytest.mark.thorough(but_one_in=3)
def test_random_models_at_any_length(viper_kernels, word):
    from fec.crc import Crc

    rng = random.Random(word)
    for width in (*range(9, 35), 47, 64):
        poly, init, xorout = (rng.getrandbits(width) | 1 for _ in range(3))
        refin, refout, order = rng.randrange(2), rng.randrange(2), rng.choice(["big", "little"])
        spec = f"crc:{width=},{poly=},{init=},{refin=},{refout=},{xorout=},{word=},order={order}"
        reference = picofec.code(spec + ",correct", quiet=True)
        code = Crc(**reference.parameters())
        for length in filter(reference.takes, (0, 8 * rng.randrange(12), rng.randrange(96))):
            message, earlier = Bits(rng.randbytes(12), length), rng.getrandbits(width)
            sent = reference.encode(message)
            assert code.encode(message.data, length) == sent.data, spec
            assert code.compute(message.data, length, earlier) == reference.compute(
                message, earlier
            )
            assert code.decode(sent.data, length) == (message.data, CLEAN)
            for at in rng.sample(range(len(sent)), 4):
                assert code.decode(sent.flip(at).data, length) == (message.data, CORRECTED), spec


def test_as_a_program_writes_them():
    printed = run_virtual("""
        from binascii import hexlify
        from fec.crc import Crc
        stm32 = Crc("stm32", engine="auto")
        print(hexlify(stm32.encode(b"picofec!")).decode(), stm32.engine)
        print(hexlify(Crc("modbus", order="big").encode(b"123456789")[9:]).decode())
        for options in ({"order": "msb"}, {"word": 32}, {"word": 0}, {"word": 2, "engine": "pio"}):
            try:
                Crc("modbus", **options)
            except ValueError as error:
                print(error)
    """)
    assert printed.splitlines() == [
        "7069636f66656321cb711392 cpu",
        "4b37",
        'order must be "big" or "little", not \'msb\'',
        "word counts bytes, and must be 1, 2 or 4, not 32",
        "word counts bytes, and must be 1, 2 or 4, not 0",
        "DMA feeds PIO the bytes in order, and word=2 reorders them",
    ]


def test_a_file_goes_in_pieces_of_whole_words(tmp_path):
    data = random.Random(1).randbytes(2**16 + 7)  # more than one request to the service
    (path := tmp_path / "image.bin").write_bytes(data)
    fed = b"".join(data[at : at + 4][::-1] for at in range(0, len(data) - 3, 4)) + data[-3:]
    result = picofec.checksum("stm32", files=[path], board="virtual")
    assert (result.value, result.verdict.verified) == (Crc32Mpeg2.calc(fed), True)
    assert result.verdict.engine == "cpu"
