"""Matrices, codebooks and traces are read as people save them."""

import pytest

from picofec import InputError, textfiles
from support import picofec

PLAIN = "1 0 1\n0 1 1\n"


@pytest.mark.parametrize(
    "saved",
    [
        *(
            PLAIN.encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32")
        ),
        *(PLAIN.replace("\n", end).encode() for end in ("\r\n", "\r", "\n\n")),
        *(PLAIN.replace(" ", gap).encode() for gap in ("", ",", ";", "\t", ", ", "\xa0", " | ")),
        b"# Gr\xf6\xdfe 2 x 3\n101 // one\n011 % two",
        b"My code\nc1;c2;c3\n1;0;1;\n0;1;1;\n;;;\n",
        b'"1","0","1"\n"0","1","1"',
        b"G = [1 0 1; 0 1 1];",
        b"G = [1, 0, 1;\n     0, 1, 1]",
        b"np.array([[1, 0,\n  1],\n [0, 1, 1]], dtype=np.uint8)",
        b"[[1. 0. 1.]\n [0. 1. 1.]]",
        b"1.000000e+00 0.000000e+00 1.000000e+00\n0.000000e+00 1.000000e+00 1.000000e+00",
        b"int g[2][3] = {{1,0,1},{0,1,1}};",
        b"['101', '011']",
        b"101/011",
    ],
)
def test_every_way_to_save_a_matrix(tmp_path, saved):
    (tmp_path / "My G+1.txt").write_bytes(saved)
    spec = f"linear:G=@{tmp_path}/My G+1.txt+parity:8"
    assert textfiles.expand(spec) == "linear:G=101/011+parity:8"


@pytest.mark.parametrize(
    ("saved", "cause"),
    [
        ("1 0 1\n0 2 1", "line 2: '2'"),
        ("1 O 1\n0 1 1", "line 1: 'O'"),
        ("# none", "no rows"),
        ("n/a,0,1\n0,1,1", "line 1"),
        ("#N/A,0,1\n0,1,1", "line 1"),
    ],
)
def test_what_is_no_matrix(tmp_path, saved, cause):
    (tmp_path / "g").write_text(saved)
    with pytest.raises(InputError, match=cause):
        textfiles.expand(f"linear:H=@{tmp_path}/g")


def test_a_codebook_file(tmp_path):
    (tmp_path / "book").write_text("00111\n01100\n10010\n11001\n")
    run = picofec("encode", "--code", f"codebook:@{tmp_path}/book", "--bits", "10", "--json")
    assert (run.json["bits"], run.json["verified"]) == ("10010", True)


@pytest.mark.parametrize("mask", [b"\x00\x41\x00", b"00000000 01000001\n00000000\n"])
def test_a_trace_file(tmp_path, mask):
    (tmp_path / "mask").write_bytes(mask)
    channel = f"trace:@{tmp_path}/mask,order=msb"
    run = picofec("send", "-", "--code", "none", "--channel", channel, "--out", "-", stdin=b"     ")
    assert run.out == " a  a"
