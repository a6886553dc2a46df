"""`picofec flash`: every step on a fake board, and the whole on the emulated Pico."""

import builtins
import contextlib
import functools
import io
import itertools
import os
import tarfile
from types import SimpleNamespace

import pytest

from picofec import __version__, flashing
from picofec.boards import firmware, target
from picofec.boards.protocol import LinkError, open_port
from picofec.errors import UnavailableError
from picofec.flashing import installation
from picofec.flashing.disk import Disk
from picofec.flashing.installation import install, uninstall
from picofec.flashing.repl import Repl, ScriptError
from released.releases import RELEASES
from scripts import emulated_or_skip, interrupt, mpremote
from support import ROOT, picofec

MAIN = (ROOT / "firmware/main.py").read_bytes()
NEW = {
    "main.py": MAIN,
    "lib/fec/__init__.mpy": b"same",
    "lib/fec/pio/machine.mpy": bytes(range(256)) * 7,
    "lib/fec_agent/__init__.mpy": b"new agent",
}
OLD = {
    "main.py": MAIN + b"# older\n",
    "lib/fec/__init__.mpy": b"same",
    "lib/fec/__init__.py": b"shadows the .mpy",
    "lib/fec/uart/crc.mpy": b"not in NEW",
    "lib/fec_agent/__init__.mpy": b"old agent",
}
USERS = {"boot.py": b"# boot", "lib/sensor.py": b"# sensor", "lib/fec/notes.txt": b"notes"}
FIRST, SECOND = b"print('first')\n", b"print('second')\n"
BACKUP_1, BACKUP_2 = "main.py.before-picofec.1", "main.py.before-picofec.2"
PICO_MPY = 0x1306  # version 6.3, armv6m


class FakeRepl(Repl):
    """Runs the scripts under CPython, on a disk in memory. Its cable is pulled at `cut`."""

    def __init__(self, files, machine="Raspberry Pi Pico with RP2040", version=(1, 28, 0)):
        super().__init__("/dev/fake")
        self.disk, self.restarts, self.cut, self.room, self.worn = {}, 0, None, 10**6, False
        for path, content in files.items():
            parts = path.split("/")
            self.disk |= {"/" + "/".join(parts[:n]): None for n in range(1, len(parts))}
            self.disk["/" + path] = content
        board = SimpleNamespace(_machine=machine, version=version, _mpy=PICO_MPY)
        self.modules = {
            "os": self,
            "sys": SimpleNamespace(implementation=board),
            "machine": SimpleNamespace(unique_id=lambda: b"\x01"),
            "fec": SimpleNamespace(),
        }
        self.scope = {"__builtins__": vars(builtins) | {"open": self.open, "__import__": self.load}}

    def __enter__(self):
        return self

    def __exit__(self, *error):
        pass

    def restart(self):
        self.restarts += 1

    def run(self, script):
        if self.cut is not None:
            self.cut -= 1
            if self.cut < 0:
                self.cut = None
                raise LinkError("the cable is pulled")
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            try:
                exec(compiled(script), self.scope)
            except OSError as error:
                raise ScriptError(self.device, f"Traceback\r\nOSError: {error}\r\n") from None
        return printed.getvalue()

    @property
    def files(self):
        return {path[1:]: content for path, content in self.disk.items() if content is not None}

    def load(self, name, *rest):
        return self.modules.get(name) or __import__(name)

    def stat(self, path):
        if path not in self.disk:
            raise OSError(2)
        return (0x4000 if self.disk[path] is None else 0x8000,)

    def listdir(self, path):
        return [os.path.basename(name) for name in self.disk if os.path.dirname(name) == path]

    def ilistdir(self, path):
        return [(name, *self.stat(f"{path}/{name}")) for name in self.listdir(path)]

    def mkdir(self, path):
        assert path not in self.disk
        self.create(path, None)

    def rmdir(self, path):
        assert not self.listdir(path)
        del self.disk[path]

    def remove(self, path):
        assert self.disk.pop(path) is not None

    def rename(self, old, new):
        self.create(new, self.disk.pop(old))

    def create(self, path, content):
        assert os.path.dirname(path) in ("/", *self.disk)
        self.disk[path] = content

    def open(self, path, mode):
        def write(piece):
            if len(piece) + sum(map(len, self.files.values())) > self.room:
                raise OSError(28)
            self.disk[path] += piece[::-1] if self.worn else piece

        if mode == "wb":
            self.create(path, b"")
            return SimpleNamespace(write=write, close=lambda: None)
        self.stat(path)
        return io.BytesIO(self.disk[path])


