"""The command line. A command parses and prints; it imports what does the work when it runs."""

import atexit
import gc
import io
import logging
import os
import re
import signal
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from picofec import __version__
from picofec.cli import (
    advise,
    bench,
    boards,
    check_digit,
    codes,
    compress,
    conform,
    crc,
    decode,
    decompress,
    encode,
    entropy,
    explain,
    export,
    flash,
    identify,
    info,
    inspect,
    line,
    output,
    pipe,
    probe,
    receive_file,
    selftest,
    send,
    send_file,
    serve,
    sweep,
)
from picofec.errors import PicofecError

_BROKEN_PIPE = 141  # as a shell reports SIGPIPE. Typer's 1 would mean damaged data

app = typer.Typer(
    add_completion=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _add(command: Callable[..., None], **settings: bool) -> None:
    """List a command with the whole of its first sentence, which Typer would truncate."""
    summary = re.split(r"(?<=\.)\s", command.__doc__ or "")[0]
    app.command(short_help=summary, context_settings=settings)(command)


for command in (
    *(send.send, encode.encode, decode.decode, crc.crc, identify.identify, codes.codes),
    *(info.info, sweep.sweep, advise.advise, explain.explain, inspect.inspect),
    *(send_file.send_file, receive_file.receive_file),
    *(probe.probe, pipe.pipe, line.line, export.export),
    *(serve.serve, boards.boards, flash.flash, selftest.selftest, bench.bench),
    conform.conform,
    *(entropy.entropy, compress.compress, decompress.decompress),
):
    _add(command)
# A number as it is printed can start with a dash: PZN -4908802.
_add(check_digit.check_digit, ignore_unknown_options=True)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"picofec {__version__}")
        raise typer.Exit


@app.callback()
def picofec(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Forward error correction (FEC) and CRCs for microcontrollers: choose, test and export a code.

    Results from a board are checked bit for bit against the reference, the same codes on this
    computer. The default board is virtual, so no hardware is needed.

    Exit status: 0 success, 1 damaged or invalid data, 2 wrong usage or input, 3 no board, port or
    service, 4 a board or your codec disagrees with the reference.
    """


def _leave_ascii_locale() -> None:
    """Start again in Python's UTF-8 mode, since ASCII would turn each letter typed into its bytes.

    That is the only way to get both the arguments and the names of files right.
    """
    arguments = sys.argv[1:]
    is_own_process = bool(arguments) and sys.orig_argv[-len(arguments) :] == arguments
    if sys.getfilesystemencoding() == "ascii" and is_own_process and "utf8" not in sys._xoptions:
        os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])


def main() -> None:
    _leave_ascii_locale()
    # gRPC reads these when it is imported. Its own complaints would repeat ours, less clearly.
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    os.environ.setdefault("GRPC_ENABLE_FORK_SUPPORT", "0")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are too small to share out
    logging.getLogger("picofec").addHandler(logging.NullHandler())
    # Collecting while numpy and gRPC are imported, and again at exit, costs a short command 0.1 s.
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    if sys.stderr is None:  # it is closed, and `print` would take standard output for it
        sys.stderr = io.StringIO()
    if isinstance(sys.stdout, io.TextIOWrapper):
        # The encoding may lack a user's letters, and a file's name may be no valid text.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with output.showing_warnings():
            app(prog_name="picofec")
    except SystemExit as end:
        cause = end.__context__  # what Typer has dealt with in its own way
        if isinstance(cause, BrokenPipeError):
            sys.exit(_BROKEN_PIPE)
        if usage_error := getattr(cause, "format_message", None):
            output.report_error(usage_error())
        raise
    except PicofecError as error:
        output.fail(str(error), error.exit_status)
    except OSError as error:
        output.fail(f"{error.filename or 'input or output'}: {error.strerror or error}", 2)
