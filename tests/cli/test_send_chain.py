import numpy as np
import pytest
from PIL import Image

from support import ROOT, picofec

TEXT = b"the quick brown fox jumps over the lazy dog. " * 60
NOISE = "--channel", "bsc:0.004", "--seed", 1
STRONG = "--code", "rs:255,223", *NOISE, "--board", "none"
BARE = "--code", "none", *NOISE, "--board", "none"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "text").write_bytes(TEXT)
    Image.open(ROOT / "docs" / "images" / "lighthouse.png").reduce(8).save("in.png")


def pixels(name):
    return np.asarray(Image.open(name))


def panels(name):
    """The three pictures of 32 x 24, which are drawn eight times as large."""
    return [pixels(name)[36:228:8, left : left + 256 : 8] for left in (12, 280, 548)]


def test_the_whole_chain_on_a_board(tmp_path):
    link = "--code", "secded:13,8", "--channel", "flip:5"
    run = picofec("send", "text", *link, "--compress", "lzw", "--out", "out", "--json")
    facts, sizes = run.json, run.json["compression"]
    assert (run.status, facts["intact"], facts["board"]) == (0, True, "virtual")
    assert facts["corrected"] == facts["frames"]
    assert facts["bits_sent"] == 13 * sizes["compressed_bytes"]
    assert sizes["compressed_bytes"] < sizes["original_bytes"] == len(TEXT)
    assert (tmp_path / "out").read_bytes() == TEXT


@pytest.mark.parametrize("data", [b"", TEXT], ids=["empty", "text"])
def test_pipes(data):
    run = picofec("send", "-", *STRONG, "--compress", "huffman", "--out", "-", stdin=data)
    assert (run.status, run.out) == (0, data.decode())
    assert "came through" in run.err


@pytest.mark.parametrize(("file", "method"), [("text", "huffman"), ("in.png", "jpeg")])
def test_a_lost_file_leaves_the_old_output(tmp_path, file, method):
    (tmp_path / "out").write_text("old")
    run = picofec("send", file, *BARE, "--compress", method, "--out", "out")
    assert (run.status, (tmp_path / "out").read_text()) == (1, "old")
    assert "LOST" in run.out
    assert len(list(tmp_path.iterdir())) == 3


def test_a_fax_comes_through():
    assert picofec("send", "in.png", *STRONG, "--compress", "fax", "--out", "out.png").status == 0
    assert np.array_equal(pixels("out.png"), np.asarray(Image.open("in.png").convert("L")) >= 128)


def test_the_picture_shows_the_noise_and_its_repair():
    run = picofec("send", "in.png", *STRONG, "--picture", "p.png", "--out", "out.bmp", "--json")
    original, unprotected, protected = panels("p.png")
    assert run.status == 0
    for same in (original, protected, pixels("out.bmp")):
        assert np.array_equal(same, pixels("in.png"))
    flips = np.unpackbits(original ^ unprotected).sum()
    assert flips == run.json["unprotected"]["bit_flips"] > 0


@pytest.mark.parametrize("method", ["jpeg", "fax", "lzw"])
def test_the_picture_of_a_compressed_stream(method):
    run = picofec("send", "in.png", *STRONG, "--compress", method, "--picture", "p.png")
    original, unprotected, protected = (panel.astype(int) for panel in panels("p.png"))
    assert run.status == 0
    assert np.abs(protected - original).mean() < 12 < np.abs(unprotected - original).mean()


def test_the_picture_is_drawn_even_if_the_file_is_lost(tmp_path):
    run = picofec("send", "in.png", *BARE, "--compress", "jpeg", "--picture", "p.png", "--out", "o")
    assert (run.status, (tmp_path / "o").exists()) == (1, False)
    assert np.array_equal(panels("p.png")[0], pixels("in.png"))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["in.png", "--picture", "p.txt"], "must end in"),
        (["in.png", "--picture", "in.png"], "would overwrite"),
        (["in.png", "--picture", "nowhere/p.png"], "cannot write"),
        (["text", "--picture", "p.png"], "no picture"),
        (["text", "--compress", "hufman"], "Did you mean huffman?"),
        (["in.png", "--compress", "jpg"], "Did you mean jpeg?"),
    ],
)
def test_bad_input_is_refused_before_a_board_is_sought(tmp_path, arguments, cause):
    run = picofec("send", *arguments, "--code", "none", "--board", tmp_path / "no-board")
    assert run.status == 2
    assert cause in run.err
    assert len(list(tmp_path.iterdir())) == 2
