"""Nothing of a picture is dropped in silence, and no name belies its file."""

import os
import struct
import subprocess
import zlib

import numpy as np
import pytest
from PIL import Image

from picofec.compression.images import pixels
from picofec.errors import InputWarning
from support import PICOFEC, picofec

RAMP = np.arange(256).reshape(16, 16)
COLOURS = np.random.default_rng(1).integers(0, 256, (24, 24, 3), np.uint8)
SEND = "--code", "none", "--board", "none"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(COLOURS).save("colours.png")
    first, *others = (Image.fromarray(level < RAMP) for level in (50, 100, 200))
    first.save("fax.tif", compression="group3", save_all=True, append_images=others)
    return tmp_path


def warned(*arguments):
    run = picofec(*arguments, "--json")
    assert run.status == 0, run.err
    return " ".join(run.json.get("warnings", []))


@pytest.mark.parametrize("link", [None, os.symlink, os.link])
@pytest.mark.parametrize(
    "command", [["decompress"], ["compress", "--method=fax"], ["send", "--compress=fax", *SEND]]
)
def test_no_page_is_replaced(folder, command, link):
    before = (folder / "fax.tif").read_bytes()
    if link:
        link("fax.tif", "other.tif")
    run = picofec(*command, "fax.tif", "--out", "other.tif" if link else "fax.tif")
    assert run.status == 2 and "overwrite the input" in run.err
    assert (folder / "fax.tif").read_bytes() == before


def test_redirected_input_is_not_replaced(folder):
    before = (folder / "fax.tif").read_bytes()
    with open("fax.tif", "rb") as file:
        command = [*PICOFEC, "decompress", "-", "--out", "fax.tif"]
        assert subprocess.run(command, stdin=file, capture_output=True).returncode == 2
    assert (folder / "fax.tif").read_bytes() == before


def test_what_loses_nothing_may_replace_its_input(folder):
    before = (folder / "fax.tif").read_bytes()
    for command in ("compress", "decompress"):
        assert picofec(command, "fax.tif", "--out", "fax.tif").status == 0
    assert (folder / "fax.tif").read_bytes() == before


@pytest.mark.parametrize(
    "command",
    [
        ["decompress"],
        ["entropy"],
        ["compress", "--method=jpeg"],
        ["send", "--picture=p.png", *SEND],
    ],
)
def test_dropped_pages_are_counted(command):
    assert "3 pages" in warned(*command, "fax.tif")


@pytest.mark.parametrize("name", ["a.gif", "a.png", "a.webp"])
def test_dropped_frames_are_counted(name):
    Image.fromarray(COLOURS).save(name, save_all=True, append_images=[Image.fromarray(~COLOURS)])
    assert "2 frames" in warned("entropy", name)
    assert "2 frames" in warned("compress", name, "--method=fax")


@pytest.mark.parametrize(("alpha", "lost"), [(255, False), (254, True)])
def test_dropped_transparency(alpha, lost):
    Image.new("RGBA", (4, 4), (1, 2, 3, alpha)).save("a.png")
    assert ("transparency" in warned("compress", "a.png", "--method=jpeg")) == lost


@pytest.mark.parametrize(
    "deep",
    [
        np.uint16(RAMP * 257), np.int32(RAMP), np.int32(RAMP * 257), np.int32(RAMP * 2**23),
        np.int32(RAMP * 1000 - 99_000), np.float32(RAMP / 255), np.float32(RAMP),
        np.float32(RAMP * 1e4), np.float32(RAMP / 128 - 1),
    ],
)  # fmt: skip
def test_deep_grey_is_scaled(deep):
    Image.fromarray(deep).save("deep.tif")
    with pytest.warns(InputWarning, match=f"{8 * deep.itemsize} bits"):
        assert np.array_equal(pixels.read("deep.tif"), RAMP)
    assert not warned("entropy", "deep.tif")


def test_unsigned_samples_of_32_bits(folder):
    Image.fromarray(np.uint32(RAMP * 0x01010101).view(np.int32)).save("deep.tif")
    signed, unsigned = (struct.pack("<HHIH", 339, 3, 1, kind) for kind in (2, 1))
    (folder / "deep.tif").write_bytes((folder / "deep.tif").read_bytes().replace(signed, unsigned))
    with pytest.warns(InputWarning, match="32 bits"):
        assert np.array_equal(pixels.read("deep.tif"), RAMP)


def test_colour_of_16_bits(folder):
    def chunk(body):
        return (len(body) - 4).to_bytes(4) + body + zlib.crc32(body).to_bytes(4)

    row = bytes(range(12))
    header = b"IHDR" + struct.pack(">IIBBBBB", 2, 1, 16, 2, 0, 0, 0)
    chunks = header, b"IDAT" + zlib.compress(b"\0" + row), b"IEND"
    (folder / "a.png").write_bytes(b"\x89PNG\r\n\x1a\n" + b"".join(map(chunk, chunks)))
    (folder / "a.ppm").write_bytes(b"P6 2 1 65535\n" + row)
    for name in ("a.png", "a.ppm"):
        assert "16 bits" in warned("entropy", name)
        assert "16 bits" in warned("compress", name, "--method=jpeg")
    assert not warned("entropy", "colours.png")


@pytest.mark.parametrize(
    ("command", "name", "way_out"),
    [
        (["compress", "--method=jpeg", "--out"], "x.png", ".jpg"),
        (["compress", "--method=fax", "--out"], "x.JPG", ".tif"),
        (["send", *SEND, "--picture"], "x.pgm", ".ppm"),
        (["send", *SEND, "--picture=p.png", "--out"], "x.pbm", ".pnm"),
    ],
)
def test_the_name_of_another_format_is_refused(command, name, way_out):
    run = picofec(*command, name, "colours.png")
    assert run.status == 2 and way_out in run.err
    assert not os.path.exists(name)


def test_other_misleading_names_are_warned_of():
    assert "container" in warned("compress", "colours.png", "--out", "x.gz")
    assert "container" in warned("compress", "colours.png", "--out", "x.png")
    assert "JPEG" in warned("compress", "colours.png", "--method=jpeg", "--out", "x.pdf")
    assert "PNG" in warned("decompress", "fax.tif", "--out", "x.pdf")
    assert not warned("compress", "colours.png", "--out", "x.png.pfc")


@pytest.mark.parametrize("name", ["x.webp", "x.ppm", "x.bmp", "x.gif", "x.jpg"])
def test_a_picture_is_written_whole_or_with_a_warning(name):
    said = warned("send", "colours.png", *SEND, "--picture=p.png", "--out", name)
    with Image.open(name) as written:
        assert np.array_equal(written.convert("RGB"), COLOURS) == ("loses" not in said)


@pytest.mark.parametrize(("name", "magic"), [("x.pbm", b"P4"), ("x.pgm", b"P5"), ("x.ppm", b"P6")])
def test_each_netpbm_name_gets_its_own_format(folder, name, magic):
    picofec("decompress", "fax.tif", "--out", name)
    assert (folder / name).read_bytes().startswith(magic)
