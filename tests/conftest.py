import compileall
import contextlib
import gc
import os
import signal
import subprocess
from collections import defaultdict
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("GRPC_ENABLE_FORK_SUPPORT", "0")
os.environ.setdefault("GRPC_VERBOSITY", "NONE")

import pytest
from hypothesis import settings

from compiled import MissingToolError

ROOT = Path(__file__).parents[1]

# A background job starts with SIGINT ignored, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")


def seed_of_the_commit():
    with contextlib.suppress(OSError, subprocess.CalledProcessError):
        command = ["git", "-C", ROOT, "rev-parse", "HEAD"]
        return int(subprocess.check_output(command, stderr=subprocess.DEVNULL)[:7], 16)
    return 0


def pytest_configure(config):
    if not hasattr(config, "workerinput"):
        # Where Python writes no bytecode, each of the many commands would compile the package.
        compileall.compile_dir(ROOT / "host", quiet=2)
        os.environ.setdefault("PICOFEC_SAMPLE", str(seed_of_the_commit()))  # workers inherit it
        if not os.environ["PICOFEC_SAMPLE"].isdecimal():
            raise pytest.UsageError("PICOFEC_SAMPLE must be a whole number")


def pytest_terminal_summary(terminalreporter):
    if not os.environ.get("PICOFEC_THOROUGH"):
        seed = os.environ["PICOFEC_SAMPLE"]
        terminalreporter.write_line(f"To repeat this sample of slow cases: PICOFEC_SAMPLE={seed}")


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

    With `thorough(but_one_in=3)`, every third case runs in any event. The commit decides which.
    """
    if os.environ.get("PICOFEC_THOROUGH"):
        return
    cases, left_out = defaultdict(list), set()
    for item in items:
        steps = [marker.kwargs.get("but_one_in") for marker in item.iter_markers("thorough")]
        if steps:
            left_out.add(item)
            if all(steps):
                cases[item.path, item.originalname, steps[0]].append(item)
    for (*_, step), group in cases.items():
        first = int(os.environ["PICOFEC_SAMPLE"]) % min(step, len(group))
        left_out.difference_update(group[first::step])
    items[:] = [item for item in items if item not in left_out]
    config.hook.pytest_deselected(items=list(left_out))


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
