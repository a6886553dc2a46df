"""compress, decompress, check_digit and entropy, called as a Python user would."""

import io
import math

import numpy as np
import pytest
from PIL import Image

import picofec
from picofec import symbol_codes, tables, theory
from picofec.compression import huffman
from picofec.errors import DataError, InputError, InputWarning, LimitError

TEXT = b"abracadabra " * 50


@pytest.mark.parametrize("method", ["huffman", "rle:count", "lz77:window=64", "lzw"])
@pytest.mark.parametrize("data", [b"", TEXT, bytearray(TEXT), memoryview(TEXT)], ids=type)
def test_bytes_come_back(data, method):
    packed = picofec.compress(data, method)
    assert picofec.decompress(packed).data == picofec.decompress(packed.data).data == bytes(data)


def test_a_file_is_written_whole_or_not_at_all(tmp_path):
    plain, packed = tmp_path / "plain", tmp_path / "packed.pfc"
    plain.write_bytes(TEXT)
    assert picofec.compress(plain, out=packed).report.compressed_bytes == packed.stat().st_size
    assert picofec.decompress(str(packed)).data == TEXT
    with pytest.raises(DataError):
        picofec.decompress(packed.read_bytes()[:-1], out=plain)
    with pytest.raises(LimitError, match="max_size="):
        picofec.decompress(packed, out=plain, max_size=10)
    assert plain.read_bytes() == TEXT


def test_a_picture_comes_back_and_is_never_written_over(tmp_path):
    page, path = np.eye(16, dtype=bool), tmp_path / "page.tif"
    Image.fromarray(page).save(path)
    restored = picofec.decompress(picofec.compress(path.read_bytes(), "fax"))
    assert np.array_equal(Image.open(io.BytesIO(restored.data)), page)
    with pytest.raises(InputError, match="`out=` would overwrite"):
        picofec.compress(path, "fax", out=path)


def test_a_verdict_is_true_if_the_numbers_are_valid():
    good, bad = "0-306-40615-2", "0-306-40615-3"
    assert picofec.check_digit("isbn", good) and picofec.check_digit("isbn", [good, good])
    assert not picofec.check_digit("isbn", bad) and not picofec.check_digit("isbn", [good, bad])
    assert picofec.check_digit("isbn", good, convert=True).converted == "9780306406157"
    assert picofec.check_digit("grid", ["12", "34"], complete=True).completed == "123/347/46"


def test_entropy_takes_python_values(tmp_path):
    (path := tmp_path / "data").write_bytes(b"aabc")
    shares = {"a": 0.5, "b": 0.25, "c": 0.25}
    for data in (b"aabc", "aabc", path, shares, [*shares.values()], np.array([*shares.values()])):
        assert picofec.entropy(data).entropy == 1.5
    assert [each["symbol"] for each in picofec.entropy(shares).symbols] == ["a", "b", "c"]
    assert picofec.entropy(words=["0", "10", "11"], counts=[2, 1, 1]).efficiency == 1
    assert picofec.entropy(joint=np.eye(4), as_counts=True).mutual_information == 2
    assert picofec.entropy(markov=[[0, 1], [1, 0]]).period == 2
    assert picofec.entropy(channel=np.eye(3)).capacity == pytest.approx(math.log2(3))


@pytest.mark.parametrize("channel", ["erasure:0.25", picofec.channel("erasure:0.25")])
def test_a_channel_may_be_a_spec(channel):
    assert picofec.entropy(channel=channel).capacity == pytest.approx(0.75)
    assert theory.channel_capacity(channel).capacity == pytest.approx(0.75)
    assert theory.joint_of_channel(channel, [0.5, 0.5]).mutual == pytest.approx(0.75)


@pytest.mark.parametrize(
    ("call", "hint"),
    [
        (lambda: picofec.compress(5), "bytes, or the path"),
        (lambda: picofec.compress(b"", None), "a spec"),
        (lambda: picofec.decompress([1, 2]), "bytes, or the path"),
        (lambda: picofec.check_digit("isbn", 306406152), "text"),
        (lambda: picofec.check_digit(None), "text"),
        (lambda: picofec.entropy(0.5), "a list or a dict"),
        (lambda: picofec.entropy("a", unit=2), "nats"),
        (lambda: picofec.entropy(text=3), "a str or bytes"),
        (lambda: picofec.entropy(text=3, kind="characters"), "a str or bytes"),
        (lambda: picofec.entropy(words=3), "a list or a dict"),
        (lambda: theory.estimate_markov(3), "a text, bytes"),
        (lambda: theory.extension([1], 1.5), "a whole number"),
        (lambda: tables.read_table([[1]]), "a text"),
        (lambda: huffman.code("abc"), "Counter"),
        (lambda: symbol_codes.code(3), "a spec"),
        (lambda: symbol_codes.encode("bcd", 19), "a text"),
        (lambda: picofec.Bits("10", "1"), "a whole number"),
        (lambda: picofec.channel("bsc:0.1").apply("1", seed="a"), "a whole number"),
    ],
)
def test_a_wrong_type_is_told_what_would_do(call, hint):
    with pytest.raises(TypeError, match=hint):
        call()


def test_a_code_as_a_dict_is_measured_by_its_words():
    counts = {"c": 1, "b": 1, "a": 2}
    code = huffman.code(counts)
    found = picofec.entropy(words=code, counts=counts)
    assert (found.mean_length, found.kraft_sum) == (1.5, 1)
    with pytest.warns(InputWarning, match="keys"):
        theory.kraft_sum(code)


def test_a_size_may_be_written_as_a_float():
    assert picofec.decompress(picofec.compress(TEXT, "lz77", window=1e3), max_size=1e6).data == TEXT


def test_a_symbol_code_may_be_a_spec():
    written = symbol_codes.encode("bcd", b"198")
    assert (written.bits.data, written.needs_length) == (b"\x19\x80", True)
    assert symbol_codes.decode("bcd", b"\x19\x80", length=12).text == "198"
    assert symbol_codes.analyse("2-of-5").distance == 2
    with pytest.raises(InputError, match="`file=`"):
        symbol_codes.encode("bcd")


@pytest.mark.parametrize("name", symbol_codes.EXAMPLES)
def test_a_symbol_code_is_pointed_to_where_another_is_wanted(name):
    with pytest.raises(InputError, match=r"symbol_codes"):
        picofec.code(name)


def test_text_in_place_of_bits_is_told_what_python_does():
    with pytest.raises(InputError, match=r"use `str\.encode\(\)`$"):
        picofec.Bits("hello")


def test_a_table_must_say_what_it_holds():
    with pytest.raises(InputError, match="`joint=`"):
        picofec.entropy([[0.5, 0], [0, 0.5]])
