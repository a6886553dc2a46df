"""What `export --connection` writes, and what it refuses."""

import re
import shlex

import pytest

import compiled
from picofec import InputError, InputWarning, export_connection
from support import picofec


def run(folder, *more, name="uplink"):
    return picofec("export", "--connection", "--name", name, "--out", folder, *more)


def test_the_settings_header_has_what_was_asked_for_and_its_command(tmp_path):
    flags = "--small --max-bytes 32 --include addresses,tables --include adaptive --json"
    facts = run(tmp_path / "a", *flags.split(), "--exclude", "slip-repair").json
    assert facts["features"] == ["adaptive", "half-duplex", "addresses", "tables"]
    assert sorted(facts["files"]) == sorted(map(str, (tmp_path / "a").rglob("*.*")))
    header = (tmp_path / "a/uplink_settings.h").read_text()
    for fact in ("MAX_BYTES 32", "WINDOW 64", "MAX_CHECKS 8", "SLIP_REPAIR 0", "HALF_DUPLEX 1"):
        assert f"#define UPLINK_{fact}\n" in header
    command = next(line for line in header.splitlines() if "picofec export" in line)
    assert picofec(*shlex.split(command)[2:], "--out", tmp_path / "b").status == 0
    assert (tmp_path / "b/uplink_settings.h").read_text() == header


def test_no_file_keeps_a_stand_in():
    for text in export_connection("uplink").files.values():
        assert not re.search(r"%\w+%|\bname_|\bNAME_|\bname\.[ch]\b", text)


def test_it_says_when_an_uno_needs_less(tmp_path):
    assert "Uno. For one, use --small --max-bytes 32" in run(tmp_path).out
    assert "Uno" not in run(tmp_path, "--small", "--max-bytes", 32).out


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("", "give --connection .* or --code"),
        ("--code none --checks 0", "--checks goes with --connection"),
        ("--include tables", "--include goes with --connection"),
        ("--connection --code none", "--code does not go with --connection"),
        ("--connection --retries 0", "--retries does not go with"),
        ("--connection --vectors", "--vectors does not go with"),
        ("--connection --max-bytes 16384", "at most 16,383"),
        ("--connection --window 256", "255 bytes, --window is a power of two from 512"),
        ("--connection --window 1000", "power of two"),
        ("--connection --checks 10", "one of 0, 2, 4, 8, 12"),
        ("--connection --exclude tables,crc", "'crc' is no feature. There are adaptive"),
        ("--connection --include addresses --exclude half-duplex", "it needs half-duplex"),
        ("--connection --include slip-repair --checks 4", "of 8 or more"),
    ],
)
def test_a_refusal_has_its_reason_and_writes_nothing(tmp_path, flags, cause):
    result = picofec("export", "--name", "uplink", "--out", tmp_path / "out", *flags.split())
    assert result.status == 2 and re.search(cause, result.err), result.err
    assert not (tmp_path / "out").exists()


def test_a_second_export_replaces_the_settings_unless_they_were_edited(tmp_path):
    header = tmp_path / "uplink_settings.h"
    run(tmp_path)
    header.write_bytes(header.read_bytes().replace(b"\n", b"\r\n"))  # as git may, on Windows
    assert run(tmp_path, "--small").status == 0
    edited = header.read_text().replace("MAX_BYTES 255", "MAX_BYTES 300")
    header.write_text(edited)
    result = run(tmp_path, "--small")
    assert result.status == 2 and "has been edited" in result.err
    assert header.read_text() == edited
    assert run(tmp_path, "--small", "--max-bytes", 300).status == 0  # which undoes nothing


def test_an_export_of_another_name_keeps_its_folder(tmp_path):
    export_connection("other", tmp_path)
    result = run(tmp_path)
    assert result.status == 2 and "another name" in result.err
    assert "other.c" in (tmp_path / "CMakeLists.txt").read_text()


def test_a_projects_own_file_is_not_replaced(tmp_path):
    (tmp_path / "CMakeLists.txt").write_text("project(mine)")
    assert "picofec did not write it" in run(tmp_path).err
    assert [path.name for path in tmp_path.iterdir()] == ["CMakeLists.txt"]


@pytest.mark.parametrize(("name", "other"), [("link", "<link.h>"), ("sem", "sem_init")])
def test_a_name_that_the_system_has_gets_a_warning(name, other):
    with pytest.warns(InputWarning, match=other):
        export_connection(name)


def likely_collisions():
    """Each start of an identifier of the C whose rest is also the rest of a public one."""
    words = set(re.findall(r"\w+", "".join(export_connection("name").files.values()).lower()))
    ends = {word.removeprefix("name") for word in words if word.startswith("name_")}
    starts = {word.removesuffix(end) for word in words for end in ends if word.endswith(end)}
    return sorted(starts - {""} | {"sender", "max", "take", "put", "name", "NAME", "name_max"})


@pytest.mark.thorough(but_one_in=12)
@pytest.mark.filterwarnings("ignore::picofec.InputWarning")
@pytest.mark.parametrize("name", likely_collisions())
def test_a_name_is_refused_or_compiles(tmp_path, name):
    try:
        export_connection(name, tmp_path)
    except InputError as error:
        assert "Choose another `name=`" in str(error)
    else:
        compiled.call("gcc", *compiled.STRICT, "-fsyntax-only", tmp_path / f"{name}.c")
