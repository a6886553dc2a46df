"""Finding boards. The USB bus is a mock, whose ports lead to virtual and emulated boards."""

import errno
import os
import subprocess
import sys
from contextlib import ExitStack, closing

import pytest
import serial
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from picofec import Bits, Client, __version__, code
from picofec.boards import discovery, emulated, profiles, virtual
from picofec.boards.protocol import open_port
from picofec.boards.target import Target, connect, targets
from picofec.errors import InputError, UnavailableError
from picofec.flashing import bootsel, survey
from picofec.service.private import in_thread
from support import ROOT, altered_firmware, picofec

MICROPYTHON, C_PROGRAM, DEBUG_PROBE = (0x2E8A, 0x0005), (0x2E8A, 0x000A), (0x2E8A, 0x000C)
FTDI = 0x0403, 0x6001


class Bus:
    def __init__(self, cleanup):
        self.ports, self.cleanup = {}, cleanup

    def add(self, device, number, usb=MICROPYTHON):
        info = self.ports[device] = ListPortInfo(device)
        (info.vid, info.pid), info.serial_number = usb, number

    def plug(self, number, board=None):
        board = self.cleanup.enter_context(board or virtual.start())
        self.add(board.device, number)
        return board


@pytest.fixture(autouse=True)
def bus(monkeypatch, tmp_path):
    with ExitStack() as cleanup:
        bus = Bus(cleanup)
        monkeypatch.setattr(list_ports, "comports", lambda: list(bus.ports.values()))
        monkeypatch.setattr(bootsel, "SYSFS", tmp_path / "sys")
        monkeypatch.setattr(bootsel, "MOUNTS", [str(tmp_path / "media" / "*")])
        yield bus


@pytest.fixture
def posing_as(monkeypatch, tmp_path):
    """Makes virtual boards give another machine and version in the handshake."""

    def pose(machine, version="1.28.0"):
        old = "        return self._put_text(json.dumps(facts))"
        new = f"        facts.update(machine={machine!r}, runtime='micropython {version}')\n{old}"
        folder = altered_firmware(tmp_path, "fec_agent/requests.py", old, new)
        monkeypatch.setenv("PICOFEC_FIRMWARE", folder)

    return pose


def listed(*arguments):
    run = picofec("boards", "--json", *arguments)
    assert run.status == 0
    return run.json["boards"]


def write(folder, files):
    folder.mkdir(parents=True)
    for name, text in files.items():
        (folder / name).write_text(text + "\n")


@pytest.mark.parametrize(
    ("machine", "name", "least", "blocks"),
    [
        ("Raspberry Pi Pico with RP2040", "Pico", (1, 24), [0, 1]),
        ("Raspberry Pi Pico W with RP2040", "Pico W", (1, 24), [0]),
        ("Raspberry Pi Pico2 with RP2350-RISCV", "Pico 2", (1, 26), [0, 1, 2]),
        ("Raspberry Pi Pico 2 W with RP2350", "Pico 2 W", (1, 26), [0, 1]),
        ("Adafruit Feather RP2040 with RP2040", "Pico", (1, 24), [0, 1]),
    ],
)
def test_profiles(machine, name, least, blocks):
    profile = profiles.for_machine(machine)
    assert (profile.name, profile.min_micropython, profile.free_blocks) == (name, least, blocks)


def test_other_chips_have_no_profile():
    assert profiles.for_machine("Generic ESP32 module with ESP32") is None


def test_the_udev_rule_covers_every_profile():
    rules = (ROOT / "hw" / "60-picofec.rules").read_text().splitlines()
    for profile in profiles.load():
        for vendor, product in (profile.micropython_usb, profile.bootsel_usb):
            words = f'"{vendor:04x}"', f'"{product:04x}"', "uaccess"
            assert any(all(word in rule for word in words) for rule in rules)


def test_a_pico_w_keeps_a_block_for_its_radio(posing_as):
    posing_as("Raspberry Pi Pico W with RP2040")
    with connect("virtual") as board:
        assert board.pio_blocks == [0]
        for model, check in [("CRC-32/ISO-HDLC", 0xCBF43926), ("modbus", 0x4B37)]:
            assert board.checksum(code(f"crc:{model}"), "pio", Bits(b"123456789")) == check


