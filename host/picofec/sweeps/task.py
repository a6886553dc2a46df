"""What is to be measured at one point, and when to stop."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from picofec.channels import Channel
from picofec.codes.base import Code
from picofec.errors import InputError, LimitError, quote, suggestion
from picofec.simulation.packet_stream import whole_bytes
from picofec.verification.packet_checks import framer_for

METHODS = AUTO, MONTE_CARLO, STRATIFIED = "auto", "monte-carlo", "stratified"
MAX_SIMULATED_WORD = 64 * 1024  # bytes
MAX_CODEWORD = MAX_SIMULATED_WORD  # its released name
MAX_FRAMES = 10**13
_DEFAULT_FRAME = 256  # bits, for packets and for codes that have no block


@dataclass(frozen=True)
class Task:
    code: Code
    channel: Channel
    length: int  # bits in a message
    method: str = AUTO
    frames: int | None = None  # at most; without it, each method has a limit of its own
    errors: int = 100  # that are enough; with 0, no number is
    packets: bool = False  # whether the frames go as a stream of packets

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            hint = suggestion(self.method, METHODS)
            raise InputError(f"there is no method called {quote(self.method)}. {hint}")
        if self.channel.slips and not self.packets:
            raise self.channel.needs_packets()
        if self.method == STRATIFIED and self.packets:
            raise InputError(
                "sampling by weight needs independent frames, and packets in a stream are not. "
                'Use `method="monte-carlo"`'
            )
        if self.method == STRATIFIED and len(self.channel.stages) > 1:
            raise InputError(
                'sampling by weight is for bsc alone, not for a chain. Use `method="monte-carlo"`'
            )
        if self.method == STRATIFIED and self.channel.family != "bsc":
            raise InputError(
                f"sampling by weight needs independent errors, which bsc has and "
                f'{self.channel.family} has not. Use `method="monte-carlo"`'
            )
        if self.frames is not None and not 1 <= self.frames <= MAX_FRAMES:
            raise LimitError(f"frames must be from 1 to {MAX_FRAMES:,}, not {self.frames}")
        if self.errors < 0 or self.length < 1:
            raise InputError("a frame needs at least one bit, and errors cannot be negative")
        if self.size > 8 * MAX_SIMULATED_WORD:
            raise LimitError(
                f"with {self.code} this frame's codeword has {-(-self.size // 8):,} bytes, and "
                f"the limit is {MAX_SIMULATED_WORD:,}. Use shorter frames (`frame_bytes=`)"
            )
        self.code.encode_frames(np.zeros((1, self.length), np.uint8))  # its own limits, up front

    @cached_property
    def size(self) -> int:
        """The bits sent for a frame."""
        if self.packets:
            payload = whole_bytes(self.length)
            return 8 * framer_for(self.code, payload).wire_size(payload)
        return self.code.encoded_length(self.length)


def default_length(code: Code, packets: bool = False) -> int:
    """One block. Other codes get 32 bytes, rounded up to whole blocks of a chain's first stage."""
    if packets:
        return _DEFAULT_FRAME
    if code.block:
        return code.block.k
    first = code.stages[0].block
    return first.blocks(_DEFAULT_FRAME) * first.k if first else _DEFAULT_FRAME
