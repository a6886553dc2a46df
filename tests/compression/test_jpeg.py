import io

import numpy as np
import pytest
from PIL import Image

from picofec.compression import images
from picofec.compression.images import jpeg
from picofec.compression.images.jpeg import scan
from picofec.errors import DataError, InputError
from support import ROOT

LIGHTHOUSE = ROOT / "docs" / "images" / "lighthouse.png"


def psnr(data, picture):
    error = np.asarray(Image.open(io.BytesIO(data)), float) - picture
    return 10 * np.log10(255**2 / np.mean(error**2))


def pillows(picture, quality, subsampling):
    file, sampling = io.BytesIO(), ":".join(subsampling if picture.ndim == 3 else "444")
    Image.fromarray(picture).save(
        file, "JPEG", quality=quality, subsampling=sampling, optimize=True
    )
    return file.getvalue()


def through(tmp_path, image, **options):
    image.save(tmp_path / "in.png", **options)
    images.compress(tmp_path / "in.png", sink := io.BytesIO(), "jpeg:100,subsampling=4:4:4")
    return np.asarray(Image.open(sink), int)


@pytest.mark.parametrize("quality", [1, 30, 75, 95])
@pytest.mark.parametrize(
    ("mode", "subsampling"), [("RGB", "420"), ("RGB", "422"), ("RGB", "444"), ("L", "420")]
)
def test_size_and_quality_are_close_to_pillows(mode, subsampling, quality):
    picture = np.asarray(Image.open(LIGHTHOUSE).convert(mode))[:-3, :-5]
    ours, theirs = (coder(picture, quality, subsampling) for coder in (jpeg.encode, pillows))
    assert psnr(ours, picture) > psnr(theirs, picture) - 0.2
    assert len(ours) == pytest.approx(len(theirs), rel=0.05)
    assert Image.open(io.BytesIO(ours)).quantization == Image.open(io.BytesIO(theirs)).quantization


@pytest.mark.parametrize("subsampling", jpeg.SUBSAMPLINGS)
@pytest.mark.parametrize("shape", [(1, 1), (1, 1, 3), (1, 17, 3), (65, 1, 3), (9, 8), (9, 8300)])
def test_any_size_of_the_harshest_noise(shape, subsampling):
    picture = 255 * np.random.default_rng(1).integers(0, 2, shape, np.uint8)
    ours, theirs = (
        np.asarray(Image.open(io.BytesIO(coder(picture, 100, subsampling))), int)
        for coder in (jpeg.encode, pillows)
    )
    assert ours.shape == shape
    assert np.abs(ours - theirs).max() <= 6


def test_words_stay_within_16_bits_and_leave_all_ones_free():
    lengths = scan.word_lengths({symbol: 2**symbol for symbol in range(30)}).values()
    assert max(lengths) <= 16
    assert sum(2**-length for length in lengths) < 1


@pytest.mark.parametrize(
    ("image", "expected"),
    [
        (Image.new("RGBA", (3, 2), (255, 0, 0, 128)), (255, 127, 127)),
        (Image.new("LA", (3, 2), (0, 0)), 255),
        (Image.new("RGB", (3, 2), (10, 200, 90)).quantize(), (10, 200, 90)),
        (Image.new("I;16", (3, 2), 100 * 257), 100),
        (Image.new("1", (3, 2), 1), 255),
    ],
    ids=lambda value: getattr(value, "mode", ""),
)
@pytest.mark.filterwarnings("ignore::picofec.errors.InputWarning")
def test_every_kind_of_input(tmp_path, image, expected):
    assert np.abs(through(tmp_path, image) - expected).max() <= 2


def test_exif_rotation_is_applied(tmp_path):
    exif = Image.Exif()
    exif[0x0112] = 6  # to be turned clockwise
    seen = through(tmp_path, Image.fromarray(np.uint8([[0, 100, 200]])), exif=exif)
    assert seen.shape == (3, 1)
    assert np.abs(seen.ravel() - [0, 100, 200]).max() <= 2


def test_the_report():
    report = images.compress(LIGHTHOUSE, sink := io.BytesIO(), "JPEG")
    image = Image.open(LIGHTHOUSE)
    assert report.method == "jpeg:quality=75,subsampling=420"
    assert (report.raw_bytes, report.coded_bytes) == (256 * 192 * 3, len(sink.getvalue()))
    assert report.psnr == pytest.approx(psnr(sink.getvalue(), np.asarray(image)))
    bits = sum(band.entropy() for band in image.split()) * 256 * 192
    assert report.bound_bytes == pytest.approx(bits / 8)


def test_every_cut_and_every_changed_byte_is_noticed():
    data = jpeg.encode(np.random.default_rng(2).integers(0, 256, (9, 9, 3), np.uint8))
    for at in range(len(data)):
        for damaged in (data[:at], data[:at] + bytes([data[at] ^ 4]) + data[at + 1 :]):
            with pytest.raises(DataError):
                images.restore(damaged, io.BytesIO(), "out.png")


def test_another_programs_file_opens_unless_it_is_cut():
    data = pillows(np.asarray(Image.open(LIGHTHOUSE)), 75, "420")
    assert images.restore(data, io.BytesIO(), "out.png").width == 256
    with pytest.raises(DataError, match="cut short"):
        images.restore(data[:2000], io.BytesIO(), "out.png")


@pytest.mark.parametrize("method", ["jpeg:quality=0", "jpeg:subsampling=411", "fax:2", "jpg"])
def test_wrong_methods(method):
    with pytest.raises(InputError):
        images.compress(LIGHTHOUSE, io.BytesIO(), method)
