import pytest
from hypothesis import given
from hypothesis import strategies as st

from picofec import Bits, InputError

digits = st.text("01", max_size=40)


@given(st.lists(digits, max_size=5), st.slices(50))
def test_bits_behave_like_strings(parts, where):
    joined = Bits.join(map(Bits, parts))
    assert str(joined) == "".join(parts)
    assert str(joined[where]) == "".join(parts)[where]
    assert Bits.from_array(joined.array()) == joined


def test_leading_zeros_count_and_bytes_are_filled_on_the_right():
    assert Bits("001") != Bits("01")
    assert Bits("001").data == b"\x20"
    assert Bits(b"\xff\xff", 9).data == b"\xff\x80"


@pytest.mark.parametrize(
    "text", ["0a0b", "0x0A0B", "0A 0b", "0a:0b", "0a_0b", "0xa, 0XB", "0a-0b\n"]
)
def test_hex_as_people_type_it(text):
    assert Bits.from_hex(text).data == b"\x0a\x0b"


@pytest.mark.parametrize("text", ["1001", "0b1001", "0B10_01", "1 0 0 1", "10:01"])
def test_bits_as_people_type_them(text):
    assert Bits(text) == Bits(b"\x90", 4)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Bits("1021"), "'2' in '1021' is not a binary digit"),
        (lambda: Bits.from_hex("0g"), "'g' in '0g' is not a hex digit"),
        (lambda: Bits.from_hex("a b"), "odd number of hex digits"),
        (lambda: Bits.from_hex("0x"), "not a hex digit"),
        (lambda: Bits(b"a", 9), "the length is 9 bits, but the data has 8"),
    ],
)
def test_bad_digits(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
