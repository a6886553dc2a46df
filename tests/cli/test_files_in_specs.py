"""Matrices, codebooks and traces are read as people save them."""

import pytest

from picofec import InputError, channel, parsing
from picofec.errors import InputWarning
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
    assert parsing.expand(spec) == "linear:G=101/011+parity:8"


@pytest.mark.parametrize(
    ("saved", "cause"),
    [
        ("1 0 1\n0 2 1", "line 2: '2'"),
        ("1 O 1\n0 1 1", "line 1: 'O'"),
        ("# none", "no rows"),
        ("1O1\n011\n110", "line 1: '1O1'"),
        ("n/a,0,1\n0,1,1", "line 1"),
        ("#N/A,0,1\n0,1,1", "line 1"),
    ],
)
def test_what_is_no_matrix(tmp_path, saved, cause):
    (tmp_path / "g").write_text(saved)
    with pytest.raises(InputError, match=cause):
        parsing.expand(f"linear:H=@{tmp_path}/g")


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


def expanded(tmp_path, lead, saved):
    (tmp_path / "saved").write_text(saved, "utf-8")
    return parsing.expand(f"{lead}@{tmp_path}/saved").removeprefix(lead)


def lined(form, words=("00111", "01100", "10010", "11001"), order=range(4)):
    return "".join(form.format(n=n, m=f"{n:02b}", w=words[n], s=" ".join(words[n])) for n in order)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "saved",
    [
        "message,codeword\n" + lined("{m},{w}\n"),
        "Table 1\nNachricht;Codewort\n" + lined("{m};{w}\n", order=(0, 2, 1, 3)),
        "| i | message | code word | weight |\n|--|--|--|--|\n"
        + lined("| {n} | {m} | {w} | 3 |\n"),
        "codeword message\n" + lined("{w} {m}\n"),
        ",c1,c2,c3,c4,c5\n" + lined("{n},{s}\n"),
        ",0,1,2,3,4\n" + lined("{n},{s}\n"),
        lined("c{n} {w}\n"),
        lined("c{n} = {w}\n"),
    ],
)
def test_a_codebook_with_a_header_or_names(tmp_path, saved):
    assert expanded(tmp_path, "codebook:", saved) == "00111/01100/10010/11001"


@pytest.mark.parametrize(
    "form",
    [
        "{m} {w}", "{m},{w}", "{m};{w}", "{m} -> {w}", "{m} \u2192 {w}", "{m} = {w}", "{m}: {s}",
        '"{m}": "{w}",', "{n} {w}", "{n},{s}", "{n}\t{m}\t{w}",
    ],
)  # fmt: skip
@pytest.mark.parametrize("order", [range(4), (0, 2, 1, 3)])
def test_a_codebook_with_its_messages(tmp_path, form, order):
    with pytest.warns(InputWarning, match="first column was left out"):
        found = expanded(tmp_path, "codebook:", lined(form + "\n", order=order))
    assert found == "00111/01100/10010/11001"


@pytest.mark.filterwarnings("ignore::picofec.errors.InputWarning")
@pytest.mark.parametrize(
    "saved",
    [
        "1 10110\n2 01011", "0 10110\n1 01011", "1. 10110\n2. 01011", "1) 10110\n2) 01011",
        "message row\n01 01011\n10 10110", "g1,1,0,1,1,0\ng2,0,1,0,1,1",
        "row,a,b,c,d,e\n0,1,0,1,1,0\n1,0,1,0,1,1", ",0,1,2,3,4\n0,1,0,1,1,0\n1,0,1,0,1,1",
        "     [,1] [,2] [,3] [,4] [,5]\n[1,] 1 0 1 1 0\n[2,] 0 1 0 1 1",
        '"","V1","V2","V3","V4","V5"\n"1",1,0,1,1,0\n"2",0,1,0,1,1',
    ],
)  # fmt: skip
def test_a_matrix_with_labelled_rows(tmp_path, saved):
    assert expanded(tmp_path, "linear:G=", saved) == "10110/01011"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("lead", "saved", "rows"),
    [
        ("codebook:", "00 0\n01 1\n10 1\n11 0", "000/011/101/110"),
        ("codebook:", "00 00 00\n01 01 01\n10 10 10\n11 11 11", "000000/010101/101010/111111"),
        ("codebook:", "data parity\n00 000\n01 011\n10 101\n11 110", "00000/01011/10101/11110"),
        ("codebook:", "0 0 0\n1 1 1", "000/111"),
        ("codebook:", "0 0 0 0 0\n0 1 0 1 1\n1 0 1 0 1\n1 1 1 1 0", "00000/01011/10101/11110"),
        ("codebook:", "A code\n000\n111", "000/111"),
        ("trace:", "\t0,\t1,\n\t\t0", "0x40,length=3"),
        ("linear:G=", "1,0,,1\n0,1,,1", "101/011"),
        ("linear:G=", "1,0,1,\n0,1,1", "101/011"),
        ("trace:", "24h soak, mask 0x20\n0 1 0", "0x40,length=3"),
        ("trace:", "uint8_t mask[] = {0, 1, 0};", "0x40,length=3"),
        ("trace:", "0b01 0b00", "0x40,length=4"),
        ("linear:G=", "Hamming code\n100 11\n010 10\n001 01", "10011/01010/00101"),
        ("linear:G=", "(3,2) code\n1 0 1\n0 1 1", "101/011"),
        ("linear:G=", "10 101\n01 011", "10101/01011"),
        ("linear:H=", "My matrix\n0 1 1\n1 0 1", "011/101"),
    ],
)
def test_data_bits_are_no_labels(tmp_path, lead, saved, rows):
    assert expanded(tmp_path, lead, saved) == rows


