"""Builds exported C for the host, an AVR and a Cortex-M0+, and runs it. The tests use this too."""

import io
import re
import shutil
import struct
import subprocess
import tempfile
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import picofec

SOURCES = Path(__file__).with_name("c")
STRICT = "-std=c99", "-Wall", "-Wextra", "-pedantic", "-Wshadow", "-Wvla", "-Werror"
SANITIZED = "gcc", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"
AVR = "avr-gcc", "-mmcu=atmega328p", "-Os"
CORTEX = "arm-none-eabi-gcc", "-mcpu=cortex-m0plus", "-mthumb", "-Os"
BARE_METAL = "-nostartfiles", "--specs=nano.specs", "-Wl,--entry=main"  # to link for the Cortex
ONLY_WHAT_IS_USED = "-ffunction-sections", "-fdata-sections", "-Wl,--gc-sections"

_DEBIAN = {
    "gcc": "gcc",
    "g++": "g++",
    "avr-gcc": "gcc-avr avr-libc",
    "arm-none-eabi-gcc": "gcc-arm-none-eabi libnewlib-arm-none-eabi",
    "arduino-builder": "arduino-builder arduino-core-avr",
}


class MissingToolError(Exception):
    pass


class Request(NamedTuple):
    """To `c/driver.c`."""

    kind: str
    size: int = 0
    data: bytes = b""


class Run(NamedTuple):
    answers: list[Any]
    cycles: list[int]  # on the AVR, for each request
    stack: int | None  # bytes, on the AVR


def call(*command: object, folder: Path | None = None, given: bytes = b"") -> tuple[bytes, str]:
    """What a command prints on its two streams."""
    words = list(map(str, command))
    if words[0] in _DEBIAN and not shutil.which(words[0]):
        raise MissingToolError(
            f"{words[0]} is not installed. On Debian: apt-get install {_DEBIAN[words[0]]}"
        )
    done = subprocess.run(words, cwd=folder, input=given, capture_output=True, timeout=600)
    errors = done.stderr.decode(errors="replace")
    if done.returncode:
        raise RuntimeError(f"{words[0]} ended with status {done.returncode}:\n{errors[-6000:]}")
    return done.stdout, errors


def build(folder: Path, compiler: Iterable[str], *sources: str | Path) -> Path:
    """A program of those sources, or options, and the codec that was exported to the folder."""
    program = folder / f"{next(iter(compiler))}-{Path(sources[0]).stem}"
    call(*compiler, *STRICT, "-I.", "codec.c", *sources, "-o", program, folder=folder)
    return program


def export(folder: Path, code: picofec.Code | str, **options: Any) -> picofec.Exported:
    return picofec.export(code, "codec", folder, **options)


def simulator() -> Path:
    """`c/uno.c`, built."""
    return Path(_simulator_home().name, "uno")


@cache
def _simulator_home() -> "tempfile.TemporaryDirectory[str]":
    home = tempfile.TemporaryDirectory()
    try:
        call("gcc", "-O2", SOURCES / "uno.c", "-lsimavr", "-o", Path(home.name, "uno"))
    except RuntimeError as error:
        home.cleanup()
        if "No such file" not in str(error):
            raise
        raise MissingToolError(
            "simavr's library is not installed. On Debian: apt-get install libsimavr-dev libelf-dev"
        ) from None
    return home


def drive(driver: Path, requests: list[Request]) -> Run:
    """Have a build of `c/driver.c` answer."""
    given = b"".join(
        struct.pack("<cH", kind.encode(), size) + data
        for kind, size, data in [*requests, Request("q")]
    )
    command = [simulator(), driver] if driver.name.startswith("avr") else [driver]
    printed, notes = call(*command, given=given)
    stream = io.BytesIO(printed)
    answers = [_answer(request, stream) for request in requests]
    marks = [int(cycle) for cycle in re.findall(r"cycle (\d+)", notes)]
    stack = re.search(r"stack (\d+)", notes)
    cycles = [end - start for start, end in zip(marks[::2], marks[1::2], strict=True)]
    return Run(answers, cycles, int(stack[1]) if stack else None)


def _answer(request: Request, stream: io.BytesIO) -> Any:
    def number() -> int:
        return int(struct.unpack("<H", stream.read(2))[0])

    if request.kind == "s":
        return number()
    if request.kind in "dx":
        return number(), stream.read(request.size)
    if request.kind == "f":
        delivered = [(place, stream.read(number())) for place in iter(number, 0)]
        return delivered, (number(), number(), number())
    return stream.read(number())


def flash_and_ram(program: Path) -> tuple[int, int]:
    """The bytes of a cross-compiled file, without its stack."""
    tool = "avr-size" if program.name.startswith("avr") else "arm-none-eabi-size"
    text, data, bss = map(int, call(tool, program)[0].split()[6:9])
    return text + data, data + bss
