"""The selftest's report as JUnit XML."""

import os
import re
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, Self
from xml.etree import ElementTree

from picofec import files
from picofec.errors import PicofecError

if TYPE_CHECKING:
    from picofec.boards.board import Board
    from picofec.verification.selftest import Result

_UNFINISHED = "the selftest is still running, or was killed"
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Report:
    """Collects results. However its `with` block ends, the file is a report of this run.

    A file is also written at the start and after each result, with an error that says that the run
    is unfinished, since a process that is killed cannot write one. A stream is written only once.
    """

    def __init__(self, path: str | Path | None, reword: Callable[[str], str] = str) -> None:
        """With no `path` nothing is written. The error that ends a run goes through `reword`."""
        self.results: list[Result] = []
        self._path, self._reword = path, reword
        self._properties: dict[str, str] = {}
        self._stream: BinaryIO | None = None
        self._opened = ExitStack()

    def describe(self, board: "Board", left_out: str = "") -> None:
        self._properties = {"board": board.name, **asdict(board.identity)}
        if left_out:
            self._properties["left_out"] = left_out

    def add(self, result: "Result") -> None:
        self.results.append(result)
        if not self._stream:
            self._write(_UNFINISHED)

    def __enter__(self) -> Self:
        if self._path and _is_stream(self._path):
            self._stream = self._opened.enter_context(files.writing(self._path))
        elif self._path:
            real = os.path.realpath(self._path)  # /dev/stdout leads there only until it is replaced
            self._write(_UNFINISHED)
            self._path = real
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        lesser = (OSError, PicofecError) if error else ()  # they must not hide what ended the run
        with suppress(*lesser), self._opened:
            self._write(self._explain(error) if error else "")

    def _explain(self, error: BaseException) -> str:
        if isinstance(error, KeyboardInterrupt | SystemExit):
            return "the selftest was interrupted"
        return self._reword(str(error)) if isinstance(error, PicofecError) else repr(error)

    def _write(self, error: str) -> None:
        if self._stream:
            self._stream.write(as_junit(self.results, self._properties, error))
        elif self._path:
            files.write_bytes(self._path, as_junit(self.results, self._properties, error))


def _is_stream(path: str | Path) -> bool:
    is_special = os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))
    return is_special or str(path) == files.STANDARD_STREAM


def as_junit(results: "Sequence[Result]", properties: dict[str, str], error: str = "") -> bytes:
    """The report as JUnit XML. An `error` that ended the run becomes one more case."""
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(
        root,
        "testsuite",
        name="picofec selftest",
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
            classname=result.engine,
            name=result.name,
            time=f"{result.seconds:.3f}",
        )
        if result.mismatch:
            message = "the board disagrees with the reference"
            ElementTree.SubElement(case, "failure", message=message).text = result.mismatch
        if result.error:
            ElementTree.SubElement(case, "error", message=result.error)
    if error:
        case = ElementTree.SubElement(suite, "testcase", classname="selftest", name="the whole run")
        ElementTree.SubElement(case, "error", message=error)
    ElementTree.indent(root)
    report = ElementTree.tostring(root, "unicode", xml_declaration=True)
    return _NOT_XML.sub("?", report).encode()
