"""What users stored with 0.1.0 opens whole. record.py says how data/ was made."""

import csv
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from picofec import Bits, Status, channel, code
from released import record
from released.surface import DATA, stored
from support import picofec

CODEWORDS, SPECS = stored("codewords.json"), stored("specs.json")

# Some of the specs are doubtful on purpose. A warning is no break.
pytestmark = pytest.mark.filterwarnings("ignore::picofec.errors.InputWarning")


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def files(pattern):
    return pytest.mark.parametrize("path", sorted(DATA.glob(pattern)), ids=lambda path: path.name)


@pytest.mark.parametrize("flags", CODEWORDS["files"])
def test_an_encoded_file_is_read_and_written_as_before(flags):
    file, message = CODEWORDS["files"][flags], bytes.fromhex(CODEWORDS["hex"])
    common = *flags.split(), "--board", "none"
    length = ["--length", 8 * len(message)] if file["padded"] else []
    Path("stored").write_bytes(bytes.fromhex(file["hex"]))
    run = picofec("decode", "stored", *common, *length, "--out", "message", "--json")
    assert (run.status, run.json["status"], Path("message").read_bytes()) == (0, "clean", message)
    assert picofec("encode", "message", *common, "--out", "again").status == 0
    assert Path("again").read_bytes().hex() == file["hex"]


@pytest.mark.parametrize("spec", CODEWORDS["bits"])
def test_a_message_of_odd_length_has_the_same_codeword(spec):
    message, word = Bits(CODEWORDS["odd"]), Bits(CODEWORDS["bits"][spec])
    assert code(spec).encode(message) == word
    result = code(spec).decode(word, len(message))
    assert (result.message, result.status) == (message, Status.CLEAN)


@pytest.mark.parametrize("parse", [code, channel])
def test_specs_keep_their_canonical_form(parse):
    forms = SPECS[parse.__name__]
    assert {typed: parse(typed).spec for typed in forms} == forms
    assert {typed: parse(forms[typed]).spec for typed in forms} == forms


def test_every_name_of_a_crc_means_the_same():
    words = {name: code(f"crc:{name}").encode(Bits(b"Hi")).hex() for name in SPECS["crc"]}
    assert words == SPECS["crc"]


@files("compressed/*.pfc")
def test_a_compressed_file_is_restored(path):
    assert picofec("decompress", path, "--out", "out").status == 0
    assert Path("out").read_bytes() == record.ORIGINALS[path.name.partition(".")[0]]


@files("pictures/*.[jt][pi][gf]")
def test_a_picture_has_the_same_pixels(path):
    assert picofec("decompress", path, "--out", "out.png").status == 0
    with Image.open("out.png") as now, Image.open(path.with_suffix(".png")) as then:
        assert (now.mode, now.size) == (then.mode, then.size)
        rounding = 1 if path.suffix == ".jpg" else 0  # of the DCT, which is in floating point
        assert np.abs(np.asarray(now, int) - np.asarray(then, int)).max() <= rounding


@files("sweeps/*.json")
def test_a_sweep_keeps_every_figure(path):
    then, now = stored(path), picofec("sweep", "--from", path, "--json").json
    assert (now["seed"], now["complete"]) == (then["seed"], then["complete"])
    for old, new in zip(then["points"], now["points"], strict=True):
        assert {key: new[key] for key in old} == old


@files("sweeps/*.json")
def test_a_sweep_becomes_a_table_and_the_same_csv(path):
    run = picofec("sweep", "--from", path, "--out", "out.csv")
    assert run.status == 0
    for point in stored(path)["points"]:
        assert point["code"] in run.out
        assert f"{point['fer_high' if point['fer_is_bound'] else 'fer']:.2e}" in run.out
    then, now = (
        csv.reader(each.read_text().splitlines())
        for each in (path.with_suffix(".csv"), Path("out.csv"))
    )
    for old, new in zip(then, now, strict=True):
        assert new[: len(old)] == old  # new columns go last


def test_a_sweep_is_plotted():
    run = picofec("sweep", "--from", DATA / "sweeps/monte-carlo.json", "--plot", "out.svg")
    assert run.status == 0
    plot = Path("out.svg").read_text(encoding="utf-8")
    assert "hamming:7,4" in plot
    assert "crc:g=1011" in plot
