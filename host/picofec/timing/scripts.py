"""Running the scripts of firmware/bench/ on a board, each on a fresh heap."""

import ast
import json
import os
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from picofec.boards import discovery, emulated, target, virtual
from picofec.boards.firmware import firmware_dir
from picofec.boards.protocol import LinkError
from picofec.errors import UnavailableError
from picofec.flashing.repl import PATIENCE, Repl

_SIMULATED_TIMEOUT = 600.0  # seconds: a simulated board shares this computer with other work
_RUNTIME = "import sys; it = sys.implementation; print(it.name, *it.version[:3])"

Readings = dict[str, dict[str, float]]  # what a script tells, by the work that it timed


@dataclass(frozen=True)
class Host:
    """A board that runs scripts."""

    name: str
    runtime: str
    is_chip: bool  # real or emulated: it counts cycles, where the virtual board has only a clock
    is_emulated: bool
    execute: Callable[[str], str]

    @property
    def unit(self) -> str:
        return "cycles" if self.is_chip else "ns"

    def run(self, script: str, *arguments: object) -> Readings:
        return _readings(self.execute(_program(script, arguments)))


@contextmanager
def opened(spec: str, timeout: float | None = None) -> Iterator[Host]:
    """The board that `spec` names. A real one runs its agent again afterwards."""
    spec = target.Target(spec, timeout).spec  # refuses a wrong name or timeout
    kind, _, image = spec.partition(":")
    if kind.lower() == "virtual":
        yield _virtual(timeout or _SIMULATED_TIMEOUT)
    elif kind.lower() == "emulated":
        with emulated.start(os.path.expanduser(image) or None) as child:
            yield _chip(child.description, child.device, timeout or _SIMULATED_TIMEOUT, True)
    else:
        device, timeout = discovery.locate(spec), timeout or PATIENCE
        answers = True
        try:
            yield _chip(device, device, timeout, False)
        except LinkError:
            answers = False
            raise
        finally:
            if answers:
                with suppress(LinkError), Repl(device, timeout) as repl:
                    repl.restart()


def run_virtual(script: str, *arguments: object) -> Readings:
    """For what only the virtual board can count. Any interpreter will do."""
    return _readings(_execute_virtual(_program(script, arguments), _SIMULATED_TIMEOUT))


def source(path: str) -> str:
    """A file of the firmware without its docstrings and comments, which a board need not read."""
    tree = ast.parse((firmware_dir() / path).read_text(encoding="utf-8"))
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.FunctionDef) and ast.get_docstring(node):
            node.body[0] = ast.Pass()
    return ast.unparse(tree) + "\n"


def _program(script: str, arguments: tuple[object, ...]) -> str:
    return source("bench/timing.py") + source(f"bench/{script}.py") + f"main(*{arguments!r})\n"


def _readings(printed: str) -> Readings:
    try:
        return dict(json.loads(line) for line in printed.splitlines())
    except (TypeError, ValueError):
        raise LinkError(
            "the board's figures are garbled. Check the cable, and that boot.py starts nothing "
            "that prints"
        ) from None


def _chip(name: str, device: str, timeout: float, is_emulated: bool) -> Host:
    def execute(program: str) -> str:
        with Repl(device, timeout) as repl:
            return repl.run(program)

    with Repl(device, timeout) as repl:
        facts = repl.facts()
    if facts.firmware is None:
        raise UnavailableError(f"{name} has no picofec firmware to time. Run `picofec flash`")
    runtime = f"{facts.machine}, MicroPython {'.'.join(map(str, facts.micropython))}"
    return Host(name, runtime, True, is_emulated, execute)


def _virtual(timeout: float) -> Host:
    interpreter, *version = _execute_virtual(_RUNTIME, timeout).split()
    if interpreter != "micropython":
        raise UnavailableError(
            "the virtual board runs on CPython here, whose times say nothing about MicroPython. "
            'Unset PICOFEC_INTERPRETER or put `micropython` on PATH, or use `board="emulated"`'
        )
    runtime = f"MicroPython {'.'.join(version)}"
    return Host("virtual", runtime, False, False, lambda text: _execute_virtual(text, timeout))


@contextmanager
def virtual_command(program: str) -> Iterator[list[str]]:
    """The command that runs `program` on the virtual board, in place of the agent."""
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "bench.py")
        script.write_text(program, encoding="utf-8")
        yield virtual.command(script)


def _execute_virtual(program: str, timeout: float) -> str:
    try:
        with virtual_command(program) as line:
            done = subprocess.run(line, input="", capture_output=True, text=True, timeout=timeout)
    except subprocess.TimeoutExpired:
        raise UnavailableError(
            f"the virtual board did not finish in {timeout:g} s. Give it more seconds with "
            "PICOFEC_TIMEOUT, or in Python with the argument timeout"
        ) from None
    if done.returncode:
        cause = (done.stdout + done.stderr).strip().rpartition("\n")[2]
        raise UnavailableError(f"the virtual board failed with {cause}. Install picofec again")
    return done.stdout