def test_too_old_a_micropython_is_refused(bus, posing_as):
    posing_as("Raspberry Pi Pico2 with RP2350", "1.25.0")
    bus.plug("aa")
    with pytest.raises(UnavailableError, match=r"1\.25\.0, and a Pico 2 needs 1\.26"):
        connect("auto")
    assert [(it["chip"], it["state"]) for it in listed()] == [("RP2350", "MicroPython too old")]


def test_auto_takes_only_micropython_and_never_guesses(bus):
    bus.add("/mock/0", "ft", FTDI)
    bus.add("/mock/1", "cc", C_PROGRAM)
    with pytest.raises(UnavailableError, match="no Pico"):
        discovery.locate("auto")
    bus.add("/mock/2", "AA")
    assert discovery.locate("auto") == "/mock/2"
    bus.add("/mock/3", "bb")
    with pytest.raises(InputError, match=r"id:aa .* id:bb"):
        discovery.locate("auto")
    assert discovery.locate("ID:BB") == "/mock/3"
    with pytest.raises(UnavailableError, match="serial number 'dd'"):
        discovery.locate("id:dd")


@pytest.mark.parametrize("spec", ["auto", "id:aa", "/mock/0"])
def test_a_board_is_followed_and_not_replaced(bus, spec):
    bus.add("/mock/0", "aa")
    tracker = discovery.Tracker(spec)
    assert tracker.device() == "/mock/0"
    bus.add("/mock/0", "bb")
    with pytest.raises(UnavailableError):
        tracker.device()
    bus.add("/mock/1", "aa")
    assert tracker.device() == "/mock/1"


@pytest.mark.parametrize("numbers", ["abc", "aaa"], ids=["distinct", "clones"])
def test_a_group_shares_the_boards_out(bus, numbers):
    for index, number in enumerate(numbers):
        bus.add(f"/mock/{index}", number)
    group = []
    trackers = [discovery.Tracker(spec, group) for spec in ("auto", "auto", "/mock/0")]
    for _ in range(2):
        assert [it.device() for it in trackers] == ["/mock/1", "/mock/2", "/mock/0"]


def test_a_spare_auto_does_not_take_a_returning_board(bus):
    bus.add("/mock/0", "aa")
    group = []
    first, spare = discovery.Tracker("auto", group), discovery.Tracker("auto", group)
    first.device()
    bus.ports.clear()
    bus.add("/mock/1", "aa")
    with pytest.raises(UnavailableError, match="no further Pico"):
        spare.device()


@pytest.mark.parametrize(
    ("spec", "hint"),
    [
        ("atuo", "mean auto"),
        ("virtaul", "mean virtual"),
        ("virtual:foo", "no variants"),
        ("id:", "serial"),
    ],
)
def test_bad_specs(spec, hint):
    with pytest.raises(InputError, match=hint):
        Target(spec)


def test_naming_a_board_needs_no_numpy():
    script = "import sys, picofec.boards.target; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_a_stream_survives_its_board_returning_under_another_name(bus):
    first = bus.cleanup.enter_context(ExitStack())
    bus.add(first.enter_context(virtual.start()).device, "aa")
    second = bus.cleanup.enter_context(virtual.start())
    frames = [index.to_bytes(2) for index in range(1200)]
    outcomes = []
    with in_thread(targets(["auto"])) as service, Client(service.address, timeout=60) as client:
        for outcome in client.transmit("crc:modbus", frames):
            outcomes.append(outcome)
            if outcome.index == 10:
                bus.ports.clear()
                first.close()
                bus.add(second.device, "aa")
        [served] = listed("--server", service.address)
    assert [outcome.message.data for outcome in outcomes] == frames
    assert {(it.verdict.board, it.verdict.verified) for it in outcomes} == {("id:aa", True)}
    assert (served["name"], served["ready"], served["firmware"]) == ("id:aa", True, __version__)


