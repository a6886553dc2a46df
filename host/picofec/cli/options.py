"""Options that several commands share, and what they stand for."""

import inspect
import os
import shlex
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import wraps
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from picofec import files
from picofec.errors import InputError, warn

if TYPE_CHECKING:
    from picofec import channels, codes
    from picofec.algebra.bits import Bits
    from picofec.boards.board import Board as RunningBoard
    from picofec.symbol_codes import SymbolCode

MAX_INPUT = 64 * 1024 * 1024  # bytes that `encode` and `decode` read

BOARD_HELP = (
    "virtual (the default), emulated[:VERSION], auto (an attached Pico), id:SERIAL, a device, "
    "a pyserial URL, or none (the reference alone)."
)

Code = Annotated[str, Option("--code", metavar="SPEC", help="The code: see `picofec codes`.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object.")]
Out = Annotated[str | None, Option(metavar="FILE", help="Write the result here; - is stdout.")]
Seed = Annotated[
    int | None, Option(min=0, max=2**64 - 1, metavar="N", help="Random seed, to repeat the noise.")
]
File = Annotated[str | None, Argument(metavar="FILE", help="The input; - is standard input.")]
BitsText = Annotated[
    str | None, Option("--bits", metavar="BITS", help="The input in binary, typed or in @FILE.")
]
HexText = Annotated[
    str | None, Option("--hex", metavar="HEX", help="The input in hex, typed or in @FILE.")
]
Text = Annotated[str | None, Option("--text", metavar="TEXT", help="The input as UTF-8 text.")]
FrameBytes = Annotated[
    int | None,
    Option(min=1, metavar="N", help="Treat each N bytes of the message as a frame of its own."),
]

Board = Annotated[str | None, Option("--board", metavar="BOARD", help=BOARD_HELP)]
Engine = Annotated[
    str, Option("--engine", metavar="ENGINE", help="Where a board runs codes: auto, pio or cpu.")
]
Server = Annotated[
    str | None,
    Option(metavar="HOST:PORT", envvar="PICOFEC_SERVER", help="Use a running `picofec serve`."),
]
Token = Annotated[
    str | None,
    Option("--token", metavar="TOKEN", envvar="PICOFEC_TOKEN", help="The service's token."),
]
TlsCa = Annotated[
    str | None,
    Option(metavar="FILE", envvar="PICOFEC_TLS_CA", help="Use TLS, and trust this certificate."),
]
Insecure = Annotated[bool, Option("--insecure", help="No TLS, even beyond this machine.")]
Wire = Annotated[
    str | None,
    Option(
        metavar="TX,RX", help="Use a jumper between these GPIO pins; the default board is emulated."
    ),
]
Baud = Annotated[int | None, Option(metavar="N", help="Baud rate of --wire; by default 500000.")]
Settle = Annotated[
    float,
    Option(
        "--settle",
        metavar="SECONDS",
        help="Wait after opening the port, for a device that restarts when it is opened.",
    ),
]
SerialPort = Annotated[str, Option(metavar="DEV", help="A serial device or a pyserial URL.")]
SerialBaud = Annotated[int, Option(min=1, metavar="N", help="The baud rate.")]
HalfDuplex = Annotated[
    bool, Option("--half-duplex", help="Take turns: the link carries one direction at a time.")
]
Rate = Annotated[
    int | None,
    Option("--rate", min=1, metavar="N", help="Bytes a second, if the link is slower than --baud."),
]


def code_of(spec: str) -> "codes.Code":
    """The code for a spec on the command line, which may take its matrix from an @FILE."""
    from picofec import codes, parsing

    try:
        return codes.code(parsing.expand(spec))
    except InputError:
        from picofec import symbol_codes

        symbol_codes.refuse_as_stage(spec, codes.FAMILIES)
        raise


def symbol_code_of(spec: str) -> "SymbolCode | None":
    """The symbol code for a spec, if it names one. Other codes do not pay for the import."""
    from picofec import codes
    from picofec.parsing.spec import with_colon

    typed, spec = spec, with_colon(spec)
    if (family := spec.partition(":")[0].strip().lower()) in codes.FAMILIES:
        return None
    spec = typed if family == "table" else spec  # whose symbols stay as they were typed
    from picofec import symbol_codes

    return symbol_codes.code(spec) if symbol_codes.is_named(spec) else None


