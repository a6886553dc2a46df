"""An old import path gives the very module that the new one does."""

import importlib
import pkgutil
import subprocess
import sys
from unittest import mock

import pytest

import picofec
from picofec import moved


@pytest.mark.parametrize(("old", "new"), moved._MOVED.items())
def test_each_entry_leads_to_the_same_object(old, new):
    assert pkgutil.resolve_name(f"picofec.{old}") is pkgutil.resolve_name(f"picofec.{new}")


@pytest.mark.parametrize(
    "statement",
    [
        "from picofec.experiments.sweep.axis import along as old",
        "from picofec.experiments.sweep import axis; old = axis.along",
        "from picofec.experiments import sweep; old = sweep.axis.along",
        "import picofec.experiments.sweep.axis; old = picofec.experiments.sweep.axis.along",
    ],
)
@pytest.mark.thorough(but_one_in=4)
def test_a_moved_package_takes_its_modules_along_and_loads_each_once(statement):
    script = f"{statement}; from picofec.sweeps import axis; print(old is axis.along)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "True\n"


# One thread is held inside the import of picofec.flashing until the other has got as far as it can.
TWO_THREADS = """
import sys, threading, time, picofec
from concurrent.futures import ThreadPoolExecutor
inside = threading.Event()
def hold(event, arguments):
    if event == "import" and arguments[0] == "picofec.flashing.disk":
        inside.set()
        time.sleep(0.2)
sys.addaudithook(hold)
first = ThreadPoolExecutor().submit(__import__, sys.argv[1])
inside.wait()
exec(sys.argv[2])
first.result()
"""


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("picofec.boards.flashing", "from picofec.boards.flashing import flash"),
        ("picofec.flashing", "from picofec.boards.survey import survey"),
    ],
)
def test_an_old_path_can_be_imported_while_another_thread_loads_its_package(first, second):
    subprocess.run([sys.executable, "-c", TWO_THREADS, first, second], check=True, timeout=60)


def test_a_module_keeps_its_own_spec():
    assert importlib.import_module("picofec.literals").__spec__.name == "picofec.parsing.literals"


def test_a_patch_at_the_old_place_reaches_the_code():
    with mock.patch("picofec.boards.lines.BITS_A_BYTE", 11):
        assert importlib.import_module("picofec.serial_ports.lines").BITS_A_BYTE == 11


def test_what_never_was_is_missing_under_the_name_that_was_asked_for():
    with pytest.raises(ModuleNotFoundError, match=r"picofec\.experiments\.sweep\.nothing"):
        importlib.import_module("picofec.experiments.sweep.nothing")


def test_no_package_shadows_a_public_function():
    packages = {module.name for module in pkgutil.iter_modules(picofec.__path__)}
    assert packages & set(picofec.__all__) == {"theory"}
