"""An exported connection builds cleanly with each compiler, and drops into each build system."""

import json
import re
import shutil
import subprocess
from itertools import cycle, product
from pathlib import Path

import pytest
import serial

import arduino_build
import compiled
import picofec
from noisy_line import NoisyLine
from picofec.exporting.connection.settings import FEATURES

WARNINGS = "-Wall", "-Wextra", "-Wpedantic", "-Wshadow", "-Wconversion", "-Werror"
COMPILERS = {
    "gcc": ("gcc", "-O2", "-std=c99", "-fno-pie"),
    "g++": ("g++", "-O1", "-std=c++11", "-fno-pie"),
    "avr": (*compiled.AVR, "-std=c99"),
    "arm": (*compiled.CORTEX, "-std=c99"),
}
UNO = {"small": True, "max_bytes": 32}
SETTINGS = {
    "the largest": {"max_bytes": 16383},
    "no code, but all else": {"checks": 0, "window": 1024},
    "no code": UNO | {"checks": 0},
    "a weak code": {"checks": 2, "max_bytes": 1, "window": 128},
    "no feature": {"max_bytes": 128, "window": 256, "exclude": list(FEATURES)},
    **{f"with {each}": UNO | {"include": [each]} for each in FEATURES if each != "slip-repair"},
}
STUB_CORE = Path(__file__).with_name("arduino")


# Each compiler sees all the code, and they take turns at the builds that leave some out.
@pytest.mark.parametrize(
    ("compiler", "settings"), [*product(COMPILERS, ["default"]), *zip(cycle(COMPILERS), SETTINGS)]
)
@pytest.mark.thorough(but_one_in=14)
def test_it_has_no_warning_no_writable_global_and_no_heap(tmp_path, compiler, settings):
    picofec.export_connection("codec", tmp_path, **SETTINGS.get(settings, {}))
    sources = tmp_path.glob("*.c")
    compiled.call(*COMPILERS[compiler], *WARNINGS, "-c", *sources, "-o", tmp_path / "codec.o")
    listed = compiled.call("nm", tmp_path / "codec.o")[0].decode()
    for kind, symbol in re.findall(r"(\w) (\S+)$", listed, re.MULTILINE):
        if kind == "U":  # all that it may call is the compiler's own
            assert re.fullmatch(r"mem(set|cpy|move|cmp)|__\w+", symbol)
        else:
            assert kind in "tra" or (kind == "T" and symbol.startswith("codec_")), symbol


@pytest.mark.thorough
def test_the_stated_ram_is_enough_and_not_far_too_much(tmp_path):
    probe, stated = "", {}
    cases = product([64, 256, 512, 4096], [0, 136], [[], ["adaptive"], ["statistics"]])
    settings = [UNO | {"window": size, "checks": n, "include": more} for size, n, more in cases]
    for number, each in enumerate([{}, UNO, *settings]):
        name = f"c{number}"
        made = picofec.export_connection(name, **each)
        probe += made.files[f"{name}_settings.h"]
        probe += made.files[f"{name}.h"].replace(f'#include "{name}_settings.h"', "")
        probe += f"{name}_connection {name} = {{0}};\n"
        stated[name] = made.ram
    for compiler in ("gcc", "avr", "arm"):
        flags = "-fno-common", "-xc", "-c", "-", "-o", tmp_path / "probe.o"
        compiled.call(*COMPILERS[compiler], *flags, given=probe.encode())
        listed = compiled.call("nm", "-S", tmp_path / "probe.o")[0].decode()
        sizes = {name: int(size, 16) for size, name in re.findall(r"(\w+) B (\w+)", listed)}
        for name, ram in stated.items():
            assert 0 <= (ram.avr if compiler == "avr" else ram.other) - sizes[name] <= 64, name


@pytest.mark.thorough
@pytest.mark.skipif(not shutil.which("cmake"), reason="cmake is not installed")
def test_cmake_takes_the_folder_into_a_project_in_cpp(tmp_path):
    picofec.export_connection("uplink", tmp_path / "uplink", **UNO)
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.13)\nproject(app CXX)\nadd_executable(app main.cpp)\n"
        "add_subdirectory(uplink)\ntarget_link_libraries(app PRIVATE uplink)\n"
    )
    (tmp_path / "main.cpp").write_text(
        '#include "uplink.h"\nuplink_connection c;\n'
        "int main() { uplink_init(&c, 9600, 1); return uplink_max_send(&c) != 32; }\n"
    )
    assert compiled.call("cmake", "-B", "build", folder=tmp_path)[1] == ""
    compiled.call("cmake", "--build", "build", folder=tmp_path)
    compiled.call(tmp_path / "build/app")


def test_platformios_manifest_names_the_source():
    files = picofec.export_connection("uplink").files
    manifest = json.loads(files["library.json"])
    assert (manifest["name"], manifest["version"]) == ("uplink", picofec.__version__)
    assert manifest["build"]["srcFilter"] == [f"+<{each}>" for each in files if each[-2:] == ".c"]


@pytest.mark.thorough
def test_the_class_never_overfills_a_stream_and_drives_each_byte(tmp_path):
    picofec.export_connection("codec", tmp_path, **UNO, include="half-duplex")
    sources = "-I.", "-I", STUB_CORE, "codec.c", STUB_CORE / "two_ends.cpp"
    compiled.call("g++", "-std=c++11", *WARNINGS, *sources, folder=tmp_path)
    for buffer, is_rs485 in product([0, 1, 63], [0, 1]):
        compiled.call(tmp_path / "a.out", buffer, is_rs485)


def test_an_uno_with_too_little_ram_is_told_the_way_out(tmp_path):
    picofec.export_connection("uplink", tmp_path)
    flags = "-std=c++11", "-fsyntax-only", "-I", STUB_CORE, "-include", "avr/io.h", "-xc++"
    with pytest.raises(RuntimeError, match="Export again with --small --max-bytes 32"):
        compiled.call(*compiled.AVR, *flags, tmp_path / "uplink_stream.h")


@pytest.mark.emulated
@pytest.mark.thorough
def test_the_sketch_echoes_on_a_simulated_uno_also_after_its_peer_restarts(tmp_path):
    library = tmp_path / "libraries/uplink"
    picofec.export_connection("uplink", library, **UNO)
    program = arduino_build.built(tmp_path, library / "examples/echo/echo.ino")
    with (
        NoisyLine("bsc:1e-3") as line,
        serial.Serial(line.near, 38400) as port,
        subprocess.Popen([compiled.simulator(), program, line.far]) as uno,
    ):
        try:
            for message in (b"", bytes(range(32))):
                link = picofec.Connection(port)
                link.send(message)
                assert link.receive(timeout_ms=60_000) == message
        finally:
            uno.kill()
