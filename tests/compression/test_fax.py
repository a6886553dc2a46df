import io
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from picofec.compression import images
from picofec.compression.images import fax, fax_codes, tiff
from picofec.errors import DataError, InputError, LimitError
from support import EXAMPLES, random_bits


def saved(picture, kind="TIFF", **options):
    file = io.BytesIO()
    Image.fromarray(picture).save(file, kind, **options)
    return file.getvalue()


def opened(data):
    return np.asarray(Image.open(io.BytesIO(data)))


def test_the_worked_example():
    for colour, words in (("white", fax_codes.WHITE), ("black", fax_codes.BLACK)):
        assert [fax.run_code(run, words) for run in range(13)] == EXAMPLES["fax_t4"][colour]


def test_every_code_word_and_runs_beyond_2560_agree_with_pillow():
    runs = np.array([*range(64), *range(64, 5300, 64), 2559, 2561, 2623, 5121, 5300])
    picture = np.vstack([np.arange(5300) < runs[:, None], np.arange(5300) >= runs[:, None]])
    assert np.array_equal(opened(tiff.write(picture)), picture)
    assert np.array_equal(tiff.read(saved(picture, compression="group3")), picture)


@pytest.mark.parametrize("width", [1, 2, 7, 8, 9, 63, 64, 65, 1728, 65500])
def test_any_width(width):
    picture = random_bits(width, 2, width).astype(bool)
    data = tiff.write(picture)
    assert np.array_equal(opened(data), picture)
    assert np.array_equal(tiff.read(data), picture)


@pytest.mark.parametrize("tags", [{278: 3}, {266: 2}, {292: 4}, {262: 0}], ids=str)
def test_strips_bit_order_fill_bits_and_polarity_of_other_writers(tags):
    data = saved(random_bits(1, 10, 37).astype(bool), compression="group3", tiffinfo=tags)
    assert np.array_equal(tiff.read(data), opened(data))


@pytest.mark.parametrize("options", [{}, {"compression": "group3", "tiffinfo": {292: 1}}])
def test_other_tiffs_are_refused(options):
    with pytest.raises(InputError, match="not a one-dimensional"):
        tiff.read(saved(np.ones((4, 4), bool), **options))


def test_every_cut_and_every_changed_byte_is_noticed():
    data = tiff.write(random_bits(2, 5, 30).astype(bool))
    for at in range(len(data)):
        for damaged in (data[:at], data[:at] + bytes([data[at] ^ 4]) + data[at + 1 :]):
            sink = io.BytesIO()
            with pytest.raises(DataError):
                images.restore(damaged, sink, "out.png")
            assert not sink.getvalue()


def test_a_viewer_loses_only_the_damaged_row():
    picture = random_bits(3, 3, 400).astype(bool)
    data = bytearray(fax.encode(picture))
    data[len(data) // 2] ^= 0xFF
    with pytest.raises(DataError, match="400 pixels"):
        fax.decode(bytes(data), 400, 3)
    seen = fax.decode(bytes(data), 400, 3, strict=False)
    assert (seen == picture).all(axis=1).tolist() == [True, False, True]


def test_grey_is_cut_at_half_brightness_and_the_report_says_so(tmp_path):
    (tmp_path / "in").write_bytes(saved(np.uint8([[0, 127, 128, 255]]), "PNG"))
    report = images.compress(tmp_path / "in", sink := io.BytesIO(), "fax")
    assert opened(sink.getvalue()).tolist() == [[False, False, True, True]]
    assert "not black and white" in report.note
    assert report.bound_bytes == 2 / 8  # white runs of 0 and 2, and one black run


def test_files_round_trip(tmp_path):
    picture = random_bits(4, 9, 20).astype(bool)
    (tmp_path / "in").write_bytes(saved(picture, "PNG"))
    with open(tmp_path / "fax", "wb") as file:
        report = images.compress(tmp_path / "in", file, "fax")
    assert (report.raw_bytes, report.note) == (27, "")
    assert report.coded_bytes == (tmp_path / "fax").stat().st_size
    for name, kind in (("a.BMP", "BMP"), ("-", "PNG")):
        images.decompress(tmp_path / "fax", sink := io.BytesIO(), name)
        assert Image.open(sink).format == kind
        assert np.array_equal(opened(sink.getvalue()), picture)


@pytest.mark.parametrize("size", [b"7000 7000", b"70000 1", b"60000 60000"])
def test_a_huge_picture_is_refused_by_its_header(tmp_path, size):
    (tmp_path / "in").write_bytes(b"P4 " + size + b" ")
    with pytest.raises(LimitError, match="40,000,000 pixels"):
        images.compress(tmp_path / "in", io.BytesIO(), "fax")


def test_the_package_does_not_import_pillow():
    script = "import sys, picofec.compression.images; sys.exit('PIL' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], timeout=60).returncode == 0
