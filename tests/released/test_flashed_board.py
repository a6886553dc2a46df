"""A board that still has the firmware of a release goes on working, until `flash` upgrades it."""

from unittest import mock

import pytest

from picofec import Bits, Client, __version__, code
from picofec.boards import firmware, target, virtual
from picofec.errors import InputError
from released.releases import RELEASES, V0_2_0
from scripts import emulated_or_skip
from support import picofec

PATIENCE = 300
EVERY_FAMILY = [
    "none",
    "parity:8,odd",
    "hamming:7,4",
    "secded:22,16,layout=cyclic",
    "crc:modbus,correct",
    "parity2d:4x4",
    "repeat:3",
    "hsiao:22,16",
    "linear:G=10110/01011",
    "codebook:00000/01011/10110/11101",
    "cyclic:7,g=1011",
    "golay:24",
    "bch:15,7",
    "rs:12,8",
    "conv:7,5",
    "crc:CRC-32+hamming:7,4+interleave:8",
]
ADDED_IN_0_2_0 = [
    "checksum:fletcher16,order=little",
    "crc:stm32",
    "secded:22,16,odd",
    "m17-golay",
    "pocsag",
    "nand:4",
    "rs:15,11,fcr=1,prim=0x13",
    "ccsds-rs+scramble:ccsds",
    "conv:13,-14,puncture=1110,tail=none",
]


@pytest.fixture(autouse=True)
def patient_and_alone(monkeypatch):
    monkeypatch.setenv("PICOFEC_TIMEOUT", str(PATIENCE))
    monkeypatch.setattr("serial.tools.list_ports.comports", list)


@pytest.fixture(scope="module", params=RELEASES, ids=str)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def released(release, unpacked):
    """While this is entered, boards get the released firmware."""
    folder = unpacked(f"firmware-{release}") / "firmware"
    return mock.patch.dict("os.environ", PICOFEC_FIRMWARE=str(folder))


@pytest.fixture(scope="module")
def device(released):
    with released:
        child = virtual.start()
    with child:
        target.connect(child.device, PATIENCE).close()
        yield child.device


def assert_every_byte_is_verified(device, *specs, **options):
    with Client.local(device) as client:
        for spec in specs:
            outcomes = list(client.transmit(spec, [bytes(range(256))], "flip:3", **options))
            assert [outcome.verdict.verified for outcome in outcomes] == [True], spec


def assert_a_new_argument_is_refused(board, release):
    newer = code("parity:8")
    arguments = newer.parameters() | {"novelty": 1}
    with (
        mock.patch.object(type(newer), "parameters", lambda self: arguments),
        pytest.raises(
            InputError, match=f"{release}, lacks the argument 'novelty': run picofec flash"
        ),
    ):
        board.engine(newer)


def listed(device):
    [board] = picofec("boards", "--board", device, "--json").json["boards"]
    return board


def test_every_family_runs_verified(device, release):
    assert_every_byte_is_verified(device, *EVERY_FAMILY)
    if release is V0_2_0:
        assert_every_byte_is_verified(device, *ADDED_IN_0_2_0)
        assert_every_byte_is_verified(device, "rs:12,8", "hamming:7,4", packets=True)


def test_boards_calls_it_usable_and_names_the_upgrade(device, release):
    board = listed(device)
    assert (board["firmware"], board["state"], board["ready"]) == (
        release.version,
        "outdated firmware",
        True,
    )
    assert all(words in board["advice"] for words in ("it works", "picofec flash", __version__))


def test_an_argument_that_it_lacks_is_refused_and_it_goes_on(device, release):
    with target.connect(device, PATIENCE) as board:
        assert_a_new_argument_is_refused(board, release)
        assert board.checksum(code("crc:modbus"), "auto", Bits(b"123456789")) == 0x4B37


@pytest.mark.emulated
@pytest.mark.thorough
def test_on_the_emulated_pico_it_works_and_is_upgraded(released, release):
    with released:
        files = firmware.board_files("armv6m")
    with emulated_or_skip(None, files) as pico:
        with target.connect(pico.device, PATIENCE) as board:
            assert_a_new_argument_is_refused(board, release)
        assert listed(pico.device)["state"] == "outdated firmware"
        send = (
            "send",
            "-",
            "--board",
            pico.device,
            "--code",
            "parity:8",
            "--engine",
            "cpu",
            "--json",
        )
        assert picofec(*send, stdin=bytes(range(256))).json["verified"]
        if release is V0_2_0:
            probe = "probe", "--board", pico.device, "--uart", 0, "--baud", 115200, "--bytes", 64
            assert picofec(*probe, "--json").json["bytes_received"] == 64

        done = picofec("flash", "--board", pico.device, "--json").json
        assert (done["firmware"], done["backups"]) == (__version__, [])
        assert listed(pico.device)["state"] == "ready"


@pytest.mark.emulated
@pytest.mark.thorough
def test_on_the_emulated_pico_0_2_0_sends_over_a_wire(unpacked, monkeypatch):
    monkeypatch.setenv("PICOFEC_FIRMWARE", str(unpacked("firmware-0.2.0") / "firmware"))
    emulated_or_skip(None, files={}).close()
    send = "send", "-", "--code", "secded:8,4", "--wire", "6,7", "--channel", "flip:3", "--json"
    sent = picofec(*send, stdin=b"hello").json
    assert (sent["corrected"], sent["verified"]) == (1, True)
