"""The public names are all there, explain themselves, and cost nothing until they are used."""

import inspect
import subprocess
import sys

import pytest

import picofec
from picofec import cli

FUNCTIONS = {  # behind each command, where their names differ
    "crc": "checksum",
    "codes": "list_codes",
    "boards": "list_boards",
    "info": "analyse",
    "explain": "explanation",
}


@pytest.mark.parametrize("name", picofec.__all__)
def test_a_name_has_a_docstring_with_an_example_and_a_function_its_parameters(name):
    value = getattr(picofec, name)
    assert value.__doc__ and not value.__doc__.startswith(f"{name}(")  # as a dataclass makes up
    if not inspect.ismodule(value):
        assert ">>> " in value.__doc__
    if inspect.isfunction(value):
        assert [
            each for each in inspect.signature(value).parameters if each not in value.__doc__
        ] == []


def test_each_command_has_its_function():
    commands = [command.callback.__name__ for command in cli.app.registered_commands]
    assert len(commands) >= 22
    assert {FUNCTIONS.get(name, name) for name in commands} <= set(picofec.__all__)


def test_the_command_line_starts_without_the_heavy_libraries():
    script = "import sys, picofec.cli; print(*{'numpy', 'grpc', 'scipy', 'PIL'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == []


def test_a_transfer_starts_without_the_tools_for_flashing():
    script = "import sys, picofec.transfer, picofec.service.server; print(*sys.modules)"
    assert "mpremote" not in subprocess.check_output([sys.executable, "-c", script], text=True)


@pytest.mark.parametrize(
    ("call", "way_out"),
    [
        (lambda: picofec.code("repeat:3").decode("111", "1"), "`length=` takes a whole number"),
        (lambda: picofec.code("none").decode(b"a", "8"), "`length=` takes a whole number"),
        (lambda: picofec.analyse("crc:modbus", 1.5), "`frame_bytes=` takes a whole number"),
        (lambda: picofec.entropy(b"ab", order="2"), "`order=` takes a whole number"),
        (lambda: picofec.selftest(seed="a"), "`seed=` takes a whole number"),
        (lambda: picofec.connect(timeout="3"), "number of seconds"),
        (lambda: picofec.send("none", [1, 0], board="none"), "bytes, or the path"),
        (lambda: picofec.checksum("modbus", files=b"abc", board="none"), "PathLike"),
    ],
)
def test_a_wrong_type_is_told_what_would_do(call, way_out):
    with pytest.raises(TypeError, match=way_out):
        call()


def test_a_client_and_a_board_tell_a_wrong_type_what_would_do():
    with picofec.Client.local("none") as client, pytest.raises(TypeError, match="the Checksum"):
        client.checksum("modbus", b"a", 5)
    with picofec.connect("virtual") as board:
        with pytest.raises(TypeError, match="rows of bits"):
            board.encode("none", "cpu", b"a")
        with pytest.raises(TypeError, match="Frames"):
            board.decode("none", "cpu", b"a", 8)


@pytest.mark.parametrize("name", ["encode", "decode", "send"])
def test_a_symbol_code_is_pointed_to_its_home(name):
    with pytest.raises(picofec.InputError, match=r"symbol_codes\.code"):
        getattr(picofec, name)("bcd", b"1", board="none")
