"""The report of a test run as JUnit XML."""

import os
import re
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, NamedTuple, Self
from xml.etree import ElementTree

from picofec import files
from picofec.errors import PicofecError

if TYPE_CHECKING:
    from picofec.boards.board import Board
    from picofec.verification.selftest import Result

_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Suite(NamedTuple):
    """The words in which a command reports."""

    command: str
    run: str  # as the subject of a sentence
    tested: str  # likewise


class Case(NamedTuple):
    classname: str
    name: str
    seconds: float = 0.0
    mismatch: str = ""
    error: str = ""


_SELFTEST = Suite("selftest", "the selftest", "the board")


class Writer:
    """Collects cases. However its `with` block ends, the file is a report of this run.

    A file is also written at the start and after each case, with an error that says that the run
    is unfinished, since a process that is killed cannot write one. A stream is written only once.
    """

    def __init__(
        self, suite: Suite, path: str | Path | None, reword: Callable[[str], str] = str
    ) -> None:
        """With no `path` nothing is written. The error that ends a run goes through `reword`."""
        self.properties: dict[str, str] = {}
        self._cases: list[Case] = []
        self._suite, self._path, self._reword = suite, path, reword
        self._unfinished = f"{suite.run} is still running, or was killed"
        self._stream: BinaryIO | None = None
        self._opened = ExitStack()

    def add_case(self, case: Case) -> None:
        self._cases.append(case)
        if not self._stream:
            self._write(self._unfinished)

    def __enter__(self) -> Self:
        if self._path and _is_stream(self._path):
            self._stream = self._opened.enter_context(files.writing(self._path))
        elif self._path:
            real = os.path.realpath(self._path)  # /dev/stdout leads there only until it is replaced
            self._write(self._unfinished)
            self._path = real
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        lesser = (OSError, PicofecError) if error else ()  # they must not hide what ended the run
        with suppress(*lesser), self._opened:
            self._write(self._explain(error) if error else "")

    def _explain(self, error: BaseException) -> str:
        if isinstance(error, KeyboardInterrupt | SystemExit):
            return f"{self._suite.run} was interrupted"
        return self._reword(str(error)) if isinstance(error, PicofecError) else repr(error)

    def _write(self, error: str) -> None:
        if self._stream:
            self._stream.write(_as_xml(self._suite, self._cases, self.properties, error))
        elif self._path:
            files.write_bytes(self._path, _as_xml(self._suite, self._cases, self.properties, error))


class Report(Writer):
    """The selftest's."""

    def __init__(self, path: str | Path | None, reword: Callable[[str], str] = str) -> None:
        super().__init__(_SELFTEST, path, reword)
        self.results: list[Result] = []

    def describe(self, board: "Board", left_out: str = "") -> None:
        self.properties = {"board": board.name, **asdict(board.identity)}
        if left_out:
            self.properties["left_out"] = left_out

    def add(self, result: "Result") -> None:
        self.results.append(result)
        self.add_case(_case_of(result))


def _case_of(result: "Result") -> Case:
    return Case(result.engine, result.name, result.seconds, result.mismatch, result.error)


def _is_stream(path: str | Path) -> bool:
    is_special = os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))
    return is_special or str(path) == files.STANDARD_STREAM


def as_junit(results: "Sequence[Result]", properties: dict[str, str], error: str = "") -> bytes:
    """The report as JUnit XML. An `error` that ended the run becomes one more case."""
    return _as_xml(_SELFTEST, [*map(_case_of, results)], properties, error)


def _as_xml(words: Suite, results: Sequence[Case], properties: dict[str, str], error: str) -> bytes:
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(
        root,
        "testsuite",
        name=f"picofec {words.command}",
        tests=str(len(results) + bool(error)),
        failures=str(sum(bool(result.mismatch) for result in results)),
        errors=str(sum(bool(result.error) for result in results) + bool(error)),
        time=f"{sum(result.seconds for result in results):.3f}",
    )
    listed = ElementTree.SubElement(suite, "properties")
    for name, value in properties.items():
        ElementTree.SubElement(listed, "property", name=name, value=value)
    for result in results:
        case = ElementTree.SubElement(
            suite,
            "testcase",
            classname=result.classname,
            name=result.name,
            time=f"{result.seconds:.3f}",
        )
        if result.mismatch:
            message = f"{words.tested} disagrees with the reference"
            ElementTree.SubElement(case, "failure", message=message).text = result.mismatch
        if result.error:
            ElementTree.SubElement(case, "error", message=result.error)
    if error:
        case = ElementTree.SubElement(
            suite, "testcase", classname=words.command, name="the whole run"
        )
        ElementTree.SubElement(case, "error", message=error)
    ElementTree.indent(root)
    report = ElementTree.tostring(root, "unicode", xml_declaration=True)
    return _NOT_XML.sub("?", report).encode()
