"""Codewords of other implementations, each with its source in standard_vectors.json."""

import json

import pytest
import qrcode.util

import picofec
from picofec import Bits, InputError
from picofec.codes.presets import PRESETS
from scripts import run_virtual
from support import ROOT
from support import picofec as run

VECTORS = {
    each["name"]: each
    for each in json.loads((ROOT / "tests/data/standard_vectors.json").read_text())
}
SAME_NAME = (
    "ccsds-conv",
    "pocsag",
    "m17-golay",
    "il2p-rs",
    "qr-format",
    "qr-version",
    "manchester",
)
VECTOR_OF = {
    **{name: name for name in SAME_NAME},
    **{f"lora:4/{n}": f"lora-4/{n}" for n in range(5, 9)},
    "ccsds-rs": "ccsds-rs-dual",
    "ccsds-rs:conventional": "ccsds-rs-conventional-short",
    "wifi:1/2": "libfec-k7",
    "wifi:2/3": "802.11-conv-2/3",
    "teletext": "teletext-hamming84",
}


def pair(name):
    vector = VECTORS[name]
    message, word = (bytes.fromhex(vector[key]) for key in ("message", "codeword"))
    return Bits(message, vector["length"]), Bits(word, vector["bits"])


@pytest.mark.parametrize("name", VECTORS)
def test_the_reference_speaks_it(name):
    code, (message, word) = picofec.code(VECTORS[name]["spec"]), pair(name)
    assert code.encode(message) == word
    assert code.decode(word, len(message)) == picofec.Decoded(message, "clean")


@pytest.mark.picofec_board
@pytest.mark.parametrize("name", VECTORS)
def test_the_board_speaks_it(picofec_board, name):
    message, word = pair(name)
    made = picofec_board.encode(VECTORS[name]["spec"], "auto", message.array()[None])
    assert made.tobytes() == word.data


@pytest.mark.parametrize(("preset", "name"), VECTOR_OF.items())
def test_a_preset_gives_its_standards_codeword(preset, name):
    message, word = pair(name)
    assert picofec.code(preset).encode(message) == word


def test_every_word_of_qr_codes_two_small_codes():
    for preset, outside, k in (
        ("qr-format", qrcode.util.BCH_type_info, 5),
        ("qr-version", qrcode.util.BCH_type_number, 6),
    ):
        words = [int(picofec.code(preset).encode(Bits.from_int(i, k))) for i in range(2**k)]
        assert words == list(map(outside, range(2**k)))


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_is_a_canonical_spec_and_goes_in_a_chain(name):
    assert picofec.code(f"crc:modbus + {name.upper()}", quiet=True).spec == (
        f"crc:CRC-16/MODBUS+{PRESETS[name].spec}"
    )


@pytest.mark.parametrize("name", [*PRESETS, "xor", "wifi:1/2+scramble:pn9"])
def test_a_preset_is_explained(name):
    result = picofec.explanation(name, "10110100").result
    assert result["codeword"] == str(picofec.code(name).encode("10110100"))


def test_the_boards_presets_are_the_hosts():
    printed = run_virtual("""
        from fec.presets import NAMES, preset
        for name in NAMES:
            print(name, preset(name.upper()).encode(b"picofec!").hex())
    """)
    assert dict(map(str.split, printed.splitlines())) == {
        name: picofec.code(name).encode(b"picofec!").data.hex() for name in PRESETS
    }


@pytest.mark.parametrize(
    ("spec", "way_out"),
    [
        ("lora", "lora:4/5 or lora:4/6"),
        ("lora:4/9", "lora:4/8"),
        ("ccsds-conv,soft", "ccsds-conv is conv:171,-133"),
        ("wifi:3/4,soft", "wifi:3/4 is conv:133,171,puncture=111001"),
        ("pn9", "Did you mean scramble:pn9"),
        ("bch:200,191", "bch:200,191,prim=0x211"),
        ("scramble:g=0x21", "only ones"),
        ("pocsac", "Did you mean pocsag"),
        ("LoRa(4/7)", "picofec codes"),
    ],
)
def test_a_near_miss_is_told_the_way(spec, way_out):
    with pytest.raises(InputError, match=way_out):
        picofec.code(spec)


def test_the_presets_are_listed_with_their_sources():
    assert "ITU-R M.584" in run("codes").out
    listed = run("codes", "--json").json["presets"]
    assert {"name": "pocsag", "spec": "bch:31,21,extend", "source": "ITU-R M.584"} in listed
