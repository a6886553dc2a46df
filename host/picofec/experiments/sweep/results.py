"""The results of a sweep as JSON and CSV."""

import csv
import io
import json
import os
import sys
from dataclasses import asdict, astuple, dataclass, fields
from pathlib import Path
from typing import Any, get_type_hints

from picofec import __version__, files
from picofec.errors import InputError, quote
from picofec.experiments.sweep.point import Point

FORMAT, VERSION = "picofec-sweep", 1
_MAX_FILE = 64 * 1024 * 1024  # bytes


@dataclass(frozen=True)
class Results:
    seed: int
    points: list[Point]
    complete: bool = True

    def facts(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "version": VERSION,
            "picofec": __version__,
            "seed": self.seed,
            "complete": self.complete,
            "points": [asdict(point) for point in self.points],
        }

    def as_csv(self) -> str:
        text = io.StringIO()
        writer = csv.writer(text)
        writer.writerow([*(field.name for field in fields(Point)), "seed"])
        writer.writerows([*map(_cell, astuple(point)), self.seed] for point in self.points)
        return text.getvalue()

    def write(self, path: str) -> None:
        """As the name's ending says. Standard output gets CSV."""
        as_json = path.lower().endswith(".json")
        text = json.dumps(self.facts(), indent=2) + "\n" if as_json else self.as_csv()
        files.write_bytes(path, text.encode())


def require_format(path: str) -> None:
    if path != files.STANDARD_STREAM and not path.lower().endswith((".json", ".csv")):
        raise InputError(f"cannot tell the format of {quote(path)}. End it in .json or .csv")


def require_writable(path: str) -> None:
    """Better now than after an hour's work."""
    if os.path.isdir(path):
        raise InputError(f"cannot write {path}: it is a folder")
    if not (os.path.isdir(folder := Path(path).parent) and os.access(folder, os.W_OK)):
        raise InputError(f"cannot write {path}: {folder} is no folder that can be written to")


def read(path: str) -> Results:
    """The results in a JSON file."""
    try:
        facts = json.loads(files.read_bytes(path, _MAX_FILE))
        if _taken(facts, "format", str) != FORMAT:
            raise _MalformedError(f"its `format` is {quote(facts['format'])}")
        if (version := _taken(facts, "version", int)) > VERSION:
            raise InputError(
                f"{path} has version {version} of the format, and this picofec reads up to "
                f"version {VERSION}. Upgrade picofec"
            )
        listed = enumerate(_taken(facts, "points", list), 1)
        points = [_point(each, f"point {number}") for number, each in listed]
        return Results(_taken(facts, "seed", int), points, _taken(facts, "complete", bool))
    except InputError:
        raise
    except json.JSONDecodeError as error:
        cause = f"it is no JSON at line {error.lineno}, column {error.colno}"
    except (ValueError, RecursionError):
        cause = "it is no JSON"
    except _MalformedError as error:
        cause = str(error)
    raise InputError(f"{path} is not what `picofec sweep --out FILE.json` writes: {cause}")


class _MalformedError(Exception):
    """Names the key that is missing or wrong."""


def _point(facts: object, where: str) -> Point:
    kinds = get_type_hints(Point).items()
    return Point(**{key: _taken(facts, key, kind, where) for key, kind in kinds})


def _taken(facts: object, key: str, kind: Any, where: str = "it") -> Any:
    if not isinstance(facts, dict) or key not in facts:
        raise _MalformedError(f"{where} has no `{key}`")
    value = facts[key]
    if isinstance(value, int | float) and isinstance(0.0, kind):
        if abs(value) <= sys.float_info.max:
            return float(value)
    elif isinstance(value, kind):
        return value
    raise _MalformedError(f"{where} cannot have {quote(json.dumps(value))} as its `{key}`")


def _cell(value: object) -> object:
    """Text that a spreadsheet would take for a formula is marked as text."""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return value
