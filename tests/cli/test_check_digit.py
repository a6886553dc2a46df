import pytest

from support import picofec


@pytest.mark.parametrize(
    ("arguments", "status", "said"),
    [
        ("isbn10 ISBN 3 499 14378 x", 0, "349914378X: valid"),
        ("isbn10 3-499-14378-1", 1, "X is due"),
        ("isbn10 3-499", 1, "this has 4"),
        ("gtin 40103?5752864", 1, "'?' at position 5"),
        ("gtin 401035575286 --complete", 0, "4010355752864"),
        ("pzn 0000003 --complete", 1, "remainder 10"),
        ("isbn10 3-499-61210-0 --convert", 0, "9783499612107"),
        ("isbn13 978-3-499-61210-7 --convert", 0, "3499612100"),
        ("isbn13 979-10-90636-07-1 --convert", 1, "979 has no isbn10"),
        ("isbn13", 0, "88.89% caught"),
        ("icao", 0, "with letters"),
        ("weights:1,mod=97 999 --complete", 0, "99927"),
        ("grid 374/548/135 --complete", 0, "3744/5487/1359/947"),
        ("grid 3744 5987 1359 947", 1, "repaired: 3744/5487/1359/947"),
        ("grid 4744/5587/1359/947", 1, "more than one"),
        ("grid 37/5", 1, "invalid"),
        ("gtim 1", 2, "Did you mean gtin?"),
        ("gtin 1 --convert", 2, "isbn10 or isbn13"),
        ("gtin --complete", 2, "missing"),
    ],
)
def test_numbers(arguments, status, said):
    run = picofec("check-digit", *arguments.split())
    assert run.status == status and said in run.out + run.err


def test_json():
    facts = picofec("check-digit", "isbn10", "3-499-14378-1", "--json").json
    assert (facts["valid"], facts["expected"], facts["given"]) == (False, "X", "1")
    assert picofec("check-digit", "isbn10", "3", "--json").json["valid"] is False


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_spreadsheet(tmp_path, encoding):
    rows = ["Bücher;EAN;Preis", "a;4010355752864;1,50", "b;4,01036E+12;2", "c;36000291452;3"]
    (path := tmp_path / "list.csv").write_text("\r\n".join(rows), encoding)
    run = picofec("check-digit", "gtin", "--file", path)
    rounded, short, total = run.out.splitlines()
    assert run.status == 1 and total == "1 valid, 2 invalid"
    assert rounded.startswith("line 3") and "rounded" in rounded
    assert short.startswith("line 4") and "leading zero" in short
    facts = picofec("check-digit", "gtin", "--file", path, "--column", "preis", "--json").json
    assert facts["invalid_lines"] == [2, 3, 4]


def test_standard_input():
    run = picofec("check-digit", "pzn", "--file", "-", "--complete", stdin=b"490880\n2758089\n")
    assert (run.status, run.out) == (0, "4908802\n27580899\n")
    assert picofec("check-digit", "pzn", "--file", "-", stdin=b"PZN\n").status == 2
    table = b"a;b;c;sum\n3;7;4;4\n5;4;8;7\n1;3;5;9\n9;4;7;\n"
    assert picofec("check-digit", "grid", "--file", "-", stdin=table).status == 0


def test_a_file_in_the_place_of_a_number(tmp_path):
    (path := tmp_path / "books.txt").write_text("349914378X\n3499143781\n")
    for name in (path, f"@{path}"):
        assert picofec("check-digit", "isbn10", name, "--json").json["invalid_lines"] == [2]


@pytest.mark.parametrize("column", [[], ["--column", "2"]])
@pytest.mark.parametrize(
    "top",
    [
        "Library report,,\n,,\ntitle,isbn,price",
        "ISBN\nPrinted,2024-03-04\ntitle,ISBN-13,price",
        "Stock of 2024-03-04\n\ntitle,number,price",
        "Stock,,\nPrinted,2024-03-04,\ntitle,number,price",
    ],
)
def test_titles_headers_and_totals_are_no_numbers(top, column):
    rows = "a,unknown,1\nb,9783499612107,2\n#1 c,9780306406158,3\nTotal,,6"
    run = picofec(
        "check-digit", "isbn13", "--file", "-", *column, "--json", stdin=f"{top}\n{rows}".encode()
    )
    assert (run.json["checked"], run.json["invalid_lines"]) == (3, [4, 6])


def test_a_column_is_found_by_its_title_below_a_title():
    table = b"Stock\nold;new\n9780306406158;9783499612107\n"
    assert picofec("check-digit", "isbn", "--file", "-", "--column", "new", stdin=table).status == 0


@pytest.mark.parametrize(
    ("name", "number", "status"),
    [
        ("isbn", "3-499-61210-0", 0), ("ISBN", "978-3-499-61210-7", 0), ("isbn", "3499612101", 1),
        ("isbn 13", "9783499612107", 0), ("ean13", "4010355752864", 0), ("ean8", "73513537", 0),
        ("EAN-13", "73513537", 1), ("UPC-A", "036000291452", 0), ("gtin_14", "04010355752864", 0),
        ("pzn8", "27580899", 0),
    ],
)  # fmt: skip
def test_other_names_of_schemes(name, number, status):
    assert picofec("check-digit", name, number).status == status


def test_either_isbn_is_completed():
    run = picofec(
        "check-digit", "isbn", "--complete", "--file", "-", stdin=b"349914378\n978349961210"
    )
    assert run.out.split() == ["349914378X", "9783499612107"]
