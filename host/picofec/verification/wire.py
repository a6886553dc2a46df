"""Having a board send frames out of one pin and into another, and checking both ends."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from picofec.algebra.bits import BitArray, Bits
from picofec.boards import profiles, target
from picofec.boards.board import MAX_WORD, Board
from picofec.boards.emulated import waveform
from picofec.boards.emulated.waveform import Order, Recorder, Waveform
from picofec.channels import Channel
from picofec.channels.base import FlippingChannel
from picofec.codes.base import STATUSES, Code, DecodedFrames, Frames
from picofec.errors import InputError, LimitError, UnavailableError, quote, whole_argument
from picofec.verification.characters import Characters
from picofec.verification.checks import show
from picofec.verification.verdict import Check, Mismatch

DEFAULT_BOARD = "emulated"  # a real board's pins are driven only if it is named
DEFAULT_BAUD = 500_000
ENGINE = "pio"

Pins = str | Sequence[int]  # "6,7" or (6, 7)
_Noted = tuple[Bits, str]  # an output, and what it is

_GPIOS, _EMULATED_GPIOS = 48, 30  # of the largest RP2350, and of the RP2040
_BAUDS = 300, 20_000_000  # what a board's clock allows lies within these
_EMULATED_BAUD = 1_000_000  # the highest at which the emulator's PIO keeps time
_SECONDS, _EMULATED_SECONDS = 5.0, 0.25  # that one request may spend on the line
_BATCH_BYTES, _BATCH_FRAMES = 2048, 128  # the most in a request of several frames
_PHASES = 0.3, 0.7  # of a bit. Being right at both holds the sender to its baud rate within 3%
_LEVELS = "levels on TX, with start and stop bits"
NO_SERVICE = (
    "a service does not lend its boards' pins. Run this where the board is attached, without "
    "`server=` or PICOFEC_SERVER"
)


@dataclass(frozen=True)
class Wiring:
    """The pins and the baud rate.

    >>> Wiring.of("GP6, GP7")
    Wiring(tx=6, rx=7, baud=500000)
    """

    tx: int
    rx: int
    baud: int

    @classmethod
    def of(cls, pins: Pins, baud: int | None = None) -> Self:
        """From a caller's `wire=` and `baud=`."""
        if isinstance(pins, str):
            number = r"\s*(?:GP(?:IO)?)?([0-9]{1,4})\s*"
            if not (found := re.fullmatch(f"{number},{number}", pins, re.IGNORECASE)):
                raise InputError(f"`wire=` takes two GPIO numbers such as 6,7, not {quote(pins)}")
            pins = [int(each) for each in found.groups()]
        if not isinstance(pins, tuple | list) or len(pins) != 2:
            raise TypeError('`wire=` is the GPIO numbers of TX and RX, such as (6, 7) or "6,7"')
        tx, rx = (whole_argument("wire", pin, 0) for pin in pins)
        if tx == rx:
            raise InputError("`wire=` needs two different pins, such as 6,7")
        _require_pins((tx, rx), _GPIOS)
        baud = DEFAULT_BAUD if baud is None else whole_argument("baud", baud)
        if not _BAUDS[0] <= baud <= _BAUDS[1]:
            raise LimitError(f"`baud=` must be from {_BAUDS[0]} to {_BAUDS[1]:,}, not {baud:,}")
        return cls(tx, rx, baud)

    def __str__(self) -> str:
        return f"GP{self.tx} to GP{self.rx} at {self.baud:,} baud"


def board_for(board: str | None, server: str | None = None) -> str:
    """The name of the board to connect to. One that can have no wire is refused."""
    if server:
        raise InputError(NO_SERVICE)
    if board and board.strip().lower() in (target.NONE, "virtual"):
        raise InputError(
            f'`wire=` needs pins, which `board="{board}"` lacks. Use `board="emulated"`, or '
            '`board="auto"` with a jumper'
        )
    return board or DEFAULT_BOARD


