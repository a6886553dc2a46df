import tarfile
from functools import cache
from pathlib import Path

import pytest

collect_ignore = ["programs"]  # the tests run them, in processes of their own


@pytest.fixture(scope="session")
def unpacked(tmp_path_factory):
    """Gives a folder with what an archive beside this file holds. record.py lists them."""

    @cache
    def unpack(name):
        folder = tmp_path_factory.mktemp(name)
        with tarfile.open(Path(__file__).with_name(f"{name}.tar.xz")) as archive:
            archive.extractall(folder, filter="data")
        return folder

    return unpack
