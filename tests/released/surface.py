"""What a program can see of picofec: its Python names, its flags and its JSON keys."""

import ast
import importlib
import inspect
import json
import logging
import os
import re
import shlex
import subprocess
from contextlib import ExitStack
from pathlib import Path
from typing import TypeVar
from unittest import mock

import typer.main
from serial.tools import list_ports

import picofec
import support
from picofec import cli, pytest_plugin
from picofec.boards import bootsel, virtual
from picofec.boards.target import targets
from picofec.service.private import in_thread
from released.releases import V0_1_0

_NO_API = ("cli", "__main__", "boards.virtual.lib", "v1")  # `buf breaking` holds the last
_CALLED_BY_SYNTAX = {
    *("__add__", "__bool__", "__bytes__", "__call__", "__enter__", "__exit__"),
    *("__getitem__", "__int__", "__iter__", "__len__", "__xor__"),
}


def python_names():
    """By module, each public name with its parameters, or with "" if it cannot be called."""
    root = Path(picofec.__file__).parent
    modules = {}
    for path in sorted(root.rglob("*.py")):
        inner = ".".join(path.relative_to(root).with_suffix("").parts)
        if not any(f"{inner}.".startswith(f"{each}.") for each in _NO_API):
            module = importlib.import_module(f"picofec.{inner}".removesuffix(".__init__"))
            modules[module.__name__] = dict(_described(module))
    return modules | {"picofec.cli": {"main": parameters(cli.main)}}


def offered_names(documented):
    """The same for `picofec.__all__` and the documented names. "*" is a module's own `__all__`."""
    modules = {}
    for place, paths in {"picofec": "*", **documented}.items():
        module = importlib.import_module(place)
        described = modules[place] = {}
        for path in module.__all__ if paths == "*" else paths.split():
            name, _, member = path.partition(".")
            thing = getattr(module, name)
            if not member:
                described[name] = parameters(thing)
            if inspect.isclass(thing):
                for each in [member] if member else sorted(_members(thing)):
                    described[f"{name}.{each}"] = member_parameters(thing, each)
    return modules


def _described(module):
    defined = _defined_in(ast.parse(inspect.getsource(module)).body)
    exported = [name for name in getattr(module, "__all__", ()) if hasattr(module, name)]
    for name in sorted({*defined, *exported}):
        thing = getattr(module, name)
        if name.startswith("_") or isinstance(thing, TypeVar | logging.Logger):
            continue
        yield name, parameters(thing)
        if isinstance(defined.get(name), ast.ClassDef):
            for member in sorted(_members(thing)):
                yield f"{name}.{member}", member_parameters(thing, member)


def _defined_in(body):
    names = {}
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            names[node.name] = node
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for part in ast.walk(node.target if hasattr(node, "target") else node.targets[0]):
                if isinstance(part, ast.Name) and isinstance(part.ctx, ast.Store):
                    names[part.id] = node
    return names


def _members(kind):
    """The public methods, properties, fields and constants of a class, inherited ones too."""
    ours = [base for base in kind.__mro__ if base.__module__.startswith("picofec")]
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    return {name for name in names if not name.startswith("_") or name in _CALLED_BY_SYNTAX}


def parameters(thing, skip=0):
    """As in a `def`, without types, and with `...` for each default."""
    if not (inspect.isroutine(inspect.unwrap(thing)) or _has_own_constructor(thing)):
        return ""
    bare = [
        each.replace(
            annotation=each.empty, default=each.empty if each.default is each.empty else ...
        )
        for each in inspect.signature(thing).parameters.values()
    ]
    return str(inspect.Signature(bare[skip:])).replace("Ellipsis", "...")


def _has_own_constructor(thing):
    """Enums, protocols and most exceptions are made in Python's way, not in one of ours."""
    if not inspect.isclass(thing) or inspect.isabstract(thing):
        return False
    if hasattr(thing, "_fields") or hasattr(thing, "__dataclass_fields__"):
        return True
    return getattr(thing.__init__, "__module__", "").startswith("picofec")


def member_parameters(kind, name):
    member = inspect.getattr_static(kind, name, None)
    if isinstance(member, classmethod | staticmethod):
        return parameters(getattr(kind, name))
    return parameters(member, skip=1) if inspect.isfunction(member) else ""


def command_lines():
    """By command, how each flag and each argument, named by its place, is given."""
    group = typer.main.get_command(cli.app)
    return {name: dict(_usage(each)) for name, each in {"": group, **group.commands}.items()}


def _usage(command):
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for each in command.params:
        names = [f"argument {arguments.index(each) + 1}"] if each in arguments else each.opts
        traits = {
            "switch" if getattr(each, "is_flag", False) else "value": True,
            "optional": not each.required,
            "repeats": each.multiple or each.nargs == -1,
            f"${each.envvar}": each.envvar,
        }
        for name in (*names, *each.secondary_opts):
            yield name, " ".join(trait for trait, holds in traits.items() if holds)


def plugin_names():
    """The flags, the ini options and the fixtures that the plugin adds to pytest."""
    parser = mock.Mock()
    pytest_plugin.pytest_addoption(parser)
    return [
        *(f"flag {call.args[0]}" for call in parser.getgroup().addoption.call_args_list),
        *(f"ini {call.args[0]}" for call in parser.addini.call_args_list),
        *(f"fixture {name}" for name in dir(pytest_plugin) if name.startswith("picofec_")),
    ]


def effect_of(setting):
    """The status of a command with this in its environment, and the board that it used."""
    with mock.patch.dict(os.environ, [setting.split("=")]):
        run = support.picofec("encode", "--code", "none", "--bits", "1", "--json")
    return [run.status, run.json.get("board")]


def json_of(line, **places):
    """What a command line prints with --json. {data}, {board} and {server} are provided."""
    with ExitStack() as stack:
        # Whatever is attached to this machine is neither listed nor touched.
        stack.enter_context(mock.patch.object(list_ports, "comports", list))
        stack.enter_context(mock.patch.multiple(bootsel, SYSFS=Path("absent"), MOUNTS=[]))
        if "{board}" in line:
            places["board"] = stack.enter_context(virtual.start()).device
        if "{server}" in line:
            places["server"] = stack.enter_context(in_thread(targets(["virtual"]))).address
        words = [word.format(data=V0_1_0.data, **places) for word in shlex.split(line)]
        if words[0] != "serve":
            run = support.picofec(*words, "--json", stdin=b"Hi")
            if words[0] == "pipe":  # whose object is on standard error, among any warnings
                return json.loads(re.search(r"^\{.*", run.err, re.MULTILINE)[0])
            return run.json
        command = [*support.PICOFEC, *words, "--json"]
        process = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE))
        stack.callback(process.kill)
        return json.loads(process.stdout.readline())


def keys(value, path=""):
    """The path of each key with the kind of its value, as in `.points[].fer number`."""
    kinds = {dict: "object", list: "list", str: "text", bool: "boolean", type(None): "null"}
    found = {f"{path} {kinds.get(type(value), 'number')}"} if path else set()
    if isinstance(value, dict):
        found = found.union(*(keys(inner, f"{path}.{key}") for key, inner in value.items()))
    elif isinstance(value, list):
        found = found.union(*(keys(inner, f"{path}[]") for inner in value))
    return found
