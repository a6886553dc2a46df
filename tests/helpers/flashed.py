"""Long scripts for the emulated Pico, which would take a minute to read and compile one."""

import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import mpy_cross

from picofec.boards.firmware import board_files
from scripts import emulated_or_skip, run_on


@contextmanager
def flashed(version, **scripts):
    """A function that runs a script by its name, after a soft reset, and gives what it prints."""
    files = board_files("armv6m")
    with tempfile.TemporaryDirectory() as folder:
        for name, script in scripts.items():
            source = Path(folder, f"{name}.py")
            source.write_text(script, encoding="utf-8")
            assert mpy_cross.run(source, stdin=subprocess.DEVNULL).wait() == 0
            files[f"{name}.mpy"] = source.with_suffix(".mpy").read_bytes()
    with emulated_or_skip(version, files) as pico:
        yield lambda name: run_on(pico, f"import {name}", timeout=600)
