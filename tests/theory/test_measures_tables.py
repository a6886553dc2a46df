import pytest

from picofec import InputError, tables


@pytest.mark.parametrize(
    "text",
    [
        "0.5,0.25,0.25", "0.5 .25 2.5e-1", "0,5;0,25;0,25", "0,5 0,25 0,25", "0,5, 0,25, 0,25",
        "1/2, 1/4, \u00bc", "50 %; 25%; 25,0%", "[0.5, 0.25, 0.25]", "a=0.5,b=0.25,c=1/4",
        "a=0,5; b=0,25; c=0,25", '{"a": 0.5, "b": 0.25, "c": 0.25}', "0,5\n0,25\n0,25",
        "p\n0,5\n0,25\n0,25", "a,b,c\n0.5,0.25,0.25", 'symbol,p\na,"0,5"\nb,"0,25"\nc,"0,25"',
        "sep=;\nA title;\n\nZeichen;p\n#;0,5\n,;0,25\n1;0,25\nSumme;1", "a 0,5\nb 0,25\nc 0,25",
        "symbol\tcount\tp\n1\t2\t0,5\n2\t1\t0,25\n3\t1\t0,25", "# note\n0.5,a\n0.25,b\n0.25,c",
        "0,0.5\n1,0.25\n2,0.25", "| s | p |\n|---|---|\n| a | 0.5 |\n| b | 0.25 |\n| c | 0.25 |",
    ],
)  # fmt: skip
def test_lists(text):
    assert tables.read_list(text).values == [0.5, 0.25, 0.25]


@pytest.mark.parametrize(
    "text",
    [
        "0.9,0.1;0.2,0.8", "0,9 0,1; 0,2 0,8", "0,9;0,1|0,2;0,8", "0,9;0,1\n0,2;0,8",
        "[[0.9, 0.1],\n [0.2, 0.8]]", "P = [0.9 0.1; 0.2 0.8];", "np.array([[.9,.1],[.2,.8]])",
        ",0,1\n0,0.9,0.1\n1,0.2,0.8", "x\\y;1;2\n1;90%;10%\n2;20%;80%", "  a b\na .9 .1\nb .2 .8",
        "a,b,state,note\n.9,.1,a,ok\n.2,.8,b,ok",
        "from,b,a\na,0.1,0.9\nb,0.8,0.2", ",u,v,total\na,.9,.1,1\nb,.2,.8,1\ntotal,1.1,.9,2",
    ],
)  # fmt: skip
def test_tables(text):
    assert tables.read_table(text).rows == [[0.9, 0.1], [0.2, 0.8]]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings(encoding, tmp_path):
    (path := tmp_path / "p.csv").write_bytes("Zeichen;p\r\nä;0,75\r\nö;0,25\r\n".encode(encoding))
    assert tables.read_list(f"@{path}") == tables.NumberList([0.75, 0.25], ["ä", "ö"])


@pytest.mark.parametrize(
    ("text", "fix"),
    [
        ("1.234;12", "Write 1234 or 1.2340"),
        ("a,1,000\nb,2,000", "thousands"),
        ("1,5\n2,7", "Add a header"),
        ("a;1\nb;\nc;2", "line 2: a cell is empty"),
        ("1O\n20\n30", "line 1: '1O' is not a number"),
        ("#N/A\n20\n30", "line 1"),
        ("x,1,2", "'x' is not a number"),
        ("1;2\n3;4", "2 columns"),
        ("1/0,1", "not a number"),
        ("10%;20", "mixed"),
        ("1 000 2 000", "thousands"),
        ("symbol,count\na,\nb,35", "line 2: a number is missing"),
        ("symbol,count\na,about 9\nb,35", "line 2: a number is missing"),
    ],
)
def test_ambiguous_counts_are_refused_with_the_fix(text, fix):
    with pytest.raises(InputError, match=fix):
        tables.read_list(text, counts=True)


@pytest.mark.parametrize(
    "text",
    ["0,10,011", "a=0,b=10,c=011", "0\n10\n011", "s;code\na;0\nb;10\nc;011", "a 0\nb 10\nc 011"],
)
def test_words_keep_their_zeros(text):
    assert tables.read_words(text) == ["0", "10", "011"]