def test_with_nothing_attached_the_stand_ins_are_named(monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    run = picofec("boards")
    assert run.status == 0
    for words in ("No board is attached", "--board virtual", f"no image in {tmp_path}"):
        assert words in run.out


def test_each_board_gets_its_state(bus, monkeypatch, tmp_path):
    ready, busy = bus.plug("aa"), bus.plug("bb")
    bus.add("/mock/locked", "cc")
    bus.add("/mock/c", "dd", C_PROGRAM)
    bus.add("/mock/probe", "ee", DEBUG_PROBE)
    bus.add("/mock/ftdi", "ff", FTDI)
    write(tmp_path / "sys/1-2", {"idVendor": "2e8a", "idProduct": "000f", "serial": "AB"})
    write(tmp_path / "sys/1-3", {"idVendor": "1d6b", "idProduct": "0003"})
    opened, really_open = set(), serial.serial_for_url

    def open_unless_locked(device, *arguments, **options):
        opened.add(device)
        if device == "/mock/locked":  # root, who may run this test, can open any real file
            raise serial.SerialException(errno.EACCES, "Permission denied")
        return really_open(device, *arguments, **options)

    with closing(open_port(busy.device)):
        monkeypatch.setattr(serial, "serial_for_url", open_unless_locked)
        boards = listed("--board", ready.device)
    assert sorted((it["serial"], it["state"], bool(it["advice"])) for it in boards) == [
        ("aa", "ready", False),
        ("ab", "BOOTSEL mode", True),
        ("bb", "port busy", True),
        ("cc", "no permission", True),
        ("dd", "no MicroPython", True),
    ]
    assert opened == {ready.device, busy.device, "/mock/locked"}


def test_bootsel_mode_is_seen_from_the_drive_alone(tmp_path):
    write(tmp_path / "media/RPI-RP2", {"INFO_UF2.TXT": "UF2 Bootloader v3.0\nBoard-ID: RPI-RP2"})
    write(tmp_path / "media/OTHER", {"INFO_UF2.TXT": "Board-ID: SAMD21G18A-Feather-v0"})
    [board] = listed()
    assert (board["device"], board["chip"]) == (str(tmp_path / "media/RPI-RP2"), "RP2040")


def test_outdated_firmware(bus, monkeypatch, tmp_path):
    folder = altered_firmware(tmp_path, "fec/__init__.py", f'"{__version__}"', '"0.0.1"')
    monkeypatch.setenv("PICOFEC_FIRMWARE", folder)
    device = bus.plug("aa").device
    monkeypatch.delenv("PICOFEC_FIRMWARE")
    text = picofec("boards").out
    assert "0.0.1     outdated firmware" in text
    assert f"picofec flash --board {device}" in text


def test_named_ports_that_are_silent_or_missing(tmp_path):
    master, slave = os.openpty()
    with open(master), open(slave):
        found = survey.survey([os.ttyname(slave), str(tmp_path / "gone")], timeout=0.1)
    assert [board.state for board in found] == ["no MicroPython", "unreachable"]
    assert "PICOFEC_TIMEOUT" in found[0].advice


def test_a_silent_port_with_micropythons_usb_id_is_not_said_to_lack_it(bus):
    master, slave = os.openpty()
    with open(master), open(slave):
        bus.add(os.ttyname(slave), "aa")
        [board] = survey.survey(timeout=0.1)
    assert (board.state, "timed out" in board.advice) == ("unreachable", True)


@pytest.mark.emulated
def test_a_bare_and_a_flashed_pico(bus, monkeypatch):
    if "1.28.0" not in survey.emulator_images():
        pytest.skip("the emulated Pico has no image of MicroPython 1.28.0")
    monkeypatch.setenv("PICOFEC_TIMEOUT", "300")
    bus.plug("aa", emulated.start())
    own = bus.plug("bb", emulated.start(files={"main.py": b"while 1: print('mine', input())"}))
    keys = "serial", "chip", "micropython", "firmware", "state"
    assert sorted([board[key] for key in keys] for board in listed()) == [
        ["aa", "RP2040", "1.28.0", __version__, "ready"],
        ["bb", "RP2040", "1.28.0", None, "no firmware"],
    ]
    with serial.Serial(own.device, timeout=60) as port:
        port.write(b"again\r")
        assert port.read_until(b"mine again").endswith(b"mine again")