def channel_of(spec: str) -> "channels.Channel":
    from picofec import channels, parsing

    return channels.channel(parsing.expand(spec))


def board_or_default(board: str | None, default: str = "virtual") -> str:
    return board or os.environ.get("PICOFEC_BOARD") or default


def board_timeout() -> float | None:
    text = os.environ.get("PICOFEC_TIMEOUT")
    if text and not (text.replace(".", "", 1).isdecimal() and 0 < float(text) <= 86400):
        raise InputError(f"PICOFEC_TIMEOUT must be a number of seconds, not {text!r}")
    return float(text) if text else None


@dataclass
class Connection:
    """The options that say where a command's work is done."""

    board: Board = None
    engine: Engine = "auto"
    server: Server = None
    token: Token = None
    tls_ca: TlsCa = None
    insecure: Insecure = False

    @property
    def where(self) -> dict[str, Any]:
        """The fields of a `Site`. The environment's defaults are for a board of one's own."""
        if self.server:
            return asdict(self)
        return asdict(self) | {"board": board_or_default(self.board), "timeout": board_timeout()}

    @property
    def flags(self) -> str:
        """What makes another command use the same board. The token is left out."""
        given = {"--server": self.server, "--tls-ca": self.tls_ca, "--board": self.board}
        words = [word for flag, value in given.items() if value for word in (flag, value)]
        return shlex.join([*words, "--insecure"] if self.insecure else words)

    def choose_for_wire(self) -> None:
        """Choose a board that has pins."""
        from picofec.verification import wire

        self.board = wire.board_for(board_or_default(self.board, ""), self.server)

    def open(self) -> "RunningBoard":
        """The board itself: one's own, or one of the service's."""
        from picofec.service import remote

        return remote.connect(**{key: it for key, it in self.where.items() if key != "engine"})


def with_connection(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of a Connection in place of a command's keyword `connection`."""
    own = list(inspect.signature(command).parameters.values())
    shared = inspect.signature(Connection).parameters
    at = [each.name for each in own].index("connection")
    own[at : at + 1] = [each.replace(kind=each.KEYWORD_ONLY) for each in shared.values()]

    @wraps(command)
    def gathering(**given: Any) -> None:
        connection = Connection(**{name: given.pop(name) for name in shared})
        command(connection=connection, **given)

    gathering.__signature__ = inspect.Signature(own)  # type: ignore[attr-defined]
    return gathering


def typed_input(
    has_file: bool, bits: str | None, hex_: str | None, text: str | None
) -> "Bits | None":
    """The input that was typed, or None if it is in a file. There must be exactly one."""
    from picofec.algebra.bits import Bits

    if has_file + sum(typed is not None for typed in (bits, hex_, text)) != 1:
        raise InputError("give one input: a FILE, - for standard input, --bits, --hex or --text")
    if bits is not None:
        return digits(bits, Bits)
    if hex_ is not None:
        return digits(hex_, Bits.from_hex)
    return None if text is None else Bits(text.encode(errors="surrogateescape"))


def digits(typed: str, read: Callable[[str], "Bits"]) -> "Bits":
    """What an option's value stands for, or for @FILE the text in that file."""
    from picofec import parsing

    if (path := file_of(typed)) is None:
        return read(typed)
    text = "\n".join(parsing.read_lines(path))
    try:
        return read(text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def file_of(typed: str | None) -> str | None:
    return os.path.expanduser(typed[1:]) if typed and typed.startswith("@") else None


def warn_of_digits(path: str | None) -> None:
    """Warn if a file that is taken byte for byte looks like data written in hex or binary."""
    from picofec.parsing.decoding import digits_in

    if base := digits_in(path):
        option = f"{'--hex' if base == 'hex' else '--bits'} {shlex.quote(f'@{path}')}"
        warn(
            f"{path} holds {base} digits, but is taken as its characters. To read them as {base}, "
            f"give {option}; for the characters, pipe it to -"
        )


def whole_input(file: str | None, bits: str | None, hex_: str | None, text: str | None) -> "Bits":
    from picofec.algebra.bits import Bits

    typed = typed_input(file is not None, bits, hex_, text)
    return Bits(files.read_bytes(file or "", MAX_INPUT)) if typed is None else typed