@pytest.mark.parametrize(
    ("lead", "saved", "rows"),
    [
        ("linear:G=", "10 1011\n01 0111", "101011/010111"),
        ("codebook:", lined("{w} {m}\n"), "0011100/0110001/1001010/1100111"),
    ],
)
def test_bits_that_may_be_labels_stay_with_a_warning(tmp_path, lead, saved, rows):
    with pytest.warns(InputWarning, match="column was read as part"):
        assert expanded(tmp_path, lead, saved) == rows


def test_a_codebook_with_its_pairs_side_by_side(tmp_path):
    with pytest.warns(InputWarning, match="first column was left out"):
        found = expanded(tmp_path, "codebook:", "00 00111  10 10010\n01 01100  11 11001")
    assert found == "00111/01100/10010/11001"


@pytest.mark.parametrize(
    ("lead", "saved", "cause"),
    [
        ("codebook:", "message,codeword\n" + lined("{m},\n"), "line 2 has nothing under"),
        ("codebook:", "message\tcodeword\n" + lined("{m}\n"), "line 2 has nothing under"),
        ("codebook:", "message;codeword\n0;000\n1;", "line 3 has nothing under 'codeword'"),
        ("linear:G=", "1,,1\n,1,1", "cell is empty"),
        ("linear:G=", "a;b;c\n1;;1\n1;1;", "cell is empty"),
        ("linear:G=", "1\t\t1\n\t1\t1", "cell is empty"),
    ],
)
def test_an_empty_cell_is_refused(tmp_path, lead, saved, cause):
    with pytest.raises(InputError, match=cause):
        expanded(tmp_path, lead, saved)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "saved",
    [
        "bytes([0, 0, 0, 32])", "{0x00, 0, 0, 32}", "#include <stdint.h>\n/* a\nmask */ 0x00000020",
        "0x00000020\n", "0X0000\n0020", "0x0, 0x0, 0x0, 0x20", r"\x00\x00\x00\x20", r"b'\0\0\0 '",
        "uint8_t mask[4] = {\n  0x00, 0x00, // one\n  0x00, 0x20,\n};", "My mask\n0x00000020",
        "{0, 0, /* 1 */ 0, 0x20}", "00h 00h 00h 20h", r"bytearray(b'\x00\x00\x00 ')",
        'bytes.fromhex("00000020")', "0b00000000 0b00000000 0b00000000 0b00100000",
    ],
)  # fmt: skip
def test_a_trace_in_hex(tmp_path, saved):
    assert channel("trace:" + expanded(tmp_path, "trace:", saved)).spec == "trace:0x00000020"


@pytest.mark.parametrize(("saved", "mask"), [("00 00 20", "000020"), ("ff:ee\n", "ffee")])
def test_a_trace_in_bare_hex(tmp_path, saved, mask):
    with pytest.warns(InputWarning, match="hex"):
        assert channel("trace:" + expanded(tmp_path, "trace:", saved)).spec == f"trace:0x{mask}"


@pytest.mark.parametrize(
    "saved", ["b'0010'", "[10, 20]", "{0x0020}", "00000000: 0000 0020", "0x00 first\n0x20"]
)
def test_numbers_that_may_be_no_bytes_in_hex(tmp_path, saved):
    with pytest.raises(InputError, match="saved"):
        expanded(tmp_path, "trace:", saved)


def test_a_trace_file_can_be_cut(tmp_path):
    (tmp_path / "mask").write_bytes(b"\x20\x00")
    assert str(channel(parsing.expand(f"trace:@{tmp_path}/mask,length=3")).mask) == "001"
