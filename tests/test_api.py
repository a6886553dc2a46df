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
def test_a_name_has_a_docstring_and_a_function_its_parameters_and_an_example(name):
    value = getattr(picofec, name)
    assert value.__doc__ and not value.__doc__.startswith(f"{name}(")  # as a dataclass makes up
    if inspect.isfunction(value):
        assert ">>> " in value.__doc__
        assert [
            each for each in inspect.signature(value).parameters if each not in value.__doc__
        ] == []


def test_each_command_has_its_function():
    commands = [command.callback.__name__ for command in cli.app.registered_commands]
    assert len(commands) == 18
    assert {FUNCTIONS.get(name, name) for name in commands} <= set(picofec.__all__)


def test_the_command_line_starts_without_the_heavy_libraries():
    script = "import sys, picofec.cli; print(*{'numpy', 'grpc', 'scipy', 'PIL'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == []
