"""picofec serve"""

import asyncio
import signal
import sys
from typing import Annotated

from typer import Option

from picofec.cli import options, output


def serve(
    board: Annotated[
        list[str] | None, Option("--board", metavar="BOARD", help=options.BOARD_HELP)
    ] = None,
    listen: Annotated[
        str, Option(metavar="HOST:PORT", help="Port 0 takes a free one.")
    ] = "127.0.0.1:50051",
    as_json: options.Json = False,
) -> None:
    """Serve boards over gRPC, until SIGINT or SIGTERM."""
    from picofec.boards.target import targets
    from picofec.service.server import serving

    boards = targets(board or [options.board_or_default(None)], options.board_timeout())

    async def run() -> None:
        stop = asyncio.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, stop.set)
        async with serving(boards, listen, drain=10) as service:
            names = [slot.name for slot in service.pool.slots] or ["none"]
            facts = {"listen": service.address, "boards": names}
            output.report(as_json, facts, f"listening on {service.address} with {', '.join(names)}")
            sys.stdout.flush()
            await stop.wait()

    asyncio.run(run())
