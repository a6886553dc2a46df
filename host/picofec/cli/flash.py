"""`picofec flash`"""

from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, Annotated

from typer import Option

from picofec.cli import options, output

if TYPE_CHECKING:
    from picofec.flashing import Flashed

_BOARD_HELP = "auto (the default), id:SERIAL, a device or a pyserial URL."


def flash(
    board: Annotated[str | None, Option("--board", metavar="BOARD", help=_BOARD_HELP)] = None,
    remove: Annotated[
        bool, Option("--remove", help="Remove the firmware, and restore the board's main.py.")
    ] = False,
    source: Annotated[
        bool, Option("--source", help="Install .py files, even where .mpy would load.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Install the firmware on a board that runs MicroPython.

    A main.py of your own is kept as a backup. If the command is interrupted, run it again.
    """
    from picofec.flashing import flash

    spec, timeout = options.board_or_default(board, "auto"), options.board_timeout()
    outcome = flash(spec, source, partial(output.progress, "flashing"), timeout, remove=remove)
    facts = asdict(outcome)
    facts |= facts.pop("changes")
    output.report(as_json, {"board": facts.pop("device")} | facts, _describe(outcome))


def _describe(outcome: "Flashed") -> str:
    changes = outcome.changes
    rows = [("board", f"{outcome.device} ({outcome.machine}, MicroPython {outcome.micropython})")]
    if outcome.firmware:
        counts = f"{len(changes.written)} written, {len(changes.unchanged)} unchanged"
        rows.append(("files", f"{counts}, {len(changes.deleted)} deleted"))
        rows.append(("firmware", f"{outcome.firmware}, as {outcome.form}: the agent answers"))
    elif changes.deleted or changes.restored:
        rows.append(("firmware", f"removed, {len(changes.deleted)} files deleted"))
    else:
        rows.append(("firmware", "not installed: nothing to remove"))
    if changes.restored:
        rows.append(("main.py", f"restored from {changes.restored}"))
    if changes.backups:
        rows.append(("backups", ", ".join(changes.backups)))
    return output.table(rows)