@functools.cache
def compiled(script):
    return compile(script, "<stdin>", "exec")


@pytest.fixture(autouse=True)
def list_the_firmware_once(monkeypatch):
    monkeypatch.setattr(installation, "own_modules", functools.cache(firmware.own_modules))


def put(board):
    return install(Disk(board), NEW, board.facts().main_is_ours)


def take(board):
    return uninstall(Disk(board), board.facts().main_is_ours)


def interrupted(action, files):
    """A board for each step of `action`, which was interrupted there."""
    for step in itertools.count():
        board = FakeRepl(files)
        board.cut = step
        try:
            action(board)
        except LinkError:
            yield board
        else:
            assert step > 5
            return


@pytest.mark.parametrize(
    ("before", "flashed", "removed"),
    [
        ({}, {}, {}),
        (USERS | {"main.py": FIRST}, USERS | {BACKUP_1: FIRST}, USERS | {"main.py": FIRST}),
        (OLD | {BACKUP_1: FIRST}, {BACKUP_1: FIRST}, {"main.py": FIRST}),
        (OLD | {"main.py": MAIN}, {}, {}),
        (
            OLD | {BACKUP_1: FIRST, "main.py": SECOND},
            {BACKUP_1: FIRST, BACKUP_2: SECOND},
            {BACKUP_1: FIRST, "main.py": SECOND},
        ),
    ],
    ids=["bare", "user's files", "older firmware", "older library", "a second main"],
)
def test_an_interruption_at_any_step_is_finished_or_undone(before, flashed, removed):
    for action, files in (put, before), (take, NEW | flashed):
        for board in interrupted(action, files):
            put(board)
            assert board.files == NEW | flashed
            assert "/lib/fec/uart" not in board.disk
        for board in interrupted(action, files):
            take(board)
            assert board.files == removed
            assert "/lib/fec_agent" not in board.disk


def test_the_agent_never_starts_on_a_mixture_of_versions():
    for board in interrupted(put, OLD):
        assert "main.py" not in board.files or board.files == OLD


def test_only_the_difference_is_written():
    board = FakeRepl(OLD)
    changes = put(board)
    assert changes.unchanged == ["lib/fec/__init__.mpy"]
    assert changes.deleted == ["lib/fec/__init__.py", "lib/fec/uart/crc.mpy"]
    board.room = 0
    assert put(board).unchanged == list(NEW)


def released_modules(release):
    with tarfile.open(ROOT / f"tests/released/firmware-{release}.tar.xz") as archive:
        names = [name for name in archive.getnames() if name.startswith("firmware/fec")]
    return ["lib" + name.removeprefix("firmware")[:-3] for name in names if name.endswith(".py")]


@pytest.mark.parametrize("suffix", [".py", ".mpy"])
@pytest.mark.parametrize("release", RELEASES, ids=str)
def test_an_upgrade_deletes_all_of_a_release_and_nothing_of_the_owners(release, suffix):
    """If a module is left over, add it to `_FORMER_MODULES` in boards/firmware.py."""
    old = {module + suffix: b"old" for module in released_modules(release)}
    assert f"lib/fec/crc{suffix}" in old
    owners = USERS | {"lib/fec/berger.py": b"mine", "lib/fec/kernels/berger.mpy": b"mine"}
    new = {path: content[:40] for path, content in firmware.board_files(None).items()}
    upgraded, emptied = (FakeRepl(old | owners | {"main.py": MAIN}) for _ in range(2))
    install(Disk(upgraded), new, main_is_ours=True)
    assert upgraded.files == new | owners
    take(emptied)
    assert emptied.files == owners
    install(Disk(emptied), new, main_is_ours=False)
    assert emptied.files == new | owners


