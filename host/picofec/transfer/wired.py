"""Sending a file over a jumper, on a board of one's own and with no service."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from os.path import realpath
from typing import BinaryIO

from picofec import files
from picofec.algebra.bits import Bits
from picofec.boards import target
from picofec.boards.board import require_engine
from picofec.boards.emulated.waveform import Recorder
from picofec.channels import Channel
from picofec.codes.base import STATUSES, Code
from picofec.errors import InputError
from picofec.service.client import Outcome
from picofec.service.remote import Site
from picofec.simulation.transmit import Transmitter
from picofec.transfer import whole
from picofec.verification import characters, checks, wire
from picofec.verification.verdict import Record
from picofec.verification.wire import ENGINE, Wire, Wiring


def require_own_file(vcd: str, data: str | bytes, out: str | None) -> None:
    if vcd == files.STANDARD_STREAM or (out and realpath(vcd) == realpath(out)):
        raise InputError("`vcd=` needs a file of its own, such as wire.vcd")
    if isinstance(data, str):
        files.require_distinct(data, vcd, "`vcd=`")


@contextmanager
def connected(
    site: Site, wiring: Wiring, code: Code, channel: Channel, record: Recorder | None
) -> Iterator[Wire]:
    """The wire of the site's board. What can be refused without a board is refused first."""
    name = wire.board_for(site.board, site.server)
    require_engine(engine := site.choice["engine"])
    if engine == "cpu":
        raise InputError("on the wire, PIO does the coding. Leave out `engine=`")
    characters.bits_of(code)
    wire.require_flips(channel)
    with target.connect(name, site.timeout) as board:
        line = Wire(board, wiring, record)
        line.require_channel(channel)
        yield line


def outcomes(
    line: Wire, transmitter: Transmitter, source: BinaryIO, frame_bytes: int
) -> Iterator[Outcome]:
    """What became of each frame. Every attempt goes over the wire."""
    code, board, index = transmitter.code, line.board, 0
    most = line.frames_at_a_time(code, 8 * frame_bytes)
    for batch in whole.batches(source, frame_bytes, most):
        trial, record = transmitter.send(batch.rows()), Record()
        for frames, received, decoded in trial.rounds:
            check = line.check(code, trial.messages[frames], received, decoded)
            record.run(board, ENGINE, [checks.renumbered(check, frames)], ENGINE)
        for row, attempts in enumerate(trial.attempts.tolist()):
            verdict = record.verdict(row)
            if found := verdict.mismatch:
                details = f"{board.name} and the reference differ on the wire:\n{found.description}"
                verdict = replace(verdict, mismatch=replace(found, description=details))
            yield Outcome(
                index=index + row,
                message=Bits.from_array(trial.delivered[row]),
                status=STATUSES[trial.status[row]],
                bit_flips=int(trial.flips[row]),
                bits_sent=attempts * trial.words.shape[1],
                retries=attempts - 1,
                seed=transmitter.seed,
                verdict=verdict,
            )
        index += len(trial.messages)
