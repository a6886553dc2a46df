import time

import pytest

from cable import Cable


@pytest.fixture
def cable(tmp_path):
    with Cable(tmp_path / "board") as cable:
        yield cable


@pytest.fixture
def until():
    """Waits for a condition. The limit only keeps a failure from being a hang."""

    def wait(condition):
        limit = time.monotonic() + 50
        while not condition():
            assert time.monotonic() < limit, "the condition never came true"
            time.sleep(0.01)

    return wait
