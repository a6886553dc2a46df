"""The test vectors that `export` writes."""

import json
import re
import zlib
from functools import cache

import pytest
import reedsolo

import compiled
import faulty_decoders
import stranger
from picofec import Bits, code, export
from picofec.codes import FAMILIES
from support import picofec


@cache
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
    assert any(each["status"] != "corrected" or not each["guaranteed"] for each in vectors[1:])
    for each in vectors:
        word = Bits(bytes.fromhex(each["codeword"]), each["bits"])
        assert word == code(spec).encode(bytes.fromhex(each["message"]))
        assert word.flip(*each["errors"]).data.hex() == each["received"]
        if each["guaranteed"] and each["status"] != "detected":
            status = "corrected" if each["errors"] else "clean"
            assert (each["decoded"], each["status"]) == (each["message"], status)


def disagreements(spec, bugs):
    """The guaranteed vectors that a decoder fails, by the rules in the manual."""
    for each in vectors_of(spec)["vectors"]:
        if each["guaranteed"]:
            word, size = bytes.fromhex(each["received"]), len(each["message"]) // 2
            status, message = faulty_decoders.decode(spec, word, size, bugs)
            is_whole = status == "detected" or message.hex() == each["decoded"]
            if status != each["status"] or not is_whole:
                yield each


CHAINS = (
    *("crc:xmodem+rs:20,16", "crc:CRC-32+secded:22,16"),
    *("checksum:fletcher16+crc:xmodem", "rs:20,16+secded:22,16"),
)


@pytest.mark.parametrize("spec", [*faulty_decoders.STAGES, *CHAINS])
def test_a_right_decoder_passes_whatever_it_does_beyond_the_limit(spec):
    for manner in (None, "guesses"):
        assert not list(disagreements(spec, dict.fromkeys(faulty_decoders.STAGES, manner)))


@pytest.mark.parametrize("spec", [*faulty_decoders.STAGES, *CHAINS])
def test_the_guaranteed_vectors_catch_planted_bugs(spec):
    stages = spec.split("+")
    missed = [
        (stage, bug)
        for stage in stages
        for bug in faulty_decoders.STAGES[stage].bugs
        if not any(disagreements(spec, {stage: bug}))
        # The stage before takes care of a double error, whatever this one makes of it.
        and not (bug.startswith("double") and stage != stages[0])
    ]
    assert not missed


@pytest.mark.parametrize("spec", ["parity:8+repeat:2", "repeat:2+parity:1", "parity:8+parity:8"])
def test_what_erasures_alone_repair_is_not_guaranteed(spec):
    found = [each for each in vectors_of(spec, max_bytes=2)["vectors"] if each["guaranteed"]]
    assert {each["status"] for each in found} == {"clean", "detected"}


def test_a_tie_in_the_trellis_does_not_decide_what_a_crc_must_detect():
    inner, vectors = code("conv:7,5,tail=none"), vectors_of("crc:xmodem+conv:7,5,tail=none")
    for each in vectors["vectors"]:
        if each["guaranteed"] and each["status"] == "detected":
            assert inner.decode(bytes.fromhex(each["received"])).status == "clean"


def test_an_odd_number_of_check_bytes_always_detects_one_error_more():
    assert any(disagreements("rs:21,16", {"rs:21,16": "failure ignored"}))
    assert not any(disagreements("rs:20,16", {"rs:20,16": "failure ignored"}))


@pytest.mark.parametrize(
    ("spec", "weights"),
    [
        ("golay:24", {4}),
        ("golay:23", set()),
        ("hamming:12,8", set()),  # what a shortened code happens to notice is not promised
        ("crc:modbus,correct", {2}),
        ("repeat:4,block=8", {2}),
    ],
)
def test_a_single_block_always_detects_what_its_distance_says(spec, weights):
    found = [each for each in vectors_of(spec, max_bytes=1)["vectors"] if each["guaranteed"]]
    assert {len(each["errors"]) for each in found if each["status"] == "detected"} == weights


COMPARISON = r"(\w+_compute\(message, \w+\)) == check"


@pytest.mark.parametrize("spec", ["crc:modbus", "checksum:adler32", "crc:modbus+rs:40,32"])
@pytest.mark.parametrize("mask", ["0", "0xFF", "~0xFFu"])
def test_the_self_test_notices_a_check_that_is_not_compared_in_full(tmp_path, spec, mask):
    source = compiled.export(tmp_path, spec, small=True).files["codec.c"]
    faulty, count = re.subn(COMPARISON, rf"((\1 ^ check) & {mask}) == 0", source, count=1)
    (tmp_path / "codec.c").write_text(faulty)
    driver = compiled.build(tmp_path, ["gcc"], compiled.SOURCES / "driver.c")
    assert (count, compiled.drive(driver, [compiled.Request("s")]).answers) == (1, [2])


def test_the_header_of_vectors_checks_a_codec(tmp_path):
    spec = "crc:modbus+golay:24"
    asked = "--code", spec, "--name", "codec", "--out", tmp_path, "--vectors", "--packets"
    assert picofec("export", *asked).status == 0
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
