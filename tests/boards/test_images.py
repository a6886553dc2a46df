"""Finding and checking the emulated Pico's image."""

import struct
import subprocess
import sys

import pytest

from picofec.boards.emulated import images
from picofec.errors import InputError, UnavailableError

RP2040, RP2350 = 0xE48BFF56, 0xE48BFF59


def uf2(blocks=2, family=RP2040, start=0x10000000):
    """A file as the UF2 specification lays it out."""
    return b"".join(
        struct.pack("<4I", 0x0A324655, 0x9E5D5157, 0x2000, start + 256 * number)
        + struct.pack("<4I476xI", 256, number, blocks, family, 0x0AB16F30)
        for number in range(blocks)
    )


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    folder = tmp_path / ".cache" / "rp2040py"
    folder.mkdir(parents=True)
    return folder


def test_a_missing_image_says_what_to_download_and_where_to(cache):
    with pytest.raises(UnavailableError) as caught:
        images.find(None)
    for fact in ("RPI_PICO-20260406-v1.28.0.uf2", "micropython.org/download/RPI_PICO", str(cache)):
        assert fact in str(caught.value)


def test_an_unknown_version_lists_the_known_ones():
    with pytest.raises(InputError, match=r"1\.28\.0, 1\.27\.0, 1\.24\.1"):
        images.find("1.19")


def test_a_known_name_must_have_the_known_hash(cache):
    (cache / "RPI_PICO-20251209-v1.27.0.uf2").write_bytes(uf2())
    with pytest.raises(InputError, match="SHA-256"):
        images.find("1.27.0")


def test_any_whole_rp2040_image_is_taken(tmp_path):
    path = tmp_path / "Custom.UF2"
    path.write_bytes(uf2())
    assert images.find(str(path)) == path


FAULTS = {
    "empty": (b"", "no UF2 file"),
    "web page": (b"<html>".ljust(512), "no UF2 file"),
    "part of a block": (uf2()[:700], "cut short"),
    "a block missing": (uf2()[:512], "cut short"),
    "a block of zeros": (uf2()[:512] + bytes(512), "damaged"),
    "Pico 2": (uf2(family=RP2350), "another chip"),
    "for RAM": (uf2(start=0x20000000), "another board"),
    "reaching into the files": (uf2(blocks=2561), "another board"),
    "absent": (None, "cannot be read"),
}


@pytest.mark.parametrize("case", FAULTS)
def test_a_bad_file_is_refused_with_the_cause(case, tmp_path):
    content, cause = FAULTS[case]
    path = tmp_path / "image.uf2"
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(InputError, match=cause):
        images.find(str(path))


def test_only_the_child_imports_the_emulator():
    source = "import sys, picofec.boards.emulated; sys.exit('rp2040py' in sys.modules)"
    subprocess.run([sys.executable, "-c", source], check=True)
