"""Where the firmware is, and the files that a board gets from it."""

import os
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from picofec.errors import InputError, UnavailableError
from picofec.files import data_dir as data_dir

_FIRMWARE_PACKAGES = ("fec", "fec_agent")
# Released modules that have moved or gone. `picofec flash` deletes them from a board.
_FORMER_MODULES = (
    *("fec/blank", "fec/buffers", "fec/columns", "fec/cpython", "fec/crc_model"),
    *("fec/crc_register", "fec/dual_basis", "fec/mapped", "fec/plans", "fec/port", "fec/portable"),
    *("fec/puncturing", "fec/small_symbols", "fec/views", "fec/wide_field"),
    "fec/kernels/bits_thumb",
)
# By their numbers in sys.implementation._mpy. Only Arm, since fec/kernels/thumb.py is Thumb.
_ARCHITECTURES = {4: "armv6m", 5: "armv7m", 6: "armv7em", 7: "armv7emsp", 8: "armv7emdp"}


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
    sources = _sources(root)
    if arch is None:
        library = {source: (root / source).read_bytes() for source in sources}
    else:
        with ThreadPoolExecutor() as pool:
            compiled = pool.map(lambda source: _compile(root, source, arch), sources)
        library = dict(zip((path.with_suffix(".mpy") for path in sources), compiled, strict=True))
    return {"main.py": (root / "main.py").read_bytes()} | {
        f"lib/{path.as_posix()}": content for path, content in library.items()
    }


def own_modules() -> set[str]:
    """The path on a board, without suffix, of each module of this or an earlier release."""
    current = [path.with_suffix("").as_posix() for path in _sources(firmware_dir())]
    return {f"lib/{module}" for module in (*current, *_FORMER_MODULES)}


def compiled_for(mpy: int) -> dict[str, bytes] | None:
    """`board_files` for a board with this `sys.implementation._mpy`. None if it needs source."""
    arch = _ARCHITECTURES.get(mpy >> 10 & 0x0F)
    if arch is None:
        return None
    files = board_files(arch)
    # After "M" come the version, then the sub-version and architecture if there is native code.
    version, native = mpy & 0xFF, mpy >> 8 & 0xFF
    headers = {tuple(content[1:3]) for path, content in files.items() if path.endswith(".mpy")}
    return files if headers <= {(version, 0), (version, native)} else None


def _sources(root: Path) -> list[Path]:
    return sorted(
        path.relative_to(root)
        for package in _FIRMWARE_PACKAGES
        for path in (root / package).rglob("*.py")
    )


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
                f"Fix the file, or install picofec again.\n{complaint[-500:]}"
            )
        return output.read_bytes()
