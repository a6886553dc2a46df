"""Plain mpremote: beside the agent, and as the installer of the library."""

import json
import re
import shutil

import pytest

from picofec import __version__
from picofec.boards import framing, target
from picofec.boards.protocol import Request
from scripts import emulated_or_skip, mpremote, run_virtual, wait_for_prompt
from support import ROOT

PAGE = (ROOT / "docs/reference/firmware.md").read_text()
EXAMPLE = re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1]
PROMISED = re.findall(r"print\(.*\)  # (.*)", EXAMPLE)


def test_the_package_lists_the_library_and_nothing_else():
    firmware = ROOT / "firmware"
    paths = sorted(path.relative_to(firmware).as_posix() for path in firmware.glob("fec/**/*.py"))
    package = json.loads((firmware / "package.json").read_text())
    listed = [path for path, _ in package["urls"]]
    changes = [f"add     {json.dumps([path, path])}," for path in paths if path not in listed]
    changes += [f"remove  {json.dumps([path, path])}," for path in listed if path not in paths]
    assert not changes, "\n".join(['In firmware/package.json, under "urls":', *changes])
    assert package["version"] == __version__
    assert sorted(package["urls"]) == [[path, path] for path in paths]


def test_the_example_runs_on_the_virtual_board():
    assert len(EXAMPLE.splitlines()) == 10
    assert PROMISED[0] == "0x4b37"  # the catalogue's check value
    assert run_virtual(EXAMPLE).splitlines() == PROMISED


@pytest.mark.emulated
@pytest.mark.thorough
def test_the_example_runs_after_mip_install(tmp_path):
    install = re.search(r"^mpremote (mip install .*)", PAGE, re.MULTILINE)[1].split()
    (tmp_path / "example.py").write_text(EXAMPLE)
    # The emulator takes minutes to receive the whole package, so it starts with most of it.
    firmware = shutil.copytree(ROOT / "firmware", tmp_path / "firmware")
    package = json.loads((firmware / "package.json").read_text())
    files = {f"lib/{path}": (firmware / url).read_bytes() for path, url in package["urls"]}
    sent = "fec/__init__.py", "fec/hamming.py", "fec/pio/__init__.py"
    for path in sent:
        del files[f"lib/{path}"]
    package["urls"] = [entry for entry in package["urls"] if entry[0] in sent]
    (firmware / "package.json").write_text(json.dumps(package))
    with emulated_or_skip(None, files) as pico:
        wait_for_prompt(pico)
        mpremote(pico.device, *install, cwd=tmp_path)
        listing = mpremote(pico.device, "exec", "import os; print(os.listdir(), os.listdir('lib'))")
        assert listing.strip() == "['lib'] ['fec']"
        assert mpremote(pico.device, "run", tmp_path / "example.py").splitlines() == PROMISED


@pytest.mark.emulated
def test_mpremote_gets_in_at_any_point_of_a_frame_and_the_agent_comes_back():
    wire = framing.encode(framing.Frame(Request.PING, 1, bytes(range(256))))
    with emulated_or_skip(None) as pico:
        for sent in 0, 2, len(wire) // 2:  # between frames, in the header, in the body
            with target.connect(pico.device, 300) as board:
                board.link.port.write(wire[:sent])
                board.link.port.flush()
            assert mpremote(pico.device, "sleep", 0.3, "eval", "6 * 7").strip() == "42"
        with target.connect(pico.device, 300) as board:
            assert board.identity.firmware == __version__
