"""Users' letters get in and out, whatever the locale."""

import os

import pytest

from support import picofec_process

ASCII = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
ALPHA, BETA = "\u03b1", "\u03b2"


@pytest.mark.parametrize(
    ("more", "shown"), [({}, ALPHA), ({"PYTHONIOENCODING": "ascii:surrogateescape"}, r"\u03b1")]
)
def test_labels_and_names_of_files(tmp_path, more, shown):
    (path := tmp_path / f"{BETA}.csv").write_text(f"{ALPHA},0.5\n{BETA},0.5\n", "utf-8")
    run = picofec_process("entropy", "-p", f"@{path}", env=ASCII | more)
    assert run.status == 0 and shown in run.out


def test_a_typed_letter_is_one_character():
    run = picofec_process("entropy", "--text", ALPHA + BETA, "--json", env=ASCII)
    assert (run.json["length"], run.json["entropy"]) == (2, 1)
