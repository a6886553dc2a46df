"""Where the firmware is, and the files that a board gets from it."""

import os
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Literal

from picofec.errors import InputError, UnavailableError

_PACKAGE = Path(__file__).resolve().parents[1]
_FIRMWARE_PACKAGES = ("fec", "fec_agent")


def data_dir(name: Literal["firmware", "hw", "proto"]) -> Path:
    """A folder that ships with picofec: inside the package in a wheel, else in the checkout."""
    installed = _PACKAGE / "data" / name
    return installed if installed.is_dir() else _PACKAGE.parents[1] / name


def firmware_dir() -> Path:
    """The firmware's source: the folder that PICOFEC_FIRMWARE names, else picofec's own."""
    override = os.environ.get("PICOFEC_FIRMWARE")
    if not override:
        return data_dir("firmware")
    if not os.path.isfile(os.path.join(override, "main.py")):
        raise InputError(
            f"PICOFEC_FIRMWARE is {override!r}, where there is no main.py. "
            "Point it at a copy of the firmware folder, or unset it."
        )
    return Path(override).resolve()


def board_files(arch: str | None) -> dict[str, bytes]:
    """The content of each file that a board needs, by its path on the board.

    The packages are compiled for `arch` (mpy-cross's name for it, such as "armv6m"), or stay
    source if it is None. main.py always stays source, since MicroPython runs no main.mpy.
    """
    root = firmware_dir()
    sources = sorted(
        path.relative_to(root)
        for package in _FIRMWARE_PACKAGES
        for path in (root / package).rglob("*.py")
    )
    if arch is None:
        library = {source: (root / source).read_bytes() for source in sources}
    else:
        with ThreadPoolExecutor() as pool:
            compiled = pool.map(lambda source: _compile(root, source, arch), sources)
        library = dict(zip((path.with_suffix(".mpy") for path in sources), compiled, strict=True))
    return {"main.py": (root / "main.py").read_bytes()} | {
        f"lib/{path.as_posix()}": content for path, content in library.items()
    }


def _compile(root: Path, source: Path, arch: str) -> bytes:
    """The .mpy form of `root / source`. It names only `source`, so it is the same everywhere."""
    import mpy_cross

    with tempfile.TemporaryDirectory() as scratch:
        output = Path(scratch, "out.mpy")
        arguments = [f"-march={arch}", "-s", source.as_posix(), "-o", output, root / source]
        compiler = mpy_cross.run(*arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        complaint = compiler.communicate()[0].decode(errors="replace").strip()
        if compiler.returncode:
            raise UnavailableError(
                f"mpy-cross cannot compile {root / source} for {arch}. "
                f"Mend the file, or install picofec again.\n{complaint[-500:]}"
            )
        return output.read_bytes()
