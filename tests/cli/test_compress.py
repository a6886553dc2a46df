import numpy as np
import pytest
from PIL import Image

from picofec.compression import container
from support import ROOT, picofec

DATA = b"aaaabbcd" * 500  # 1.75 bits a byte


@pytest.fixture
def paths(tmp_path):
    (tmp_path / "original").write_bytes(DATA)
    return tmp_path / "original", tmp_path / "packed", tmp_path / "restored"


@pytest.mark.parametrize("method", container.METHODS)
def test_round_trip(paths, method):
    original, packed, restored = paths
    facts = picofec("compress", original, "--method", method, "--out", packed, "--json").json
    assert facts["ratio"] == len(DATA) / packed.stat().st_size
    assert (facts["entropy"], facts["bound_bytes"]) == (1.75, 875)
    assert picofec("decompress", packed, "--out", restored).status == 0
    assert restored.read_bytes() == DATA


@pytest.mark.parametrize("data", [b"", b"x", DATA], ids=len)
def test_pipes(data):
    run = picofec("compress", "-", "--out", "-", stdin=data)
    assert "entropy bound" in run.err and "without memory" in run.err
    packed = run.out.encode(errors="surrogateescape")
    assert picofec("decompress", "-", "--out", "-", stdin=packed).out.encode() == data
    assert picofec("decompress", "-", "--json", stdin=packed).json["original_bytes"] == len(data)


def test_growth_is_reported():
    text = picofec("compress", "-", "--method", "rle:count", stdin=b"abcd").out
    assert "8 bytes, ratio 0.500 : 1" in text and "1 of 1 blocks" in text


def test_flags_complete_the_method(paths):
    run = picofec("compress", paths[0], "--method=lz77", "--window=10", "--lookahead=5", "--json")
    assert run.json["method"] == "lz77:window=10,lookahead=5"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["compress", "--method", "jpg"], "Did you mean jpeg"),
        (["compress", "--method", "lzw", "--quality", "5"], "goes with --method jpeg"),
        (["compress", "--method", "lz77:window=4", "--window", "5"], "given twice"),
        (["decompress", "--max-size", "lots"], "such as 5000"),
    ],
)
def test_wrong_usage(paths, arguments, cause):
    run = picofec(*arguments, paths[0], "--out", paths[1])
    assert run.status == 2 and cause in run.err
    assert not paths[1].exists()


@pytest.mark.parametrize(
    ("damage", "size", "status", "cause"),
    [
        (lambda good: good[:-1], "1G", 1, "cut short"),
        (lambda good: good + b"\n", "1G", 1, "follows its end"),
        (lambda good: good[:50] + b"\x01\x02" + good[52:], "1G", 1, "block 1 fails"),
        (lambda good: DATA, "1G", 1, "no file from"),
        (lambda good: good, "3K", 2, "limit of 3,072 bytes"),
    ],
)
def test_a_failure_leaves_the_old_file_and_no_other(paths, damage, size, status, cause):
    original, packed, restored = paths
    picofec("compress", original, "--out", packed)
    packed.write_bytes(damage(packed.read_bytes()))
    restored.write_bytes(b"old")
    run = picofec("decompress", packed, "--out", restored, "--max-size", size)
    assert run.status == status and cause in run.err
    assert restored.read_bytes() == b"old"
    assert set(original.parent.iterdir()) == set(paths)


@pytest.mark.parametrize(
    ("method", "kind"), [(["fax"], "TIFF"), (["jpeg", "--quality=95"], "JPEG")]
)
def test_pictures(tmp_path, method, kind):
    original, packed, restored = (tmp_path / name for name in ("in.png", "packed", "out.png"))
    pixels = np.zeros((24, 40), np.uint8)
    pixels[5:15, 10:30] = 255
    Image.fromarray(pixels).save(original)
    facts = picofec("compress", original, "--out", packed, "--json", "--method", *method).json
    assert (facts["width"], facts["compressed_bytes"]) == (40, packed.stat().st_size)
    with Image.open(packed) as picture:
        assert picture.format == kind
    assert picofec("decompress", packed, "--out", restored, "--max-size", "9").status == 2
    assert not restored.exists()
    assert picofec("decompress", "-", "--out", restored, stdin=packed.read_bytes()).status == 0
    with Image.open(restored) as picture:
        assert np.array_equal(np.asarray(picture.convert("L")) > 127, pixels > 127)


def test_a_lossy_result_does_not_replace_its_input(tmp_path):
    original = (ROOT / "docs" / "images" / "lighthouse.png").read_bytes()
    (path := tmp_path / "a.png").write_bytes(original)
    assert picofec("compress", path, "--method", "jpeg", "--out", path).status == 2
    assert path.read_bytes() == original
