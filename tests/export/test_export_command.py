"""What `export` writes, and what it refuses."""

import re
import shlex

import pytest

import compiled
from picofec import InputError, advise, export
from picofec.codes.crc import Crc
from picofec.codes.crc_model import CrcModel
from picofec.codes.uncoded import Uncoded
from support import picofec


def run(folder, *more, spec="crc:modbus+rs:40,32", name="uplink"):
    return picofec("export", "--code", spec, "--name", name, "--out", folder, *more)


def test_it_writes_two_files_whose_header_has_the_spec_the_sizes_and_its_command(tmp_path):
    facts = run(tmp_path / "new/uplink", "--max-bytes", 30, "--packets", "--json").json
    assert facts["files"] == [
        str(tmp_path / "new/uplink" / name) for name in ("uplink.h", "uplink.c")
    ]
    assert (facts["max_word"], facts["max_packet"]) == (40, 8 + 36 + 16)
    header = (tmp_path / "new/uplink/uplink.h").read_text()
    for fact in ("Code: crc:CRC-16/MODBUS+rs:40,32", "MAX_WORD 40u", "MAX_PACKET 60u"):
        assert fact in header
    assert all(f"UPLINK_MAX_STACK {size}u" in header for size in facts["stack"].values())
    command = next(line for line in header.splitlines() if "picofec export" in line)
    assert picofec(*shlex.split(command)[2:], "--out", tmp_path / "again").status == 0
    assert (tmp_path / "again/uplink.h").read_text() == header


@pytest.mark.parametrize(
    ("spec", "more", "cause"),
    [
        ("conv:7,5", [], "conv cannot be exported.*--vectors"),
        ("crc:modbus+hsiao:72,64", [], "secded has the same"),
        ("crc:CRC-82/DARC", [], "82 bits"),
        ("crc:CRC-8/SMBUS,correct", [], "Lower --max-bytes to 14 "),
        ("repeat:255", [], "Lower --max-bytes to 125 "),
        ("none", ["--max-bytes", 8192], "at most 8,191"),
        ("none", ["--max-bytes", 8190, "--retries", 1], "at most 8,186"),
        ("none", ["--retries", 10**6], "at most 10,000"),
        ("none", ["--backlog", 3], "goes with --retries"),
        ("none", ["--retries", 1, "--backlog", 1025], "at most 1,024"),
        ("none", ["--format", "c"], "goes with --vectors"),
        ("none", ["--vectors", "--format", "xml"], "json or c"),
        ("none", ["--vectors", "--small"], "not its test vectors"),
    ],
)
def test_a_refusal_has_its_reason_and_writes_nothing(tmp_path, spec, more, cause):
    result = run(tmp_path / "out", *more, spec=spec)
    assert result.status == 2 and re.search(cause, result.err), result.err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "name", ["", "2nd", "my-link", "../x", "a b", "x\n", "é", "int", "_x", "string", "x" * 49]
)
def test_a_name_that_would_not_compile_is_refused(tmp_path, name):
    result = run(tmp_path, name=name)
    assert (result.status, "--name" in result.err, [*tmp_path.iterdir()]) == (2, True, [])


@pytest.mark.parametrize(
    ("name", "more", "other"),
    [
        ("link", [], "<link.h> of glibc"),
        ("poll", [], "<poll.h> of POSIX"),
        ("wire", [], "<Wire.h> of Arduino"),
        ("mq", ["--retries", 1], "mq_open()"),
    ],
)
def test_a_name_that_the_system_has_too_works_with_a_warning(tmp_path, name, more, other):
    result = run(tmp_path, *more, name=name)
    assert result.status == 0 and other in result.err and "--name" in result.err
    assert f"{name}_encode(" in (tmp_path / f"{name}.h").read_text()


