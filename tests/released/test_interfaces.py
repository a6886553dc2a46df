"""A program written against a release keeps working. record.py says how data/ was made."""

import importlib
import inspect
import re
import shutil
import subprocess
import sys
import sysconfig

import pytest

from picofec.boards.emulated import images
from released import releases, runs, surface
from released.releases import FLASH, RELEASES, V0_2_0
from scripts import emulated_or_skip
from support import ROOT

NAMES = {release: release.stored("names.json") for release in RELEASES}
ON_THE_PICO = pytest.mark.emulated, pytest.mark.thorough
each_release = pytest.mark.parametrize("release", RELEASES, ids=str)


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
@pytest.mark.parametrize(
    ("release", "place"),
    [(release, place) for release in RELEASES for place in NAMES[release]],
    ids=str,
)
def test_every_name_is_in_its_place_and_takes_its_calls(release, place):
    module, broken = importlib.import_module(place), []
    for name, old in NAMES[release][place].items():
        new = parameters_now(module, name)
        if new is None:
            broken.append(f"{name} has gone")
        elif old and not (new and takes_every_call(old, new)):
            broken.append(f"{name}{old} is now {name}{new}")
    assert not broken, "\n".join(broken)


@pytest.mark.parametrize(
    ("release", "subject"),
    [
        pytest.param(release, subject, marks=ON_THE_PICO if subject == "pins" else ())
        for release in RELEASES
        for subject in runs.programs_of(release)
    ],
    ids=str,
)
def test_a_program_prints_the_same(release, subject):
    printed = runs.programs_of(release)[subject]()
    assert printed.splitlines() == release.printed(subject).read_text().splitlines()


@each_release
def test_commands_take_their_flags_and_arguments_and_require_no_more(release):
    commands = surface.command_lines()
    for command, old in release.stored("flags.json").items():
        new = {name: set(traits.split()) for name, traits in commands[command].items()}
        for name, traits in old.items():
            assert set(traits.split()) <= new.get(name, set()), (command, name)
        for name in new.keys() - old.keys():
            assert "optional" in new[name], (command, name)


@pytest.mark.parametrize("release", releases.having("settings"), ids=str)
def test_environment_variables_have_their_effects(release):
    then = release.stored("settings.json")
    assert {setting: surface.effect_of(setting) for setting in then} == then


@pytest.mark.parametrize("release", releases.having("documented"), ids=str)
def test_the_plugin_keeps_its_options_and_fixtures(release):
    assert set(release.stored("plugin.json")) <= set(surface.plugin_names())


def test_the_fixture_picofec_codec_takes_its_calls(picofec_codec):
    word = picofec_codec.encode(code="repeat:3", message=b"\xff", engine="cpu")
    assert word.data == b"\xff" * 3
    assert picofec_codec.decode("repeat:3", b"\xfe\xff\xff", engine="cpu").message.data == b"\xff"
    assert picofec_codec.checksum(model="modbus", message=b"123456789", engine="pio") == 0x4B37


@pytest.mark.emulated
@pytest.mark.thorough
def test_the_fixture_picofec_wire_and_the_marker_take_their_calls(tmp_path):
    emulated_or_skip(None, files={}).close()
    shutil.copy(V0_2_0.program("plugin"), tmp_path / "test_user.py")
    flags = "--strict-markers", "--picofec-board", "emulated", "--picofec-wire", "6,7"
    done = subprocess.run(
        [sys.executable, "-m", "pytest", *flags], cwd=tmp_path, capture_output=True, text=True
    )
    assert " 1 passed, 1 skipped in " in done.stdout, done.stdout + done.stderr


def lost_keys(line, **places):
    """The keys that have gone, or hold another kind of value. One that was null may hold any."""
    then, now = releases.keys_of(line), surface.keys(surface.json_of(line, **places))
    assert then, "this command line has not been recorded"
    now |= {f"{key.rpartition(' ')[0]} null" for key in now}
    return then - now


@pytest.mark.parametrize(
    "line",
    [
        *releases.commands_of(RELEASES[-1]),
        *(
            pytest.param(line, marks=ON_THE_PICO)
            for release in RELEASES
            for line in release.emulated_commands
        ),
    ],
)
def test_json_keeps_its_keys(line, request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))  # for unfinished sweeps
    if request.node.get_closest_marker("emulated"):
        emulated_or_skip(None, files={}).close()
    else:  # `boards` lists the emulator's images, and a new machine has none
        monkeypatch.setattr(images, "find", lambda version: tmp_path / f"{version}.uf2")
    releases.write_inputs()
    assert not lost_keys(line)


@pytest.mark.emulated
def test_the_json_of_flash_keeps_its_keys():
    with emulated_or_skip(None, files={}) as pico:
        assert not lost_keys(FLASH, pico=pico.device)


@each_release
def test_the_proto_has_no_breaking_change(release):
    buf = shutil.which("buf", path=sysconfig.get_path("scripts")) or shutil.which("buf")
    if not buf:
        pytest.skip('buf is missing. Run: pip install -e ".[lint]"')
    command = [buf, "breaking", ROOT / "proto", "--against", release.data / "codec.binpb"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
