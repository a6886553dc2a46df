"""Plants one small fault at a time in `firmware/fec`, and sees what catches it.

See docs/internals/verification.md. The checkout is left alone: each mutant lives in a copy.
"""

import argparse
import ast
import os
import random
import shutil
import signal
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_DATA = "catalogue.py"  # which a test compares with the host's in full
_SWAPS: dict[type[ast.AST], type[ast.AST]] = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Add,
    ast.FloorDiv: ast.Mult,
    ast.LShift: ast.RShift,
    ast.RShift: ast.LShift,
    ast.Mod: ast.FloorDiv,
    ast.BitAnd: ast.BitOr,
    ast.BitOr: ast.BitAnd,
    ast.BitXor: ast.BitOr,
    ast.And: ast.Or,
    ast.Or: ast.And,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
    ast.Lt: ast.LtE,
    ast.LtE: ast.Lt,
    ast.Gt: ast.GtE,
    ast.GtE: ast.Gt,
    ast.Is: ast.IsNot,
    ast.IsNot: ast.Is,
    ast.In: ast.NotIn,
    ast.NotIn: ast.In,
}
_SELFTEST = """
from picofec.boards.target import connect
from picofec.verification.selftest import PACKET_SPECS, SPECS, prove
with connect("virtual", timeout=120) as board:
    assert all(result.passed for spec in SPECS for result in prove(board, spec))
    framed = (prove(board, spec, packets=True) for spec in PACKET_SPECS)
    assert all(result.passed for results in framed for result in results)
"""
_PYTEST = "-m", "pytest", "-xq", "-n0", "-m", "not emulated"
_CONTRACT = "test_contract"  # by far the slowest of the firmware's tests
_LIKELIEST = {"thumb": "test_thumb", "kernels/linear": "test_thumb", "pio/": "test_sharing"}
# Seconds of CPU time for any one process, which ends a mutant that loops however busy the machine.
_SELFTEST_SECONDS, _TESTS_SECONDS = 20, 100
_TIMEOUT = 1800  # seconds on the clock, for one that blocks


@dataclass(frozen=True)
class Mutant:
    """One expression or statement of a file, and what stands in its place."""

    path: Path
    node: ast.expr | ast.stmt
    text: str

    def source(self) -> bytes:
        lines, node = self.path.read_bytes().splitlines(keepends=True), self.node
        assert node.end_lineno
        before = b"".join(lines[: node.lineno - 1]) + lines[node.lineno - 1][: node.col_offset]
        after = b"".join(lines[node.end_lineno - 1 :])[node.end_col_offset :]
        text = f"({self.text})" if isinstance(node, ast.expr) else self.text
        return before + text.encode() + after

    def __str__(self) -> str:
        place = f"{self.path.relative_to(ROOT)}:{self.node.lineno}:{self.node.col_offset}"
        return f"{place}  {ast.unparse(self.node)}  ->  {self.text}"


def mutants() -> Iterator[Mutant]:
    """Every swapped operator, constant off by one, dropped `not` and dropped call."""
    for path in sorted((ROOT / "firmware" / "fec").rglob("*.py")):
        if path.name != _DATA:
            for node in _running(ast.parse(path.read_text())):
                if isinstance(node, ast.expr | ast.stmt) and (changed := _changed(node)):
                    yield Mutant(path, node, ast.unparse(changed))


def _running(node: ast.AST) -> Iterator[ast.AST]:
    """The nodes below `node`, without those that only a type checker or a reader sees."""
    for name, value in ast.iter_fields(node):
        for child in value if isinstance(value, list) else [value]:
            skipped = name in ("annotation", "returns") or isinstance(child, ast.Raise)
            if isinstance(child, ast.AST) and not skipped and not _is_for_typing(child):
                yield child
                yield from _running(child)


def _is_for_typing(node: ast.AST) -> bool:
    return ast.unparse(node).startswith(("TYPE_CHECKING", "if TYPE_CHECKING"))