@pytest.mark.parametrize(("name", "more"), [("uplink", []), ("mq", []), ("link", ["--vectors"])])
def test_a_name_that_collides_with_nothing_gets_no_warning(tmp_path, name, more):
    result = run(tmp_path, *more, name=name)
    assert (result.status, result.err) == (0, "")


def test_codecs_of_any_names_live_in_one_program(tmp_path):
    names = "crc", "RS", "rs1", "name_", "stage", "Uplink"
    for name in names:
        export("crc:modbus+rs:12,8+rs:6,4", name, tmp_path, max_bytes=4, retries=1)
    includes = "".join(f'#include "{name}.h"\n' for name in names)
    calls = " + ".join(f"{name}_selftest()" for name in names)
    (tmp_path / "main.cpp").write_text(f"{includes}int main() {{ return {calls}; }}\n")
    compiled.call("gcc", *compiled.STRICT, "-c", *(f"{n}.c" for n in names), folder=tmp_path)
    compiled.call("g++", *compiled.STRICT[1:], "main.cpp", *tmp_path.glob("*.o"), folder=tmp_path)
    assert compiled.call(tmp_path / "a.out") == (b"", "")


@pytest.mark.parametrize("layer", [{"packets": True}, {"retries": 1}])
def test_the_state_is_about_as_large_as_stated(tmp_path, layer):
    made = compiled.export(tmp_path, "rs:40,32", max_bytes=33, **layer)
    kind = "port" if "retries" in layer else "framer"
    (tmp_path / "state.c").write_text(f'#include "codec.h"\ncodec_{kind} state;\n')
    compiled.call(*compiled.CORTEX, "-c", "state.c", folder=tmp_path)
    assert 0 <= made.state - compiled.flash_and_ram(tmp_path / "state.o")[1] < 16


def test_a_label_stays_in_its_comment():
    hostile = Crc(CrcModel(8, 7, names=("*/\n#error no ??/",)))
    for vectors in (False, True):
        for name, text in export(hostile, "uplink", vectors=vectors).files.items():
            assert name.endswith(".json") or ("#error" not in text and "??" not in text)


def test_it_replaces_only_its_own_files(tmp_path):
    assert run(tmp_path).status == run(tmp_path, spec="golay:24").status == 0
    header = (tmp_path / "uplink.h").read_text()
    (tmp_path / "uplink.c").write_text("int mine;\n")
    result = run(tmp_path)
    assert result.status == 2 and "picofec did not write it" in result.err
    assert (tmp_path / "uplink.c").read_text() == "int mine;\n"
    assert "golay:24" in header == (tmp_path / "uplink.h").read_text()
    assert "it is a file" in run(tmp_path / "uplink.c").err


def test_a_failed_write_leaves_no_half_of_a_pair(tmp_path):
    (tmp_path / "uplink.c").mkdir()
    with pytest.raises(InputError, match="cannot write"):
        export("none", "uplink", tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["uplink.c"]


@pytest.mark.parametrize("channel", ["bsc:1e-3", "gilbert:1e-4+slip:1e-4"])
def test_the_commands_of_advice_run(tmp_path, monkeypatch, channel):
    monkeypatch.chdir(tmp_path)
    advice = advise(channel, frame_bytes=16, top=1)
    for command, chosen in (advice.export, advice.packets), (advice.export_codewords, advice):
        if chosen.code:
            facts = picofec(*shlex.split(command)[1:], "--json").json
            assert facts["code"] == chosen.code.spec
            has_port = "link_send" in (tmp_path / facts["files"][0]).read_text()
            assert has_port == bool(getattr(chosen, "retries", 0))


def test_a_subclass_of_the_uncoded_stage_is_refused_and_not_left_out():
    class Inverted(Uncoded):
        family = spec = "inverted"

        def encode_frames(self, messages):
            return messages ^ 1

    with pytest.raises(InputError, match="inverted cannot be exported"):
        export(Inverted(), "uplink")
    assert export("none", "uplink", max_bytes=4).max_word == 4
