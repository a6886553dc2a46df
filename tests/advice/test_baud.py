"""Advice for a line that does not run at 115,200 baud."""

import re

import pytest

import picofec as library
from picofec.packets.port import new_machine
from support import picofec

LINK = "--channel", "slip:1e-4", "--frame-bytes", 256, "--max-undetected", 1e-6, "--top", 1


def test_the_programs_and_the_times_are_those_of_the_rate():
    """With no code, a numbered packet has 17 bytes beside its payload, and an answer up to 21."""
    run, advice = (picofec("advise", *LINK, "--baud", 9600, *more) for more in ([], ["--json"]))
    packets, ms_a_byte = advice.json["packets"], 10 / 9.6
    assert (packets["code"], packets["packet_bytes"], packets["baud"]) == ("none", 273, 9600)
    assert run.out.count("BAUD = 9600\n") == 2 and not re.search("115,?200", run.out)

    assert packets["timeout_ms"] == 935  # 200 ms, and 2 * (273 + 21) bytes of 12 bits
    assert "`port.ack_ms = 935`" in run.out

    failure = 1 - (1 - 1e-4) ** (273 + 17)
    expected = (273 + 17) * ms_a_byte + 935 * failure / (1 - failure)
    assert packets["mean_ms"] == pytest.approx(expected, rel=0.005)
    assert f"{packets['mean_ms']:.1f} ms a payload at 9,600 baud" in run.out


def test_the_timeout_is_that_of_a_port():
    packets = library.advise("bsc:1e-3+slip:1e-4", frame_bytes=32, top=1, baud=2400).packets
    machine = new_machine(library.Framer, packets.code, packets.retries, 32, 200, 1)
    machine.baud = 2400
    assert packets.timeout_ms == machine.timeout(packets.packet_bytes)


def test_the_pc_waits_for_an_echo_as_long_as_it_takes_on_a_slow_line():
    advice = library.advise("clean", frame_bytes=256, top=1, baud=300)
    there_and_back_ms = 2 * (256 + 12) * 10 / 0.3
    assert int(re.search(r"timeout_ms=(\d+)", advice.pc)[1]) > there_and_back_ms


def test_a_slow_line_spends_fewer_check_bytes_to_save_a_wait():
    slow, fast = (
        library.advise("bsc:1e-4+slip:1e-4", frame_bytes=32, top=1, baud=baud).packets
        for baud in (300, 3_000_000)
    )
    assert slow.packet_bytes < fast.packet_bytes


@pytest.mark.parametrize("baud", [0, -9600, 10**9])
def test_a_rate_that_no_line_has(baud):
    with pytest.raises(library.InputError, match="`baud=`"):
        library.advise("clean", baud=baud)
