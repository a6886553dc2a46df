"""What users stored with a release opens whole. record.py says how data/ was made."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from picofec import Bits, Framer, Status, captures, channel, code
from released import releases, runs, surface
from released.releases import ORIGINALS, RELEASES, V0_1_0
from support import picofec

CODEWORDS = {release: release.stored("codewords.json") for release in RELEASES}
each_release = pytest.mark.parametrize("release", RELEASES, ids=str)

# Some of the specs are doubtful on purpose. A warning is no break.
pytestmark = pytest.mark.filterwarnings("ignore::picofec.errors.InputWarning")


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def files(pattern):
    paths = {
        f"{release}-{path.name}": path
        for release in RELEASES
        for path in sorted(release.data.glob(pattern))
    }
    return pytest.mark.parametrize("path", paths.values(), ids=list(paths))


def codewords(kind):
    cases = [(release, case) for release in RELEASES for case in CODEWORDS[release][kind]]
    return pytest.mark.parametrize(("release", "case"), cases, ids=str)


@codewords("files")
def test_an_encoded_file_is_read_and_written_as_before(release, case):
    file, message = CODEWORDS[release]["files"][case], bytes.fromhex(CODEWORDS[release]["hex"])
    common = *case.split(), "--board", "none"
    length = ["--length", 8 * len(message)] if file["padded"] else []
    Path("stored").write_bytes(bytes.fromhex(file["hex"]))
    run = picofec("decode", "stored", *common, *length, "--out", "message", "--json")
    assert (run.status, run.json["status"], Path("message").read_bytes()) == (0, "clean", message)
    assert picofec("encode", "message", *common, "--out", "again").status == 0
    assert Path("again").read_bytes().hex() == file["hex"]


@codewords("bits")
def test_a_message_of_odd_length_has_the_same_codeword(release, case):
    message, word = Bits(CODEWORDS[release]["odd"]), Bits(CODEWORDS[release]["bits"][case])
    assert code(case).encode(message) == word
    result = code(case).decode(word, len(message))
    assert (result.message, result.status) == (message, Status.CLEAN)


@each_release
@pytest.mark.parametrize("parse", [code, channel])
def test_specs_keep_their_canonical_form(release, parse):
    forms = release.stored("specs.json")[parse.__name__]
    assert {typed: parse(typed).spec for typed in forms} == forms
    assert {typed: parse(forms[typed]).spec for typed in forms} == forms


@each_release
def test_every_name_of_a_crc_means_the_same(release):
    then = release.stored("specs.json")["crc"]
    assert {name: code(f"crc:{name}").encode(Bits(b"Hi")).hex() for name in then} == then


@files("compressed/*.pfc")
def test_a_compressed_file_is_restored(path):
    assert picofec("decompress", path, "--out", "out").status == 0
    assert Path("out").read_bytes() == ORIGINALS[path.name.partition(".")[0]]


@files("pictures/*.[jt][pi][gf]")
def test_a_picture_has_the_same_pixels(path):
    assert picofec("decompress", path, "--out", "out.png").status == 0
    with Image.open("out.png") as now, Image.open(path.with_suffix(".png")) as then:
        assert (now.mode, now.size) == (then.mode, then.size)
        rounding = 1 if path.suffix == ".jpg" else 0  # of the DCT, which is in floating point
        assert np.abs(np.asarray(now, int) - np.asarray(then, int)).max() <= rounding


@files("sweeps/*.json")
def test_a_sweep_keeps_every_figure(path):
    then, now = json.loads(path.read_text()), picofec("sweep", "--from", path, "--json").json
    assert (now["seed"], now["complete"]) == (then["seed"], then["complete"])
    for old, new in zip(then["points"], now["points"], strict=True):
        assert {key: new[key] for key in old} == old


@files("sweeps/*.json")
def test_a_sweep_becomes_a_table_and_the_same_csv(path):
    run = picofec("sweep", "--from", path, "--out", "out.csv")
    assert run.status == 0
    for point in json.loads(path.read_text())["points"]:
        assert point["code"] in run.out
        assert f"{point['fer_high' if point['fer_is_bound'] else 'fer']:.2e}" in run.out
    then, now = (
        csv.reader(each.read_text().splitlines())
        for each in (path.with_suffix(".csv"), Path("out.csv"))
    )
    for old, new in zip(then, now, strict=True):
        assert new[: len(old)] == old  # new columns go last


def test_a_sweep_is_plotted():
    run = picofec("sweep", "--from", V0_1_0.data / "sweeps/monte-carlo.json", "--plot", "out.svg")
    assert run.status == 0
    plot = Path("out.svg").read_text(encoding="utf-8")
    assert "hamming:7,4" in plot
    assert "crc:g=1011" in plot


@pytest.mark.parametrize("release", releases.having("captures"), ids=str)
def test_captures_give_the_same_bytes(release):
    now = {name: captures.read(text).data.hex() for name, text in release.captures.items()}
    assert now == release.stored("captures.json")
    probed = (release.data / "probed.bin").read_bytes()
    assert captures.read(probed).data == probed


@pytest.mark.parametrize("release", releases.having("c_exports"), ids=str)
def test_vectors_keep_their_format_and_stored_ones_hold(release):
    """Which vectors there are, and which of them are `guaranteed`, is no part of the format."""
    then, now = release.stored("vectors.json"), json.loads(runs.vectors_as_json())
    assert surface.keys(then) <= surface.keys(now)
    assert (now["version"], now["code"]) == (then["version"], then["code"])
    reference, framer = code(then["code"]), Framer(then["code"])
    for vectors in then, now:
        for it in vectors["vectors"]:
            word = reference.encode(Bits.from_hex(it["message"]))
            received = word.flip(*it["errors"])
            result = reference.decode(received)
            assert (word.hex(), len(word)) == (it["codeword"], it["bits"])
            assert received.hex() == it["received"]
            assert (result.status, result.message.hex()) == (it["status"], it["decoded"])
        for it in vectors["packets"]:
            assert framer.encode(bytes.fromhex(it["payload"])).hex() == it["packet"]
