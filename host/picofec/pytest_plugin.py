"""Hardware in the loop for pytest: fixtures for a board, its codec, a jumper and a noisy line.

pytest loads this wherever picofec is installed, so it imports next to nothing until it is used.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import asdict
from itertools import chain, count
from typing import TYPE_CHECKING, Any

import pytest

from picofec import __version__
from picofec.errors import PicofecError

if TYPE_CHECKING:
    from picofec.boards.board import Board
    from picofec.serial_tools.line import Line
    from picofec.verification.checked import CheckedCodec, CheckedWire

_NAME = "picofec_board"
_SEED = "picofec_seed"
_WHERE = pytest.StashKey[dict[str, Any]]()  # the arguments of `connect`; none without a board
_NO_BOARD = "needs a board: pass --picofec-board auto, emulated or virtual"
_FOR_A_SERVICE = {"server": "HOST:PORT", "token": "TOKEN", "tls_ca": "FILE"}


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("picofec").addoption
    add("--picofec-board", metavar="BOARD", help="the fixtures' board, as for `picofec --board`")
    for name, metavar in _FOR_A_SERVICE.items():
        flag, variable = name.replace("_", "-"), f"PICOFEC_{name.upper()}"
        meaning = f"as for `picofec --{flag}`; by default, {variable}"
        add(f"--picofec-{flag}", metavar=metavar, help=meaning)
    add("--picofec-insecure", action="store_true", help="no TLS, even beyond this machine")
    add("--picofec-wire", metavar="TX,RX", help="the GPIO pins of the fixture picofec_wire")
    add("--picofec-baud", metavar="N", type=int, help="its rate; by default 500000")
    add("--picofec-seed", metavar="N", type=int, help="repeat the noise of picofec_line")
    parser.addini(
        _NAME, "the default for --picofec-board without --picofec-server, after PICOFEC_BOARD"
    )


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", f"{_NAME}(silicon=False): skip without a board, or without a real one"
    )
    names = "board", *_FOR_A_SERVICE, "insecure"
    where = {name: config.getoption(f"picofec_{name}") or None for name in names}
    if not where["server"]:  # then a board that is named is one's own
        where["board"] = where["board"] or os.environ.get("PICOFEC_BOARD") or config.getini(_NAME)
    for name in _FOR_A_SERVICE if where["server"] or not where["board"] else ():
        where[name] = where[name] or os.environ.get(f"PICOFEC_{name.upper()}")
    unnamed = "emulated" if config.getoption("picofec_wire") else "none"
    where["board"] = where["board"] or (None if where["server"] else unnamed)
    config.stash[_WHERE] = {} if (where["board"] or "").lower() == "none" else where


def pytest_report_header(config: pytest.Config) -> str | None:
    if not (where := config.stash[_WHERE]):
        return None
    place = f" at {where['server']}" if where["server"] else ""
    return f"picofec {__version__}, board: {where['board'] or 'any'}{place}"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    """Only one process can have the board: `--dist loadgroup` keeps its tests together."""
    for item in items:
        fixtures, marked = getattr(item, "fixturenames", []), item.get_closest_marker(_NAME)
        if marked and config.stash[_WHERE].get("server") and _NAME not in fixtures:
            fixtures.append(_NAME)  # only the service can say whether its board is a real one
        if (marked or _NAME in fixtures) and config.pluginmanager.hasplugin("xdist"):
            item.add_marker(pytest.mark.xdist_group(_NAME))


def pytest_runtest_setup(item: pytest.Item) -> None:
    if item.get_closest_marker(_NAME):
        if not (where := item.config.stash[_WHERE]):
            pytest.skip(_NO_BOARD)
        _skip_simulated(item, where["board"] or "")


def _skip_simulated(item: pytest.Item, board: str) -> None:
    needs_silicon = any(marker.kwargs.get("silicon") for marker in item.iter_markers(_NAME))
    if needs_silicon and board.lower().startswith(("virtual", "emulated")):
        pytest.skip(f"needs a real board, and this run has {board}")


@pytest.fixture(scope="session")
def _picofec_connection(
    pytestconfig: pytest.Config, record_testsuite_property: Callable[[str, object], None]
) -> Iterator["Board"]:
    from picofec.service.remote import connect

    if not pytestconfig.stash[_WHERE]:
        pytest.skip(_NO_BOARD)
    try:
        board = connect(**pytestconfig.stash[_WHERE])
    except PicofecError as error:  # a board that was asked for and is missing is no reason to skip
        raise pytest.fail.Exception(str(error), pytrace=False) from None
    with board:
        facts = {"version": __version__, "board": board.name, **asdict(board.identity)}
        for key, value in facts.items():
            record_testsuite_property(f"picofec_{key}", value)
        yield board


@pytest.fixture
def picofec_board(_picofec_connection: "Board", request: pytest.FixtureRequest) -> "Board":
    """The board of --picofec-board or --picofec-server, connected once for the whole run."""
    _skip_simulated(request.node, _picofec_connection.name)
    request.node.user_properties.append((_NAME, _picofec_connection.describe()))
    return _picofec_connection


@pytest.fixture
def picofec_codec(picofec_board: "Board") -> "CheckedCodec":
    """That board's `encode`, `decode` and `checksum`, on specs and bytes.

    Each result is checked against the reference, and the test fails unless it is verified.
    """
    from picofec.verification.checked import CheckedCodec

    return CheckedCodec(picofec_board, pytest.fail)


@pytest.fixture
def picofec_wire(picofec_board: "Board", pytestconfig: pytest.Config) -> "CheckedWire":
    """That board's `send`, over the jumper of --picofec-wire and checked against the reference."""
    from picofec.verification.checked import CheckedWire
    from picofec.verification.wire import Wire, Wiring

    if not (pins := pytestconfig.getoption("picofec_wire")):
        pytest.skip("needs a jumper: pass its pins, as in --picofec-wire 6,7")
    try:
        wire = Wire(picofec_board, Wiring.of(pins, pytestconfig.getoption("picofec_baud")))
    except PicofecError as error:
        raise pytest.fail.Exception(str(error), pytrace=False) from None
    return CheckedWire(wire, pytest.fail)


@pytest.fixture
def picofec_line(request: pytest.FixtureRequest) -> Iterator[Callable[..., "Line"]]:
    """Like `picofec.line`, but the test's end closes the line, and a failure prints its seed."""
    from picofec.serial_tools.line import line
    from picofec.simulation.transmit import draw_seed

    given = request.config.getoption(_SEED)
    first = draw_seed() if given is None else given
    seeds = count(first)  # each line has noise of its own, and one option repeats them all
    with ExitStack() as lines:

        def start(*ends: Any, seed: int | None = None, **settings: Any) -> "Line":
            how = f"--picofec-seed {first}" if seed is None else f"seed={seed}"
            request.node.user_properties.append((_SEED, how))
            seed = next(seeds) if seed is None else seed
            started: Line = lines.enter_context(line(*ends, seed=seed, **settings))
            return started

        yield start


def pytest_terminal_summary(terminalreporter: pytest.TerminalReporter) -> None:
    boards, failures = set(), set()
    for report in chain.from_iterable(terminalreporter.stats.values()):
        for key, value in getattr(report, "user_properties", ()):
            if key == _NAME:
                boards.add(f"picofec board: {value}")
            elif key == _SEED and report.failed:
                failures.add(f"picofec line: {report.nodeid} failed with {value}")
    for text in sorted(boards) + sorted(failures):
        terminalreporter.write_line(text)
