"""Numbers that are no data are left out, or the table is refused with the flag that settles it."""

import pytest

from picofec import InputError, tables
from picofec.errors import InputWarning
from picofec.tables import Layout
from support import picofec

COUNTS = [[30, 10], [20, 40]]
SHARES = [[0.3, 0.1], [0.2, 0.4]]
MUTUAL = 0.124511  # 0.970951 + 1 - 1.846439: H(.4, .6) + H(.5, .5) - H(.3, .1, .2, .4)

pytestmark = pytest.mark.filterwarnings("ignore::picofec.errors.InputWarning")


def lines(text):
    return text.replace(" / ", "\n")


@pytest.mark.parametrize(
    "text",
    [
        "grade,2023,2024 / A,30,10 / B,20,40",
        "sex;2024;2019 / male;30;10 / female;20;40",
        "2023,2024 / A,30,10 / B,20,40",
        "x,0,1 / a,30,10 / b,20,40",
        "dose,10,50 / cured,30,10 / ill,20,40",
        "who,18-25,26+ / men,30,10 / women,20,40",
        ",year,year / ,2023,2024 / A,30,10 / B,20,40",
        "Details,Values, / grade,2023,2024 / A,30,10 / B,20,40",
        "Details,Values, / ,5,7 / A,30,10 / B,20,40",
        "who,1,5,Total / men,30,10,40 / women,20,40,60",
        "year,won,lost / 2023,30,10 / 2024,20,40",
        "x,a,b / 0,30,10 / 1,20,40",
        "x,y,count / 0,0,30 / 0,1,10 / 1,0,20 / 1,1,40",
        "x,y,count / a,u,30 / a,v,10 / b,u,20 / b,v,40 / Total,,100",
        "n,sex,smokes / 30,m,yes / 20,f,yes / 10,m,no / 40,f,no",
        ",x,y,Freq / 1,a,u,30 / 2,b,u,20 / 3,a,v,10 / 4,b,v,40",
        "x,y,z,count / 0,0,0,25 / 0,0,1,5 / 0,1,0,10 / 1,0,0,20 / 1,1,1,40",
        "a,u,30 / a,v,10 / b,u,20 / b,v,40",
        "g,a,b, / x,30,10,40 / y,20,40,60 / ,50,50,100",
        "g,a,b / x,30,10 / y,20,40 / ,50,50",
        "g,total,a,b / Total,100,50,50 / x,40,30,10 / y,60,20,40",
        "grade,2023,2024, / A,30,10,40 / B,20,40,60 / ,50,50,100",
        'g,a,b / "x,30,10 / y,20,40',
        "g,a,b / \u201dx,30,10 / y,20,40",
    ],
)
def test_counts_among_other_numbers(text):
    assert tables.read_table(lines(text), counts=True).rows == COUNTS


@pytest.mark.parametrize(
    "text",
    [
        "rain,0,1 / sun,.3,.1 / fog,.2,.4",
        "sky,wet,dry / 0,.3,.1 / 1,.2,.4",
        "x,y,p / 0,0,.3 / 0,1,.1 / 1,0,.2 / 1,1,.4",
        "0,0,.3 / 0,1,.1 / 1,0,.2 / 1,1,.4",
        ".3 .1 .4 / .2 .4 .6 / .5 .5 1",
        "x,a,b,P(x) / u,.3,.1,.4 / v,.2,.4,.6 / P(y),.5,.5,1",
    ],
)
def test_probabilities_among_other_numbers(text):
    assert tables.read_table(lines(text)).rows == SHARES


@pytest.mark.parametrize(
    ("text", "flag"),
    [
        ("2023,2024 / 30,10 / 20,40", "header"),
        ("smoker,0,1 / yes,30,10 / no,20,40", "header"),
        ("mg,0.5,1.5 / cured,30,10 / ill,20,40", "header"),
        ("ward,cured,ill / 1,30,10 / 2,20,40", "labels"),
        ("0,0,30 / 0,1,10 / 1,0,20 / 1,1,40", "long"),
        ("30,10,40 / 20,40,60 / 50,50,100", "totals"),
        ("g,yes,no,both / m,30,10,40 / f,20,40,60", "totals"),
        ("g,a,b / x,30,10 / y,20,40 / Total,55,50", "totals"),
        (" / ".join(["0,0"] * 30 + ["0,1"] * 10 + ["1,0"] * 20 + ["1,1"] * 40), "long"),
    ],
    ids=lambda text: text[:30],
)
def test_an_ambiguity_names_the_flag_that_settles_it(text, flag):
    with pytest.raises(InputError, match=f"{flag}=True.*{flag}=False"):
        tables.read_table(lines(text), counts=True)
    yes, no = (
        picofec("entropy", "--joint", lines(text), "--as-counts", f"--{no}{flag}", "--json").json
        for no in ("", "no-")
    )
    assert yes["table"]["rows"] == COUNTS != no["table"]["rows"]
    assert yes["mutual_information"] == pytest.approx(MUTUAL, abs=1e-6)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "counts", "rows"),
    [
        ("sun,30,10 / rain,20,40", True, COUNTS),
        ("p,q,r / 5,9,6 / 1,5,6 / 5,9,1", True, [[5, 9, 6], [1, 5, 6], [5, 9, 1]]),
        ("a,1,2 / b,3,4", True, [[1, 2], [3, 4]]),
        ("answer,y,n / a,30,10 / b,20,40", True, COUNTS),
        ("1 2 3 / 4 5 6 / 7 8 9", True, [[1, 2, 3], [4, 5, 6], [7, 8, 9]]),
        ("9,0,0 / 0,8,0 / 0,0,7", True, [[9, 0, 0], [0, 8, 0], [0, 0, 7]]),
        ("x,y,p / 0,0,.25 / 0,1,.25 / 1,0,.5", False, [[0.25, 0.25], [0.5, 0]]),
        ("a,0,1 / b,.5,.5", False, [[0, 1], [0.5, 0.5]]),
        (".25 .25 .5 / .4 .1 .5", False, [[0.25, 0.25, 0.5], [0.4, 0.1, 0.5]]),
    ],
)
def test_plain_data_is_not_ambiguous(text, counts, rows):
    assert tables.read_table(lines(text), counts=counts).rows == rows


