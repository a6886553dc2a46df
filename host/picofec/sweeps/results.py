"""The results of a sweep as JSON, as CSV and as a plot."""

import csv
import io
import json
import os
import sys
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_type_hints

from picofec import __version__, files
from picofec.errors import InputError, quote
from picofec.sweeps import plot as plotting
from picofec.sweeps.point import Point
from picofec.verification.verdict import Verdict

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT, VERSION = "picofec-sweep", 1
_SINCE_PACKETS = "packets", "dropped", "inserted"  # the keys of a point that 0.1.0 did not write
_MAX_FILE = 64 * 1024 * 1024  # bytes


@dataclass(frozen=True)
class Results:
    """What `picofec.sweep` found.

    >>> import picofec, tempfile
    >>> found = picofec.sweep("repeat:3", "bsc:0.1", frames=500, seed=1)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     found.save(f"{folder}/sweep.json")
    ...     Results.load(f"{folder}/sweep.json").points == found.points
    True
    """

    seed: int  # give it again for the same counts
    points: list[Point]  # code after code, each over every channel
    complete: bool = True  # false after Ctrl-C, or if the board disagreed
    verdict: Verdict | None = None  # on the board's part. A file does not keep it

    def facts(self) -> dict[str, Any]:
        """The content of the JSON file."""
        return {
            "format": FORMAT,
            "version": VERSION,
            "picofec": __version__,
            "seed": self.seed,
            "complete": self.complete,
            "points": [asdict(point) for point in self.points],
        }

    def as_csv(self) -> str:
        """The content of the CSV file: a row for each point."""
        text = io.StringIO()
        writer = csv.writer(text)
        first = [field.name for field in fields(Point) if field.name not in _SINCE_PACKETS]
        writer.writerow(columns := [*first, "seed", *_SINCE_PACKETS])
        rows = (asdict(point) | {"seed": self.seed} for point in self.points)
        writer.writerows([_cell(row[column]) for column in columns] for row in rows)
        return text.getvalue()

    def save(self, path: str | Path) -> None:
        """Write the points to a file.

        Args:
            path: A name that ends in .json gets JSON, which `load` reads. Any other gets CSV.
        """
        as_json = Path(path).name.lower().endswith(".json")
        text = json.dumps(self.facts(), indent=2) + "\n" if as_json else self.as_csv()
        files.write_bytes(path, text.encode())

    write = save  # its released name

    def plot(self, path: str | Path | None = None) -> "Figure":
        """The three rates beside the theory, as a matplotlib figure.

        Args:
            path: Also write it to this .png, .svg or .pdf file.
        """
        return plotting.figure(self.points) if path is None else plotting.draw(self.points, path)

    @staticmethod
    def load(path: str | Path) -> "Results":
        """The results that were saved as JSON.

        Args:
            path: The file.
        """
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


read = Results.load  # its released name


def require_outputs(out: str | Path | None, plot: str | Path | None) -> None:
    """Refuse files that cannot be written: better now than after an hour's work."""
    if out and out != files.STANDARD_STREAM:
        require_format(os.fspath(out))
        require_writable(out)
    if plot:
        plotting.require_format(plot)
        require_writable(plot)


def write_outputs(found: Results, out: str | Path | None, plot: str | Path | None) -> None:
    if out:
        found.save(out)
    if plot:
        found.plot(plot)


def require_format(path: str) -> None:
    if path != files.STANDARD_STREAM and not path.lower().endswith((".json", ".csv")):
        raise InputError(f"cannot tell the format of {quote(path)}. End it in .json or .csv")


def require_writable(path: str | Path) -> None:
    if os.path.isdir(path):
        raise InputError(f"cannot write {path}: it is a folder")
    if not (os.path.isdir(folder := Path(path).parent) and os.access(folder, os.W_OK)):
        raise InputError(f"cannot write {path}: {folder} is no folder that can be written to")


class _MalformedError(Exception):
    """Names the key that is missing or wrong."""


def _point(facts: object, where: str) -> Point:
    kinds = get_type_hints(Point).items()
    if isinstance(facts, dict):
        facts = {key: getattr(Point, key) for key in _SINCE_PACKETS} | facts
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
