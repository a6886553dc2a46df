import os
import signal

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("GRPC_ENABLE_FORK_SUPPORT", "0")
os.environ.setdefault("GRPC_VERBOSITY", "NONE")

import pytest
from hypothesis import settings

# A background job starts with SIGINT ignored, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")


def pytest_collection_modifyitems(config, items):
    """The longest tests on the emulator repeat what others try, and wait to be asked for."""
    if not os.environ.get("PICOFEC_THOROUGH"):
        left_out = [item for item in items if item.get_closest_marker("thorough")]
        items[:] = [item for item in items if not item.get_closest_marker("thorough")]
        config.hook.pytest_deselected(items=left_out)


@pytest.fixture(autouse=True)
def no_settings_of_the_user(monkeypatch):
    for name in ("BOARD", "SERVER", "TOKEN", "TLS_CA", "TIMEOUT", "FIRMWARE"):
        monkeypatch.delenv(f"PICOFEC_{name}", raising=False)


@pytest.fixture(scope="session")
def client():
    """A client of a service with a virtual board."""
    from picofec import Client

    with Client.local("virtual") as client:
        yield client