@pytest.mark.filterwarnings("error")
def test_percentages_add_up_by_chance():
    assert tables.read_list(lines("red,20 / green,30 / blue,50"), counts=True).values == [
        20,
        30,
        50,
    ]


def test_successive_years_above_counts_of_their_size():
    text = lines("region,2019,2020,2021 / north,1500,1710,1900 / south,1200,2100,2300")
    assert tables.read_table(text, counts=True).rows == [[1500, 1710, 1900], [1200, 2100, 2300]]


def test_labels_that_count_down():
    with pytest.warns(InputWarning, match="read as data.*labels=True"):
        tables.read_table(lines("stars,ok,bad / 3,30,10 / 2,20,40 / 1,9,9"), counts=True)


def test_a_faint_ambiguity_is_a_warning_until_it_is_settled():
    text = lines("sun,10,25 / rain,30,40")
    with pytest.warns(InputWarning, match="read as data.*header=True"):
        assert tables.read_table(text, counts=True).rows == [[10, 25], [30, 40]]
    assert tables.read_table(text, counts=True, layout=Layout(header=True)).rows == [[30, 40]]


@pytest.mark.parametrize("gap", ["", "NaN", "#DIV/0!"])
def test_a_gap_among_the_keys_of_a_long_form(gap):
    with pytest.warns(InputWarning, match="counted as a symbol"):
        tables.read_table(lines(f"x,y,count / 0,{gap},3 / 0,1,1 / 1,0,2 / 1,1,4"), counts=True)


def test_transitions_in_long_form_are_put_in_order():
    table = tables.read_table(lines("from,to,p / a,b,1 / b,a,.2 / b,b,.8"))
    assert table.rows == [[0, 1], [0.2, 0.8]]


@pytest.mark.parametrize("encoding", ["cp932", "gbk", "big5", "euc-kr"])
@pytest.mark.parametrize("label", ["\u4e4b\u6ca1\u8868", "\u8868\u30ab\u30bf\u30ab\u30ca"])
def test_no_code_page_costs_a_row(tmp_path, encoding, label):
    text = f"weather,sun,rain\n{label},0.3,0.1\ncold,0.2,0.4\n"
    (tmp_path / "t.csv").write_bytes(text.encode(encoding, "replace"))
    assert tables.read_table(f"@{tmp_path}/t.csv").rows == SHARES


@pytest.mark.parametrize(
    "text",
    [
        "x,1,2,3 / P(x),.5,.25,.25", "0 1 2 / .5 .25 .25", "p,.5,.25,.25",
        "| x | 10 | 20 | 50 |\n|---|---|---|---|\n| probability | 1/2 | 1/4 | 1/4 |",
        "symbol,o,p,q / count,2,1,1 / probability,.5,.25,.25", "x,a,b,c / n,2,1,1 / p,.5,.25,.25",
        "symbol,count,p / n,2,.5 / p,1,.25 / q,1,.25", "symbol,p / a,.5 / b,.25 / c,.25 / ,1",
        "symbol,2024 / a,.5 / b,.25 / c,.25",
    ],
)  # fmt: skip
def test_lists_in_rows_and_with_totals(text):
    assert tables.read_list(lines(text)).values == [0.5, 0.25, 0.25]


@pytest.mark.parametrize(
    "text",
    ["grade,2024 / A,30 / B,10", "s,n / a,30 / b,10 / ,40", "face,1,2 / count,30,10"],
)
def test_lists_of_counts(text):
    assert tables.read_list(lines(text), counts=True).values == [30, 10]


@pytest.mark.parametrize("subject", ["--joint", "--markov", "--channel"])
def test_the_table_is_shown_as_it_was_read(subject):
    arguments = "entropy", subject, lines("g,u,v / x,30,10 / y,20,40"), "--as-counts"
    assert "as read  u   v\nx        30  10\ny        20  40" in picofec(*arguments).out
    assert picofec(*arguments, "--json").json["table"] == {
        "rows": COUNTS,
        "row_labels": ["x", "y"],
        "column_labels": ["u", "v"],
    }


@pytest.mark.parametrize("code", [["--words", "a=0,b=10,c=11"], ["--lengths", "a=1,b=2,c=2"]])
def test_words_meet_their_probabilities_by_name(code):
    run = picofec("entropy", *code, "-p", "c=.25,b=.25,a=.5", "--json")
    assert run.json["mean_length"] == 1.5
