"""What many tests need: the worked examples, the command line, and random bits."""

import contextlib
import functools
import io
import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
import typer

from picofec import cli

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = json.loads((ROOT / "tests" / "data" / "worked_examples.json").read_text())
PICOFEC = [sys.executable, "-m", "picofec"]

# Building the tree of commands takes longer than most of them do.
typer.main.get_command = functools.cache(typer.main.get_command)


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def picofec(*arguments, stdin=b""):
    """Run a command in this process, which is quick. An unexpected exception fails the test."""
    out, err = io.TextIOWrapper(io.BytesIO(), "utf-8"), io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["picofec", *map(str, arguments)]),
        mock.patch.object(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin))),
        mock.patch.object(signal, "signal"),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        try:
            cli.main()
        except SystemExit as end:
            status = end.code or 0
    out.flush()
    return Run(status, out.buffer.getvalue().decode(errors="surrogateescape"), err.getvalue())


def picofec_process(*arguments, stdin=b"", **options):
    """Run a command as a user would."""
    command = [*PICOFEC, *map(str, arguments)]
    done = subprocess.run(command, input=stdin, capture_output=True, timeout=600, **options)
    assert b"Traceback" not in done.stderr, done.stderr.decode()
    return Run(done.returncode, done.stdout.decode(errors="surrogateescape"), done.stderr.decode())


def random_bits(seed, *shape):
    return np.random.default_rng(seed).integers(0, 2, shape, dtype=np.uint8)


def altered_firmware(folder, file, old, new):
    """A copy of the firmware with one change, for PICOFEC_FIRMWARE."""
    copy = shutil.copytree(ROOT / "firmware", folder / "firmware")
    source = (copy / file).read_text()
    assert source.count(old) == 1
    (copy / file).write_text(source.replace(old, new))
    return str(copy)
