"""What an unfinished sweep has done, kept in the user's cache until a rerun finishes it."""

import hashlib
import json
import os
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import astuple
from pathlib import Path

import numpy as np

from picofec import __version__, files
from picofec.errors import InputError
from picofec.simulation.transmit import draw_seed
from picofec.sweeps.tally import Count, Tally
from picofec.sweeps.task import Task


def folder() -> Path:
    cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(cache) / "picofec" / "sweeps"


class Checkpoint:
    """The file is named after all that decides the counts, so other settings never meet it."""

    def __init__(self, tasks: Sequence[Task], seed: int | None, verifier: str = "") -> None:
        """Without a `seed`, that of the unfinished sweep is taken, or else one is drawn."""
        points = [
            (t.code.spec, t.channel.spec, t.length, t.method, t.frames, t.errors, t.packets)
            for t in tasks
        ]
        settings = repr((__version__, np.__version__, seed, verifier, points))
        self.path = folder() / f"{_digest(settings)}.json"
        self.seed = draw_seed() if seed is None else seed
        self.tallies: dict[int, dict[str, Tally]] = defaultdict(dict)  # by the number of the task
        with suppress(OSError, ValueError):  # none, or a damaged one: start afresh
            self._load()
        self.resumed = bool(self.tallies)
        self.trouble: str | None = None  # why the last `save` failed

    def save(self) -> None:
        """A cache that cannot be written does not end a sweep."""
        rows = [
            (number, key, *astuple(tally))
            for number, tallies in self.tallies.items()
            for key, tally in tallies.items()
        ]
        text = json.dumps([self.seed, rows])
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            files.write_bytes(self.path, f"{_digest(text)}\n{text}".encode())
            self.trouble = None
        except (OSError, InputError) as error:
            self.trouble = str(error)

    def discard(self) -> None:
        with suppress(OSError):
            self.path.unlink()

    def _load(self) -> None:
        digest, text = self.path.read_text().split("\n")
        if digest == _digest(text):
            self.seed, rows = json.loads(text)
            for number, key, chunks, frames, size_squares, counts, *slips in rows:
                sums = tuple(Count(*count) for count in counts)
                self.tallies[number][key] = Tally(chunks, frames, size_squares, sums, *slips)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:32]
