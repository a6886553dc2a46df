"""An exported connection builds cleanly with each compiler, and drops into each build system."""

import json
import re
import shutil
import subprocess
from functools import cache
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
    "default": {},
    "uno": UNO,
    "no code": UNO | {"checks": 0},
    "no code, but all else": {"checks": 0, "window": 1024},
    "a weak code": {"checks": 2, "max_bytes": 1, "window": 128},
    "a middling window": {"max_bytes": 128, "window": 256, "exclude": list(FEATURES)},
    "the largest": {"max_bytes": 16383},
    **{f"only {each}": UNO | {"include": [each]} for each in FEATURES},
}
BUILDS = [
    (compiler, settings)
    for compiler in COMPILERS
    for settings in SETTINGS
    if (compiler, settings) != ("avr", "the largest")  # no object there may pass 32 KiB
]


@pytest.mark.parametrize(("compiler", "settings"), BUILDS)
@pytest.mark.thorough(but_one_in=17)
def test_it_has_no_warning_no_writable_global_and_no_heap(tmp_path, compiler, settings):
    picofec.export_connection("codec", tmp_path, **SETTINGS[settings])
    sources = tmp_path.glob("*.c")
    compiled.call(*COMPILERS[compiler], *WARNINGS, "-c", *sources, "-o", tmp_path / "codec.o")
    listed = compiled.call("nm", tmp_path / "codec.o")[0].decode()
    for kind, symbol in re.findall(r"(\w) (\S+)$", listed, re.MULTILINE):
        if kind == "U":  # all that it may call is the compiler's own
            assert re.fullmatch(r"mem(set|cpy|move|cmp)|__\w+", symbol)
        else:
            assert kind in "tra" or (kind == "T" and symbol.startswith("codec_")), symbol


@pytest.mark.parametrize(("compiler", "settings"), [each for each in BUILDS if each[0] != "g++"])
@pytest.mark.thorough(but_one_in=5)
def test_the_stated_ram_is_enough_and_not_far_too_much(tmp_path, compiler, settings):
    ram = picofec.export_connection("codec", tmp_path, **SETTINGS[settings]).ram
    probe = b'#include "codec.h"\ncodec_connection one = {0};\n'
    flags = "-I", tmp_path, "-fno-common", "-xc", "-c", "-", "-o", tmp_path / "one.o"
    compiled.call(*COMPILERS[compiler], *flags, given=probe)
    size = int(compiled.call("nm", "-S", tmp_path / "one.o")[0].split(b" B one")[0].split()[-1], 16)
    assert size <= (ram.avr if compiler == "avr" else ram.other) <= 1.05 * size + 100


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


@pytest.fixture(scope="module")
def two_ends(tmp_path_factory):
    @cache
    def built():
        folder, core = tmp_path_factory.mktemp("stream"), Path(__file__).with_name("arduino")
        picofec.export_connection("codec", folder, **UNO, include="half-duplex")
        sources = "codec.c", core / "two_ends.cpp"
        compiled.call("g++", "-std=c++11", *WARNINGS, "-I.", "-I", core, *sources, folder=folder)
        return folder / "a.out"

    return built


@pytest.mark.xdist_group("c stream")
@pytest.mark.parametrize("is_rs485", [0, 1])
@pytest.mark.parametrize("buffer", [0, 1, 63])
def test_the_class_never_overfills_a_stream_and_drives_each_byte(two_ends, buffer, is_rs485):
    compiled.call(two_ends(), buffer, is_rs485)


def sketch(folder, **settings):
    picofec.export_connection("uplink", folder / "libraries/uplink", **settings)
    return arduino_build.built(folder, folder / "libraries/uplink/examples/echo/echo.ino")


@pytest.mark.thorough
def test_an_uno_with_too_little_ram_is_told_the_way_out(tmp_path):
    with pytest.raises(RuntimeError, match="Export again with --small --max-bytes 32"):
        sketch(tmp_path)


@pytest.mark.emulated
@pytest.mark.thorough
def test_the_sketch_echoes_on_a_simulated_uno_also_after_its_peer_restarts(tmp_path):
    program = sketch(tmp_path, **UNO)
    with (
        NoisyLine("bsc:1e-3") as line,
        serial.Serial(line.near, 38400) as port,
        subprocess.Popen([compiled.simulator(), program, line.far]) as uno,
    ):
        try:
            for _ in range(2):
                link = picofec.Connection(port)
                for size in (0, 1, 31, 32, 32):
                    link.send(bytes(range(size)))
                    assert link.receive(timeout_ms=60_000) == bytes(range(size))
        finally:
            uno.kill()
