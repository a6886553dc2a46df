"""The reference keeps each code's promises."""

import numpy as np
import pytest

import picofec
from contract import ROWS, error_patterns
from picofec import Bits
from picofec.codes import FAMILIES
from picofec.codes.base import CLEAN, CORRECTED, DETECTED, Frames
from support import EXAMPLES, random_bits

rows = pytest.mark.parametrize("row", ROWS, ids=lambda row: row.spec[:50])

# A CRC passes on the bits before its check value, and a codebook the first of the nearest words.
GIVEN_UP = {"1011001101010": "10110011", "0100110": "0100", "00000": "01"}


def worked(kind):
    return pytest.mark.parametrize("case", EXAMPLES[kind])


def test_every_family_has_a_row_on_the_emulated_pico():
    emulated = {s.family for row in ROWS if row.images for s in picofec.code(row.spec).stages}
    assert emulated == set(FAMILIES)


@worked("encode")
def test_worked_encoding(case):
    assert str(picofec.code(case["code"]).encode(Bits(case["message"]))) == case["codeword"]


@worked("decode")
def test_worked_decoding(case):
    result = picofec.code(case["code"]).decode(Bits(case["received"]))
    assert result.status == case["status"]
    assert list(result.corrected) == case.get("corrected", [])
    assert str(result.message) == (case.get("message") or GIVEN_UP[case["received"]])


@rows
def test_any_length_round_trips(row):
    code = picofec.code(row.spec)
    for length in {*range(18), row.bits - 1, row.bits + 1, 3 * row.bits, 3 * row.bits + 5}:
        message = Bits.from_array(random_bits(length, length))
        word = code.encode(message)
        assert len(word) == code.encoded_length(length)
        result = code.decode(word, length)
        assert (result.message, result.status, result.corrected) == (message, "clean", ())


@rows
def test_the_canonical_spec_names_the_same_code(row):
    code, message = picofec.code(row.spec), Bits(b"spelling")
    again = picofec.code(code.spec.upper())
    assert (again.spec, again.encode(message)) == (code.spec, code.encode(message))


@rows
def test_errors_within_the_promise(row):
    code = picofec.code(row.spec)
    for weight in range(row.detects + 1):
        errors = error_patterns(code.encoded_length(row.bits), weight, 3000 // max(1, row.corrects))
        messages = random_bits(weight, len(errors), row.bits)
        decoded = code.decode_frames(Frames(code.encode_frames(messages) ^ errors), row.bits)
        intact = (decoded.messages.bits == messages).all(axis=1)
        if weight <= row.corrects:
            assert intact.all()
            assert (decoded.status == (CORRECTED if weight else CLEAN)).all()
        else:
            assert (intact | (decoded.status == DETECTED)).all()
            assert (decoded.status != CLEAN).all()


@rows
def test_corrected_positions_are_those_that_were_flipped(row):
    code = picofec.code(row.spec)
    word = code.encode(Bits.from_array(random_bits(1, row.bits)))
    for errors in error_patterns(len(word), row.corrects, 5):
        places = tuple(np.flatnonzero(errors))
        assert code.decode(word.flip(*places), row.bits).corrected == places
