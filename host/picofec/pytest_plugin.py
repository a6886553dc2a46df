"""Hardware in the loop for pytest: `--picofec-board`, and the `picofec_board` fixture and marker.

pytest loads this wherever picofec is installed, so it imports next to nothing until it is used.
"""

import os
from collections.abc import Callable, Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING

import pytest

from picofec import __version__
from picofec.errors import PicofecError

if TYPE_CHECKING:
    from picofec.boards.board import Board

_NAME = "picofec_board"
_SPEC = pytest.StashKey[str]()
_NO_BOARD = "needs a board: pass --picofec-board auto, emulated or virtual"


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("picofec").addoption(
        "--picofec-board",
        metavar="BOARD",
        help="the board behind the picofec_board fixture, as for `picofec --board`",
    )
    parser.addini(_NAME, "the default for --picofec-board, after PICOFEC_BOARD")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", f"{_NAME}(silicon=False): skip without a board, or without a real one"
    )
    spec = config.getoption(_NAME) or os.environ.get("PICOFEC_BOARD") or config.getini(_NAME)
    config.stash[_SPEC] = "" if spec.lower() == "none" else spec


def pytest_report_header(config: pytest.Config) -> str | None:
    spec = config.stash[_SPEC]
    return f"picofec {__version__}, board: {spec}" if spec else None


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    """Only one process can have the board: `--dist loadgroup` keeps its tests together."""
    if config.pluginmanager.hasplugin("xdist"):
        for item in items:
            if _NAME in getattr(item, "fixturenames", ()) or item.get_closest_marker(_NAME):
                item.add_marker(pytest.mark.xdist_group(_NAME))


def pytest_runtest_setup(item: pytest.Item) -> None:
    spec = item.config.stash[_SPEC]
    for marker in item.iter_markers(_NAME):
        if not spec:
            pytest.skip(_NO_BOARD)
        if marker.kwargs.get("silicon") and spec.lower().startswith(("virtual", "emulated")):
            pytest.skip(f"needs a real board, and this run has {spec}")


@pytest.fixture(scope="session")
def _picofec_connection(
    pytestconfig: pytest.Config, record_testsuite_property: Callable[[str, object], None]
) -> Iterator["Board"]:
    from picofec.boards.target import connect

    if not pytestconfig.stash[_SPEC]:
        pytest.skip(_NO_BOARD)
    try:
        board = connect(pytestconfig.stash[_SPEC])
    except PicofecError as error:  # a board that was asked for and is missing is no reason to skip
        raise pytest.fail.Exception(str(error), pytrace=False) from None
    with board:
        facts = {"version": __version__, "board": board.name, **asdict(board.identity)}
        for key, value in facts.items():
            record_testsuite_property(f"picofec_{key}", value)
        yield board


@pytest.fixture
def picofec_board(_picofec_connection: "Board", request: pytest.FixtureRequest) -> "Board":
    """The board of --picofec-board, connected once for the whole run."""
    request.node.user_properties.append((_NAME, _picofec_connection.describe()))
    return _picofec_connection


def pytest_terminal_summary(terminalreporter: pytest.TerminalReporter) -> None:
    used = {
        value
        for reports in terminalreporter.stats.values()
        for report in reports
        for key, value in getattr(report, "user_properties", ())
        if key == _NAME
    }
    for description in sorted(used):
        terminalreporter.write_line(f"picofec board: {description}")
