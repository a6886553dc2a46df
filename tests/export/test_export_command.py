"""What `export` writes, what it refuses, and its test vectors."""

import json
import re
import shlex
import zlib

import pytest
import reedsolo

import compiled
import stranger
from picofec import Bits, InputError, advise, code, export
from picofec.codes import FAMILIES
from picofec.codes.crc import Crc
from picofec.codes.crc_model import CrcModel
from support import picofec


def run(folder, *more, spec="crc:modbus+rs:40,32", name="link"):
    return picofec("export", "--code", spec, "--name", name, "--out", folder, *more)


def test_it_writes_two_files_whose_header_has_the_spec_the_sizes_and_its_command(tmp_path):
    facts = run(tmp_path / "new/link", "--max-bytes", 30, "--packets", "--json").json
    assert facts["files"] == [str(tmp_path / "new/link" / name) for name in ("link.h", "link.c")]
    assert (facts["max_word"], facts["max_packet"]) == (40, 8 + 36 + 16)
    header = (tmp_path / "new/link/link.h").read_text()
    for fact in ("Code: crc:CRC-16/MODBUS+rs:40,32", "MAX_WORD 40u", "MAX_PACKET 60u"):
        assert fact in header
    assert all(f"LINK_MAX_STACK {size}u" in header for size in facts["stack"].values())
    command = next(line for line in header.splitlines() if "picofec export" in line)
    assert picofec(*shlex.split(command)[2:], "--out", tmp_path / "again").status == 0
    assert (tmp_path / "again/link.h").read_text() == header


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


def test_codecs_of_any_names_live_in_one_program(tmp_path):
    names = "crc", "RS", "rs1", "name_", "stage", "Link"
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
        for name, text in export(hostile, "link", vectors=vectors).files.items():
            assert name.endswith(".json") or ("#error" not in text and "??" not in text)


def test_it_replaces_only_its_own_files(tmp_path):
    assert run(tmp_path).status == run(tmp_path, spec="golay:24").status == 0
    header = (tmp_path / "link.h").read_text()
    (tmp_path / "link.c").write_text("int mine;\n")
    result = run(tmp_path)
    assert result.status == 2 and "picofec did not write it" in result.err
    assert (tmp_path / "link.c").read_text() == "int mine;\n"
    assert "golay:24" in header == (tmp_path / "link.h").read_text()
    assert "it is a file" in run(tmp_path / "link.c").err


def test_a_failed_write_leaves_no_half_of_a_pair(tmp_path):
    (tmp_path / "link.c").mkdir()
    with pytest.raises(InputError, match="cannot write"):
        export("none", "link", tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["link.c"]


@pytest.mark.parametrize("channel", ["bsc:1e-3", "gilbert:1e-4+slip:1e-4"])
def test_the_commands_of_advice_run(tmp_path, monkeypatch, channel):
    monkeypatch.chdir(tmp_path)
    advice = advise(channel, frame_bytes=16, top=1)
    for command, chosen in (advice.export, advice.packets), (advice.export_codewords, advice):
        if chosen.code:
            assert picofec(*shlex.split(command)[1:], "--json").json["code"] == chosen.code.spec
            has_port = "link_send" in (tmp_path / "link/link.h").read_text()
            assert has_port == bool(getattr(chosen, "retries", 0))


def vectors_of(spec, **options):
    made = export(spec, "my", vectors=True, format="json", **options)
    return json.loads(made.files["my_vectors.json"])


def test_the_vectors_are_what_outside_libraries_make_of_them():
    found, outside = vectors_of(stranger.SPEC, packets=True), reedsolo.RSCodec(4)
    assert {len(each["message"]) // 2 for each in found["vectors"]} >= {1, 251, 252, 255}
    assert {each["status"] for each in found["vectors"]} == {"clean", "corrected", "detected"}
    for each in found["vectors"]:
        message, received = bytes.fromhex(each["message"]), bytes.fromhex(each["received"])
        assert outside.encode(message).hex() == each["codeword"]
        if each["status"] == "detected":
            with pytest.raises(reedsolo.ReedSolomonError):
                outside.decode(received)
        else:
            assert outside.decode(received)[0].hex() == each["decoded"]
    for each in found["packets"]:
        assert stranger.encode(bytes.fromhex(each["payload"])).hex() == each["packet"]
    clean = vectors_of("crc:CRC-32")["vectors"][0]
    assert zlib.crc32(bytes.fromhex(clean["codeword"])) == 0x2144DF1C


@pytest.mark.parametrize("spec", [family.example for family in FAMILIES.values()] + ["wifi:3/4"])
def test_any_code_has_vectors_and_their_guarantees_hold(spec):
    vectors = vectors_of(spec, max_bytes=9)["vectors"]
    assert any(not each["guaranteed"] for each in vectors)
    for each in vectors:
        word = Bits(bytes.fromhex(each["codeword"]), each["bits"])
        assert word == code(spec).encode(bytes.fromhex(each["message"]))
        assert word.flip(*each["errors"]).data.hex() == each["received"]
        if each["guaranteed"]:
            status = "corrected" if each["errors"] else "clean"
            assert (each["decoded"], each["status"]) == (each["message"], status)


def test_the_header_of_vectors_checks_a_codec(tmp_path):
    spec = "crc:modbus+golay:24"
    assert run(tmp_path, "--vectors", "--packets", spec=spec, name="codec").status == 0
    assert {path.name for path in tmp_path.iterdir()} == {"codec_vectors.h", "codec_vectors.json"}
    compiled.export(tmp_path, spec, packets=True)
    (tmp_path / "check.c").write_text(
        """
        #include <stdio.h>
        #include <string.h>
        #include "codec.h"
        #include "codec_vectors.h"
        int main(void) {
            uint8_t out[CODEC_MAX_PACKET];
            unsigned good = 0;
            for (const codec_vector *v = codec_vectors; v < codec_vectors + CODEC_VECTOR_COUNT; v++)
                good += codec_encode(out, v->message, v->size) == v->word_size
                    && !memcmp(out, v->codeword, v->word_size)
                    && codec_decode(out, v->received, v->size) == v->status
                    && !memcmp(out, v->decoded, v->size);
            for (unsigned i = 0; i < CODEC_PACKET_VECTOR_COUNT; i++) {
                const codec_packet_vector *v = &codec_packet_vectors[i];
                good += codec_pack(out, v->payload, v->size) == v->packet_size
                    && !memcmp(out, v->packet, v->packet_size);
            }
            printf("%u", good);
            return 0;
        }
        """
    )
    listed = json.loads((tmp_path / "codec_vectors.json").read_text())
    printed, _ = compiled.call(compiled.build(tmp_path, ["gcc"], "check.c"))
    assert int(printed) == len(listed["vectors"]) + len(listed["packets"])
