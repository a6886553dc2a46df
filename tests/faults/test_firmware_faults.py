"""Firmware that is out of memory, or of another version."""

import pytest

import picofec
from picofec import Bits, Client
from picofec.boards import target, virtual
from picofec.errors import InputError, LimitError, UnavailableError
from support import altered_firmware

REQUESTS = "fec_agent/requests.py"


@pytest.fixture
def alter(tmp_path, monkeypatch):
    return lambda *change: monkeypatch.setenv(
        "PICOFEC_FIRMWARE", altered_firmware(tmp_path, *change)
    )


def assert_works(client):
    result = client.encode("parity:4", Bits("1011"))
    assert (str(result.codeword), result.verdict.verified) == ("10111", True)


@pytest.mark.parametrize(
    ("line", "when"),
    [
        ('        handle = order["handle"]\n', 'order["stages"][0][0] == "hamming"'),
        ("        word = (code.encoded_length(length) + 7) >> 3\n", "length == 8"),
    ],
    ids=["making a code", "using it"],
)
def test_out_of_memory_is_a_clear_error_and_the_board_goes_on(alter, line, when):
    alter(REQUESTS, line, f"{line}        if {when}: raise MemoryError\n")
    with Client.local("virtual") as client:
        assert_works(client)
        with pytest.raises(LimitError, match="out of memory for hamming:7,4"):
            client.encode("hamming:7,4", Bits("10011001"))
        assert_works(client)


def test_out_of_memory_is_that_error_too_on_a_board_that_ignores_the_reset(alter):
    line = '        handle = order["handle"]\n'
    alter(REQUESTS, line, f'{line}        if order["stages"][0][0] == "hsiao": raise MemoryError\n')
    with virtual.start() as child, Client.local(child.device) as client:
        with pytest.raises(LimitError, match="out of memory for hsiao:22,16"):
            client.encode("hsiao:22,16", Bits("10011001"))
        assert_works(client)


def test_out_of_memory_while_replying_costs_only_a_resend(alter):
    line = "        size += 4\n"
    once = "        if size == 4 and not hasattr(self, 'x'): self.x = 1; raise MemoryError\n"
    alter("fec_agent/framing.py", line, once + line)
    with target.connect("virtual", timeout=5) as board:
        word = board.encode(picofec.code("parity:4"), "cpu", Bits("1011").array()[None])
        assert (word.tolist(), board.link.resent) == ([[0b10111000]], 1)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("PROTOCOL = 1", "PROTOCOL = 2", "agent protocol 2, and this picofec speaks protocol 1"),
        ('"kernels":', '"loops":', "an unknown handshake"),
        ("json.dumps(facts)", "'hello ' + facts['nonce']", "an unknown handshake"),
    ],
)
def test_another_protocol_is_refused(alter, old, new, message):
    alter(REQUESTS, old, new)
    with pytest.raises(UnavailableError, match=f"{message}.*picofec flash"):
        target.connect("virtual")


def test_another_version_of_the_same_protocol_is_used_and_named(alter):
    alter(REQUESTS, "fec.__version__", "'0.0.1'")
    with Client.local("virtual") as client:
        assert client.boards()[0].firmware == "0.0.1"
        assert_works(client)


def test_a_family_that_the_firmware_lacks_is_refused(alter):
    alter("fec_agent/families.py", '"secded":', '"other":')
    with Client.local("virtual") as client:
        with pytest.raises(InputError, match="no secded codes: run picofec flash"):
            client.encode("secded:8,4", Bits("1001"))
        assert_works(client)
