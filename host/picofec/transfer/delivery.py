"""Shannon's whole chain for one file: compress, encode, add noise, decode, decompress."""

from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, suppress
from dataclasses import dataclass, replace
from os.path import realpath
from typing import BinaryIO

from picofec import codes, files
from picofec.algebra.bits import Bits
from picofec.channels import Channel
from picofec.errors import DataError, InputError
from picofec.service.client import Client
from picofec.simulation.transmit import Transmitter
from picofec.transfer import payloads, whole, wired
from picofec.transfer import picture as drawing
from picofec.transfer.payloads import Compression, Payload
from picofec.transfer.whole import Totals
from picofec.verification.verdict import NO_FRAMES, Verdict
from picofec.verification.wire import ENGINE, Wire

# A `Progress` that is first told what the work is called.
LabelledProgress = Callable[[str, int | None], AbstractContextManager[Callable[[int], None]]]


@dataclass(frozen=True)
class Route:
    """How bytes travel. `choice` picks the engine and the board."""

    code: codes.Code
    channel: Channel
    seed: int
    frame_bytes: int
    retries: int
    choice: dict[str, str]
    progress: LabelledProgress
    packets: bool = False

    def carry(self, client: Client | Wire, source: BinaryIO, sink: BinaryIO | None) -> Totals:
        if isinstance(client, Wire):
            return self._carry_over(client, source, sink)
        tally, code = Totals(), self.code
        most = whole.batch_size(client, code, 8 * self.frame_bytes)
        frames = whole.batches(source, self.frame_bytes, most)
        with self.progress("sending", files.size_of(source)) as advance:
            noise = self.channel.spec, self.seed, self.retries
            engine, board = self.choice.get("engine", "auto"), self.choice.get("board", "")
            for outcome in client.transmit(
                code, frames, *noise, engine=engine, board=board, packets=self.packets
            ):
                tally.add(outcome)
                count = len(outcome.statuses) or 1
                for _ in range(count):
                    advance(len(outcome.message.data) // count)
                if sink:
                    sink.write(outcome.message.data)
        if not tally.frames:  # an empty message still tells who would have done the work
            idle = client.encode(code, Bits(), engine=engine, board=board).verdict
            tally.verdicts.add(idle.without(NO_FRAMES))
        return tally

    def _carry_over(self, wire: Wire, source: BinaryIO, sink: BinaryIO | None) -> Totals:
        tally, transmitter = Totals(), Transmitter(self.code, self.channel, self.seed, self.retries)
        with self.progress("sending", files.size_of(source)) as advance:
            for outcome in wired.outcomes(wire, transmitter, source, self.frame_bytes):
                tally.add(outcome)
                advance(len(outcome.message.data))
                if sink:
                    sink.write(outcome.message.data)
        if not tally.frames:
            tally.verdicts.add(Verdict(wire.board.name, ENGINE).without(NO_FRAMES))
        return tally

    def unprotected(self) -> "Route":
        return replace(self, code=codes.code("none"), choice=self.choice | {"engine": "auto"})


@dataclass
class Delivery:
    """What `send` returns.

    >>> from picofec import send
    >>> delivery = send("none", b"hello", "flip:3", board="none")
    >>> delivery.intact, delivery.tally.damaged
    (False, 1)
    """

    tally: Totals  # what became of the frames, with the board's verdict
    compression: Compression | None = None  # if that was asked for
    failure: str | None = None  # why what arrived does not decompress
    unprotected: Totals | None = None  # of the second run that a picture takes
    seed: int | None = None  # with which the same noise comes again

    @property
    def intact(self) -> bool:
        """Whether all arrived. For a compressed file, its checksum decides."""
        return self.failure is None if self.compression else not self.tally.damaged


class _WithheldError(Exception):
    """Raised to leave `files.writing` without replacing the file."""


def deliver(
    file: str | bytes,
    link: Route,
    connect: Callable[[], AbstractContextManager[Client | Wire]],
    method: str | None = None,
    out: str | None = None,
    picture: str | None = None,
) -> Delivery:
    """Send a file or bytes. `out` stays as it was if the board disagrees or nothing unpacks."""
    kind = drawing.require_format(picture) if picture is not None else ""
    if not isinstance(file, bytes):
        files.require_distinct(file, out)
        files.require_distinct(file, picture, "`picture=`")
    if picture and out and realpath(picture) == realpath(out):
        raise InputError(f"`picture=` would overwrite {picture}: give it a name of its own")
    with ExitStack() as stack:
        canvas = stack.enter_context(files.writing(picture)) if picture else None
        stack.enter_context(suppress(_WithheldError))
        sink = stack.enter_context(files.writing(out)) if out else None
        if method is None and canvas is None:
            source = stack.enter_context(files.opened(file))
            result = Delivery(link.carry(stack.enter_context(connect()), source, sink))
        else:
            payload = payloads.pack(file, method, canvas is not None, stack)
            client = stack.enter_context(connect())
            tally, received = _carry(payload, link, client, stack)
            result = Delivery(tally, payload.compression)
            try:
                payload.unpack(received, None if tally.mismatches else sink, out or "")
            except DataError as error:
                result.failure = str(error)
            if canvas:
                result.unprotected, bare = _carry(payload, link.unprotected(), client, stack)
                _draw(payload, link, bare, received, canvas, kind)
        if result.tally.mismatches or result.failure:
            raise _WithheldError
    return replace(result, seed=link.seed)


def _carry(
    payload: Payload, link: Route, client: Client | Wire, stack: ExitStack
) -> tuple[Totals, BinaryIO]:
    received = payloads.scratch(stack)
    return link.carry(client, payloads.rewound(payload.stream), received), received


def _draw(
    payload: Payload, link: Route, bare: BinaryIO, received: BinaryIO, canvas: BinaryIO, kind: str
) -> None:
    assert payload.original is not None
    what = payload.compression.method.partition(":")[0] if payload.compression else "pixels"
    panels = [
        drawing.Panel("Original", f"sent as {what}, seed {link.seed}", payload.original),
        drawing.Panel("Unprotected", f"over {link.channel}", payload.view(bare)),
        drawing.Panel("Protected", f"by {link.code}", payload.view(received)),
    ]
    drawing.draw(panels, canvas, kind)
