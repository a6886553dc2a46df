"""Short last blocks, blocks that are given up on, and erasures."""

from itertools import combinations

import pytest

import picofec
from picofec import Bits, InputError


@pytest.mark.parametrize(
    ("spec", "message", "word"),
    [
        ("hamming:7,4", "1", "1110"),  # 1000 -> 1110000, less the padding at places 5, 6 and 7
        ("hamming:7,4", "10011", "00110011110"),
        ("hamming:7,4,layout=cyclic", "1", "1011"),  # 0001 -> 0001011
        ("secded:8,4", "10", "111001"),
        ("parity:8,odd", "101", "1011"),
    ],
)
def test_padding_is_not_sent(spec, message, word):
    assert str(picofec.code(spec).encode(Bits(message))) == word
    assert str(picofec.code(spec).decode(Bits(word)).message) == message


def test_a_correction_in_the_padding_is_detected():
    # Errors at places 1 and 4 point at place 5, which was not sent.
    result = picofec.code("hamming:7,4").decode(Bits("1110").flip(0, 3))
    assert (result.status, str(result.message), result.corrected) == ("detected", "1", ())


def test_a_bad_block_stays_as_received_while_the_others_are_repaired():
    code = picofec.code("secded:8,4")
    result = code.decode(code.encode(Bits("1001 1001")).flip(2, 4, 13))
    assert (result.status, str(result.message), result.corrected) == ("detected", "01011001", (13,))


def test_a_word_of_impossible_length_is_refused():
    with pytest.raises(InputError, match="has 9 bits; the nearest have 7 or 11"):
        picofec.code("hamming:7,4").decode(Bits("0" * 9))
    with pytest.raises(InputError, match="nearest have 16"):
        picofec.code("crc:modbus").decode(Bits("0" * 8))


@pytest.mark.parametrize(
    ("spec", "distance"), [("parity:4", 2), ("hamming:7,4", 3), ("secded:8,4", 4)]
)
def test_fewer_erasures_than_the_distance_are_filled(spec, distance):
    code, message = picofec.code(spec), Bits("1011")
    word = code.encode(message)
    for places in combinations(range(len(word)), distance - 1):
        result = code.decode(word.flip(*places[::2]), erasures=places)
        assert (result.message, result.status) == (message, "corrected")
    assert code.decode(word, erasures=range(distance)).status == "detected"


def test_a_message_can_be_plain_bytes():
    assert picofec.code("parity:8").encode(b"\x01") == Bits("00000001 1")