def _changed(node: ast.expr | ast.stmt) -> ast.AST | None:
    match node:
        case ast.BinOp() | ast.BoolOp() | ast.AugAssign() if type(node.op) in _SWAPS:
            return _with(node, op=_SWAPS[type(node.op)]())
        case ast.Compare(ops=[first, *others]):
            return _with(node, ops=[_SWAPS[type(first)](), *others])
        case ast.Constant(value=bool(value)):
            return ast.Constant(not value)
        case ast.Constant(value=int(value)):
            return ast.Constant(value + 1)
        case ast.UnaryOp(op=ast.Not()):
            return node.operand
        case ast.Expr(value=ast.Call()):
            return ast.Pass()
    return None


def _with(node: ast.AST, **fields: object) -> ast.AST:
    changed = copy(node)
    vars(changed).update(fields)
    return changed


def catcher(mutant: Mutant | None, quick: bool = False) -> str:
    """What first fails on a copy of the project with this fault: selftest, tests, or nothing."""
    with tempfile.TemporaryDirectory() as folder:
        project = Path(folder)
        for part in ("firmware", "host", "hw", "docs", "tests", "benchmarks"):
            shutil.copytree(ROOT / part, project / part)
        shutil.copy(ROOT / "pyproject.toml", project)
        if mutant:
            (project / mutant.path.relative_to(ROOT)).write_bytes(mutant.source())
        if not _passes(["-c", _SELFTEST], project, _SELFTEST_SECONDS):
            return "selftest"
        tests = _test_files(mutant, quick)
        return "nothing" if _passes([*_PYTEST, *tests], project, _TESTS_SECONDS) else "tests"


def _test_files(mutant: Mutant | None, quick: bool) -> list[str]:
    """The firmware's tests, in the order that is likely to fail soonest."""
    first = [name for part, name in _LIKELIEST.items() if mutant and part in mutant.path.as_posix()]
    names = [path.stem for path in sorted((ROOT / "tests" / "firmware").glob("test_*.py"))]
    names = [*first, *(name for name in names if name not in (*first, _CONTRACT))]
    return [f"tests/firmware/{name}.py" for name in (names if quick else [*names, _CONTRACT])]


def _passes(arguments: list[str], project: Path, seconds: int) -> bool:
    with subprocess.Popen(
        [
            "sh",
            "-c",
            f'ulimit -c 0; ulimit -t {seconds}; exec "$@"',
            "-",
            sys.executable,
            *arguments,
        ],
        cwd=project,
        env=os.environ | {"PYTHONPATH": str(project / "host"), "OPENBLAS_NUM_THREADS": "1"},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    ) as process:
        try:
            return process.wait(_TIMEOUT) == 0
        except subprocess.TimeoutExpired:
            return False
        finally:
            with suppress(ProcessLookupError):  # with a script that the mutant keeps looping
                os.killpg(process.pid, signal.SIGKILL)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sample", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--only", type=int, nargs="+", help="these numbers of the sample")
    parser.add_argument("--quick", action="store_true", help="without the contract suite")
    arguments = parser.parse_args()
    every = list(mutants())
    sample = random.Random(arguments.seed).sample(every, min(arguments.sample, len(every)))
    chosen = {number: sample[number] for number in arguments.only or range(len(sample))}
    if (caught_by := catcher(None, arguments.quick)) != "nothing":
        sys.exit(f"the sound firmware fails the {caught_by}, so that no mutant can be tested")
    counts: Counter[str] = Counter()
    with ThreadPoolExecutor(arguments.jobs) as pool:
        catchers = pool.map(lambda mutant: catcher(mutant, arguments.quick), chosen.values())
        for number, caught_by in zip(chosen, catchers, strict=True):
            counts[caught_by] += 1
            print(f"{number:3} {caught_by:8}  {chosen[number]}", flush=True)
    print(f"{len(chosen)} of {len(every):,} mutants: {dict(counts)}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