def require_flips(channel: Channel) -> None:
    """Refuse a channel that no wire can stand for."""
    if not all(isinstance(stage, FlippingChannel) for stage in channel.stages):
        raise InputError(
            f"the wire only flips bits, and {channel} erases, weighs, loses or inserts them. Take "
            "a channel such as bsc, burst or gilbert, or leave out `wire=`"
        )


class Wire:
    """A board with a jumper. On the emulated board this plugs one in; on any it tests that.

    `record` is given each waveform of the emulated jumper.
    """

    def __init__(self, board: Board, wiring: Wiring, record: Recorder | None = None) -> None:
        self.board, self.wiring, self._record = board, wiring, record
        self.is_emulated = board.jumper is not None
        self._bit_nanos = 1e9 / wiring.baud
        board_for(board.name)  # for its refusal
        pins = wiring.tx, wiring.rx
        profile = profiles.for_machine(board.identity.machine)
        if profile and (taken := set(pins) & set(profile.radio_pins)):
            raise InputError(f"GP{min(taken)} belongs to the radio of a {profile.name}. Try 6,7")
        if self.is_emulated:
            _require_pins(pins, _EMULATED_GPIOS)
            if wiring.baud > _EMULATED_BAUD:
                raise LimitError(
                    f"the emulated board keeps time up to {_EMULATED_BAUD:,} baud. Lower `baud=`"
                )
        elif record:
            raise InputError(
                '`vcd=` records the emulated wire. Use `board="emulated"`, or a logic analyser'
            )
        self._require_jumper()

    def require_channel(self, channel: Channel) -> None:
        """Refuse noise that this wire cannot make."""
        require_flips(channel)
        if channel.spec != "clean" and not self.is_emulated:
            raise InputError(
                f"a real jumper cannot be made to flip bits as {channel} does. Leave out "
                '`channel=`, or use `board="emulated"`'
            )

    def frames_at_a_time(self, code: Code, length: int) -> int:
        """How many messages of `length` bits go into a request. Refuses if not even one does."""
        if code.encoded_length(length) > 8 * MAX_WORD:
            raise LimitError(
                f"the wire takes codewords of up to {MAX_WORD:,} bytes. Lower `frame_bytes=`"
            )
        layout = Characters(code, length)
        seconds = len(layout.positions) * (layout.bits + 2) / self.wiring.baud
        most = _EMULATED_SECONDS if self.is_emulated else _SECONDS
        if seconds > most:
            raise LimitError(
                f"a frame would take {seconds:.2f} s on the wire, and {self.board.name} is given "
                f"up to {most:g} s. Raise `baud=`, or lower `frame_bytes=`"
            )
        return max(1, int(min(most / seconds, 8 * _BATCH_BYTES / length, _BATCH_FRAMES)))

    def check(
        self, code: Code, messages: BitArray, received: Frames, decoded: DecodedFrames
    ) -> Check:
        """A check that sends `messages`, has them arrive as `received`, and expects `decoded`."""

        def run(board: Board, engine: str) -> dict[int, Mismatch]:
            step = self.frames_at_a_time(code, messages.shape[1])
            found: dict[int, Mismatch] = {}
            for at in range(0, len(messages), step):
                rows = slice(at, at + step)
                wrong = self._carry(code, messages[rows], received.bits[rows], decoded.part(rows))
                found |= {at + row: mismatch for row, mismatch in wrong.items()}
            return found

        return run

    def _carry(
        self, code: Code, messages: BitArray, received: BitArray, decoded: DecodedFrames
    ) -> dict[int, Mismatch]:
        """One request. Of a frame that is wrong at both ends, the sending is reported."""
        layout, words = Characters(code, messages.shape[1]), code.encode_frames(messages)
        errors = words ^ received
        masks = layout.on_line(errors) @ (1 << np.arange(layout.bits))
        self._order(layout.bits, masks.ravel().tolist())
        sent = [*map(bytes, layout.for_port(messages))]
        answers = self.board.loop(code, self.wiring.tx, self.wiring.rx, self.wiring.baud, sent)
        seen = self._order()
        if seen and self._record:
            self._record(seen)

        found = {}
        for row, message in enumerate(layout.for_port(decoded.messages.bits)):
            data, status = answers[row]
            got = Bits(data), "nothing arrived" if status is None else f"received, {status}"
            due = Bits(bytes(message)), f"received, {STATUSES[decoded.status[row]]}"
            if got != due:
                found[row] = self._mismatch("decode", code, messages[row], errors[row], got, due)
        for row, levels, right in self._missent(seen, layout.on_line(words)) if seen else ():
            got, due = (levels, _LEVELS), (right, _LEVELS)
            found[row] = self._mismatch("encode", code, messages[row], errors[row], got, due)
        if found:
            self._require_jumper()  # one that has come loose is no fault of the firmware's
        return found

    def _missent(self, seen: Waveform, due: BitArray) -> list[tuple[int, Bits, Bits]]:
        """The frames whose levels on the sending pin were wrong, with those and the right ones."""
        frames, characters, bits = due.shape
        framed = np.pad(due, ((0, 0), (0, 0), (1, 1)), constant_values=(0, 1))
        wrong = []
        for phase in _PHASES:
            levels = np.array(waveform.sample(seen.tx, bits, self._bit_nanos, phase), np.uint8)
            parts = np.split(levels, characters * np.arange(1, frames))
            for row, (part, expected) in enumerate(zip(parts, framed, strict=True)):
                if not np.array_equal(part, expected):
                    wrong.append((row, Bits.from_array(part), Bits.from_array(expected)))
        return wrong

    def _mismatch(
        self, operation: str, code: Code, row: BitArray, errors: BitArray, got: _Noted, due: _Noted
    ) -> Mismatch:
        message = Bits.from_array(row)
        lines = [
            f"  input      {show(message)}",
            f"  board      {show(got[0])} ({got[1]})",
            f"  reference  {show(due[0])} ({due[1]})",
            f"  replay     {self._replay(code, message, errors)}",
        ]
        return Mismatch(operation, code.spec, message, got[0], due[0], "\n".join(lines))

    def _replay(self, code: Code, message: Bits, errors: BitArray) -> str:
        flips = ",".join(map(str, np.flatnonzero(errors)))
        it, escapes = self.wiring, "".join(f"\\{byte:o}" for byte in message.data)
        command = ["picofec", "send", "-", "--code", code.spec]
        command += ["--frame-bytes", str(len(message.data))]
        command += ["--channel", f"flip:{flips}"] if flips else []
        command += ["--wire", f"{it.tx},{it.rx}", "--baud", str(it.baud)]
        return f"printf '{escapes}' | {shlex.join(command)}"

    def _order(self, bits: int = 8, flips: Sequence[int] = ()) -> Waveform | None:
        """Tell the emulated jumper what comes next, and take what it has seen."""
        if self.board.jumper is None:
            return None
        try:
            self.board.jumper.send(
                Order(self.wiring.tx, self.wiring.rx, self._bit_nanos, bits, flips)
            )
            if self.board.jumper.poll(self.board.link.patience):
                seen: Waveform = self.board.jumper.recv()
                return seen
        except (OSError, EOFError):
            pass
        raise UnavailableError(f"{self.board.name} has stopped. Start again")

    def _require_jumper(self) -> None:
        tx, rx = self.wiring.tx, self.wiring.rx
        self._order()
        if not self.board.joined(tx, rx):
            raise UnavailableError(
                f"on {self.board.name}, GP{rx} does not follow GP{tx}. Join the two with a jumper. "
                "`wire=` takes GPIO numbers, not pin numbers of the header"
            )


def _require_pins(pins: tuple[int, int], count: int) -> None:
    if max(pins) >= count:
        raise InputError(f"there is no GP{max(pins)}. `wire=` takes GPIO numbers, such as 6,7")