def test_the_tenth_backup_is_newer_than_the_ninth():
    board = FakeRepl({})
    for number in range(11):
        board.disk["/main.py"] = b"%d" % number
        put(board)
    assert len(take(board).backups) == 10
    assert board.files["main.py"] == b"10"


def test_remove_leaves_a_library_that_the_user_installed():
    files = {"main.py": FIRST, "lib/fec/__init__.py": b"", "lib/fec/code.py": b""}
    board = FakeRepl(files)
    take(board)
    assert board.files == files


@pytest.mark.parametrize(
    "rival",
    [
        "fec.py",
        "fec/crc.py",
        "fec_agent.mpy",
        "lib/fec/__init__.py",
        "lib/fec/crc.py",
        "lib/fec.py",
    ],
)
def test_another_module_of_our_name_is_refused(rival):
    board = FakeRepl({rival: b"theirs"})
    with pytest.raises(UnavailableError, match="Rename or delete"):
        put(board)
    assert board.files == {rival: b"theirs"}


@pytest.mark.parametrize(("fault", "cause"), [({"room": 500}, "full"), ({"worn": True}, "SHA-256")])
def test_a_failed_write_is_named_and_spares_main(fault, cause):
    board = FakeRepl({"main.py": FIRST})
    vars(board).update(fault)
    with pytest.raises(UnavailableError, match=cause):
        put(board)
    assert board.files["main.py"] == FIRST
    assert "lib/fec/pio/machine.mpy" not in board.files


@pytest.mark.parametrize(
    ("mpy", "header"),
    [
        (PICO_MPY, b"M\x06\x13"),
        (0x1F06, b"M\x06\x1f"),  # Pico 2
        (0x2F06, None),  # Pico 2 as RISC-V
        (0x1206, None),  # version 6.2
        (0x1307, None),
        (0, None),
    ],
)
def test_mpy_only_where_it_loads(mpy, header, tmp_path, monkeypatch):
    (tmp_path / "fec").mkdir()
    (tmp_path / "main.py").write_bytes(MAIN)
    (tmp_path / "fec/plain.py").write_text("x = 1")
    (tmp_path / "fec/fast.py").write_text("@micropython.viper\ndef f(): pass")
    monkeypatch.setenv("PICOFEC_FIRMWARE", str(tmp_path))
    files = firmware.compiled_for(mpy)
    assert (files and files["lib/fec/fast.mpy"][:3]) == header


@pytest.mark.parametrize(
    ("machine", "version", "needed"),
    [
        ("Raspberry Pi Pico with RP2040", (1, 23, 0), "1.24"),
        ("Raspberry Pi Pico2 with RP2350", (1, 25, 0), "1.26"),
        ("Some board with another chip", (1, 19, 1), "1.24"),
    ],
)
def test_an_old_micropython_is_refused_and_left_running(machine, version, needed, monkeypatch):
    board = FakeRepl({"main.py": FIRST}, machine, version)
    monkeypatch.setattr(flashing, "Repl", lambda *arguments: board)
    run = picofec("flash", "--board", board.device)
    assert run.status == 3
    assert f"needs {needed}" in run.err
    assert (board.files, board.restarts) == ({"main.py": FIRST}, 1)


def test_source_replaces_mpy(monkeypatch):
    board = FakeRepl(NEW)
    agent = SimpleNamespace(identity=SimpleNamespace(firmware="9.9"))
    monkeypatch.setattr(flashing, "Repl", lambda *arguments: board)
    monkeypatch.setattr(target, "connect", lambda *arguments: contextlib.nullcontext(agent))
    monkeypatch.setenv("PICOFEC_BOARD", board.device)
    assert "9.9, as source" in picofec("flash", "--source").out
    assert board.files == firmware.board_files(None)


