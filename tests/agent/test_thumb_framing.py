"""On the emulated Pico, the agent's Thumb loops do what their viper twins and binascii do."""

import pytest

from scripts import emulated_or_skip, run_on


@pytest.mark.emulated
def test_the_thumb_loops_equal_their_twins():
    source = r"""
        import random
        from array import array
        from binascii import crc32
        from fec_agent import stuffing as viper, thumb

        random.seed(1)
        pieces = b"\xf5@@D", b"\xf5@@H", b"\xf5@A@", b"\xf5", b"\xf6", b"\xf7", b"@", b"\x03z\xff"
        table = bytearray(1024)
        thumb.crc_table(table, 0xEDB88320)
        ours, theirs = ((bytearray(8), array("I", (0, 0, 0, 0, 6, 0))) for _ in range(2))
        complete = 0
        for turn in range(150):
            data = memoryview(b"".join(random.choice(pieces) for _ in range(turn % 9)))[turn & 1 :]
            size, reserved = len(data), viper.RESERVED
            assert thumb.scan(data, ours[0], ours[1], size) == viper.scan(data, *theirs, size)
            assert ours == theirs
            complete += ours[1][viper.COMPLETE]
            a, b = bytearray(64), bytearray(64)
            total = viper.stuff(b, data, reserved, size)
            assert (thumb.stuff(a, data, reserved, size), a) == (total, b)
            assert thumb.stuffed_size(data, reserved, size) == total
            assert thumb.crc32(data, table, size) == crc32(data)
        print(complete)
        """
    with emulated_or_skip(None) as pico:
        assert int(run_on(pico, source)) > 10
