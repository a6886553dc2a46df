import compileall
import gc
import os
import signal
from collections import Counter
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("GRPC_ENABLE_FORK_SUPPORT", "0")
os.environ.setdefault("GRPC_VERBOSITY", "NONE")

import pytest
from hypothesis import settings

from compiled import MissingToolError

# A background job starts with SIGINT ignored, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")


def pytest_configure(config):
    """Where Python writes no bytecode, each of the many commands would compile the package."""
    if not hasattr(config, "workerinput"):
        compileall.compile_dir(Path(__file__).parents[1] / "host", quiet=2)


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """What is collected lives to the end, so Python need not search it for garbage."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


def pytest_collection_modifyitems(config, items):
    """The longest tests repeat what others try, and wait to be asked for.

    With `thorough(but_one_in=3)`, the first of every three cases runs in any event.
    """
    if os.environ.get("PICOFEC_THOROUGH"):
        return
    seen, kept, left_out = Counter(), [], []
    for item in items:
        steps = [marker.kwargs.get("but_one_in") for marker in item.iter_markers("thorough")]
        runs = all(steps)
        if runs and steps:
            runs = seen[item.path, item.originalname] % steps[0] == 0
            seen[item.path, item.originalname] += 1
        (kept if runs else left_out).append(item)
    items[:] = kept
    config.hook.pytest_deselected(items=left_out)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    """A test that needs a C compiler or simavr skips without it, and says how to get it."""
    try:
        return (yield)
    except MissingToolError as error:
        pytest.skip(str(error))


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