def test_an_agent_that_is_slow_to_start_has_timed_out(monkeypatch):
    board = FakeRepl(NEW)
    monkeypatch.setattr(flashing, "Repl", lambda *arguments: board)
    monkeypatch.setenv("PICOFEC_TIMEOUT", "0.1")
    master, slave = os.openpty()
    with open(master), open(slave):
        board.device = os.ttyname(slave)
        run = picofec("flash", "--board", board.device, "--source")
    assert run.status == 3
    assert all(words in run.err for words in ("timed out", "PICOFEC_TIMEOUT", "is installed"))


@pytest.mark.parametrize("board", ["virtual", "Emulated:1.27.0", "none"])
def test_a_stand_in_is_refused(board):
    run = picofec("flash", "--board", board)
    assert run.status == 2
    assert "nothing to flash" in run.err


def test_a_missing_a_silent_and_a_busy_port_are_told_apart(tmp_path, monkeypatch):
    monkeypatch.setenv("PICOFEC_TIMEOUT", "0.05")
    monkeypatch.setattr("picofec.flashing.repl._INTERRUPT_SECONDS", 0.05)
    assert "no such device" in picofec("flash", "--board", tmp_path / "tty").err
    master, slave = os.openpty()
    with open(master), open(slave):
        device = os.ttyname(slave)
        assert (
            "no MicroPython prompt" in picofec("flash", "--board", device, "--json").json["error"]
        )
        with open_port(device):
            assert "busy" in picofec("flash", "--board", device).err


@pytest.mark.emulated
def test_flash_repair_and_remove_on_the_emulated_pico(monkeypatch):
    monkeypatch.setenv("PICOFEC_TIMEOUT", "300")
    busy = b"while True: print('mine', end='')\n"
    files = firmware.board_files("armv6m") | {"main.py": busy, "lib/sensor.py": b""}
    files["lib/fec/__init__.py"] = b"raise ImportError('stale')"
    files["lib/fec_agent/framing.mpy"] = files["lib/fec_agent/framing.mpy"][:100]
    del files["lib/fec/parity.mpy"]

    def ctrl_c(amount):
        raise KeyboardInterrupt

    with emulated_or_skip(None, files) as pico:
        with pytest.raises(KeyboardInterrupt):
            flashing.flash(pico.device, False, lambda total: contextlib.nullcontext(ctrl_c), 300)

        done = picofec("flash", "--board", pico.device, "--json").json
        assert done["written"] == ["main.py", "lib/fec/parity.mpy", "lib/fec_agent/framing.mpy"]
        assert (done["firmware"], done["form"], done["backups"]) == (__version__, "mpy", [BACKUP_1])

        assert (
            f"restored from {BACKUP_1}" in picofec("flash", "--board", pico.device, "--remove").out
        )
        interrupt(pico)  # mpremote sends one Ctrl-C, which a board that is still starting misses
        show = "import os; print(os.listdir(), os.listdir('lib'), open('main.py', 'rb').read())"
        assert mpremote(pico.device, "exec", show).strip() == (
            f"['lib', 'main.py'] ['sensor.py'] {busy}"
        )


@pytest.mark.emulated
def test_a_full_disk_on_the_oldest_micropython(monkeypatch):
    monkeypatch.setenv("PICOFEC_TIMEOUT", "300")
    with emulated_or_skip("1.24.1", {"main.py": FIRST, "log": bytes(346 * 4088)}) as pico:
        run = picofec("flash", "--board", pico.device)
        assert run.status == 3
        assert "is full" in run.err
        assert picofec("flash", "--board", pico.device, "--remove").status == 0
        assert mpremote(pico.device, "cat", "main.py").strip() == FIRST.decode().strip()
