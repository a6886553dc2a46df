"""The results of a sweep as JSON and CSV."""

import csv
import io
import json
import os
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
    data = files.read_bytes(path, _MAX_FILE)
    try:
        facts = json.loads(data)
        ours, version = facts["format"] == FORMAT, int(facts["version"])
        if ours and version <= VERSION:
            points = [_point(each) for each in facts["points"]]
            return Results(int(facts["seed"]), points, bool(facts["complete"]))
    except (ValueError, LookupError, TypeError, OverflowError, RecursionError):
        ours = False
    if ours:
        raise InputError(
            f"{path} has version {version} of the format, and this picofec reads up to "
            f"version {VERSION}. Upgrade picofec"
        )
    raise InputError(f"{path} is not what `picofec sweep --out FILE.json` writes")


def _point(facts: dict[str, Any]) -> Point:
    given = {}
    for name, kind in get_type_hints(Point).items():
        value = given[name] = facts[name]
        if isinstance(value, int) and isinstance(0.0, kind):
            given[name] = float(value)
        elif not isinstance(value, kind):
            raise TypeError(name)
    json.dumps(given, allow_nan=False)
    return Point(**given)


def _cell(value: object) -> object:
    """Text that a spreadsheet would take for a formula is marked as text."""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return value
