"""A program written against 0.1.0 keeps working. record.py says how data/ was made."""

import importlib
import inspect
import re
import shutil
import subprocess
import sysconfig

import pytest

from picofec.boards.emulated import images
from released import record, surface
from released.surface import DATA, stored
from scripts import emulated_or_skip, run_virtual
from support import ROOT

NAMES, FLAGS, KEYS = stored("names.json"), stored("flags.json"), stored("keys.json")


def takes_every_call(old, new):
    """Whether each call that fits the parameters `old` means the same with `new`."""
    old, new = (inspect.signature(eval(f"lambda {text[1:-1]}: None")) for text in (old, new))
    each, kinds = old.parameters.values(), inspect.Parameter
    open_ends = {p.kind for p in each} & {kinds.VAR_POSITIONAL, kinds.VAR_KEYWORD}
    if not open_ends <= {p.kind for p in new.parameters.values()}:
        return False
    in_order = [p.name for p in each if p.kind <= kinds.POSITIONAL_OR_KEYWORD]
    named = {p.name: p.name for p in each if p.kind not in open_ends}
    required = {name: name for name in named if old.parameters[name].default is kinds.empty}
    try:
        new.bind(**named)
        new.bind(**required)
        bound = new.bind_partial(*in_order).arguments
    except TypeError:
        return False
    return list(bound) == in_order


@pytest.mark.parametrize(
    ("old", "new", "fits"),
    [
        ("(a, b=...)", "(a=..., b=..., c=..., *, d=...)", True),
        ("(a, *, b)", "(a, b)", True),
        ("(a, b=...)", "(a, b)", False),
        ("(a, b)", "(b, a)", False),
        ("(a, b)", "(a, c)", False),
        ("(a, b)", "(a, *, b)", False),
        ("(a, b)", "(a, /, b)", False),
        ("(a)", "(a, *, b)", False),
        ("(a, b=...)", "(a, c=..., b=...)", False),
        ("(a, *rest)", "(a)", False),
    ],
)
def test_a_signature_may_only_grow(old, new, fits):
    assert takes_every_call(old, new) == fits


def has_member(kind, name):
    """A field or a property may have become an attribute that a method sets."""
    ours = [base for base in kind.__mro__ if base.__module__.startswith("picofec")]
    assignment = rf"\bself\.{name}\b(, [\w.]+)*(: [^=\n]+)? = "
    return (
        hasattr(kind, name)
        or any(name in inspect.get_annotations(base) for base in ours)
        or any(re.search(assignment, inspect.getsource(base)) for base in ours)
    )


def parameters_now(module, path):
    """None if the name has gone."""
    name, _, member = path.partition(".")
    if not hasattr(module, name):
        return None
    thing = getattr(module, name)
    if not member:
        return surface.parameters(thing)
    return surface.member_parameters(thing, member) if has_member(thing, member) else None


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("place", NAMES)
def test_every_name_is_in_its_place_and_takes_its_calls(place):
    module, broken = importlib.import_module(place), []
    for name, old in NAMES[place].items():
        new = parameters_now(module, name)
        if new is None:
            broken.append(f"{name} has gone")
        elif old and not (new and takes_every_call(old, new)):
            broken.append(f"{name}{old} is now {name}{new}")
    assert not broken, "\n".join(broken)


def test_a_program_for_the_firmware_prints_the_same():
    printed = run_virtual((DATA.parents[1] / "programs/firmware-0.1.0.py").read_text())
    assert printed.splitlines() == (DATA / "firmware_program.txt").read_text().splitlines()


def test_commands_take_their_flags_and_arguments_and_require_no_more():
    commands = surface.command_lines()
    for command, old in FLAGS.items():
        new = {name: set(traits.split()) for name, traits in commands[command].items()}
        for name, traits in old.items():
            assert set(traits.split()) <= new.get(name, set()), (command, name)
        for name in new.keys() - old.keys():
            assert "optional" in new[name], (command, name)


def lost_keys(line, **places):
    """The keys that have gone, or hold another kind of value. One that was null may hold any."""
    now = surface.keys(surface.json_of(line, **places))
    now |= {f"{key.rpartition(' ')[0]} null" for key in now}
    return set(KEYS[line]) - now


@pytest.mark.parametrize("line", record.COMMANDS)
def test_json_keeps_its_keys(line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))  # for unfinished sweeps
    # `boards` lists the emulator's images, and a new machine has none.
    monkeypatch.setattr(images, "find", lambda version: tmp_path / f"{version}.uf2")
    record.write_inputs()
    assert not lost_keys(line)


@pytest.mark.emulated
def test_the_json_of_flash_keeps_its_keys():
    with emulated_or_skip(None, files={}) as pico:
        assert not lost_keys(record.FLASH, pico=pico.device)


def test_the_proto_has_no_breaking_change():
    buf = shutil.which("buf", path=sysconfig.get_path("scripts")) or shutil.which("buf")
    if not buf:
        pytest.skip('buf is missing. Run: pip install -e ".[lint]"')
    command = [buf, "breaking", ROOT / "proto", "--against", DATA / "codec.binpb"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
