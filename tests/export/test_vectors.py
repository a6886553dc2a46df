"""The test vectors that `export` writes."""

import json
import zlib

import pytest
import reedsolo

import compiled
import stranger
from picofec import Bits, code, export
from picofec.codes import FAMILIES
from support import picofec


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
