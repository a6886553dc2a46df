"""A request on a line of text, and its answer on another."""

import re
import time
from collections.abc import Callable, Iterator

from picofec.algebra.bits import Bits
from picofec.conformance._cases import Case
from picofec.errors import UnavailableError, quote
from picofec.serial_ports.lines import BITS_A_BYTE
from picofec.serial_ports.opening import LinkError

_HEX = "(?:[0-9a-f]{2})*"
_CODEWORD = re.compile(_HEX)
_DECODED = re.compile(f"(clean|corrected|detected)(?: {_HEX})?")
_WRITE_BYTES = 256  # between two reads of a port, so that an echo cannot fill the buffers
_SPARE_BYTES = 65_536  # that may come besides the answer, before it counts as a flood


class Codec:
    """The codec under test. With `baud` it is on a port, which may echo and print a banner."""

    def __init__(
        self, name: str, exchange: Callable[[bytes], bytes], timeout: float, baud: int | None = None
    ) -> None:
        self.name = name
        self.characters = 0  # sent and received
        self._exchange, self._timeout, self._baud = exchange, timeout, baud
        self._received = b""
        self._longest_answered = -1  # bytes in a message

    def ask(self, case: Case) -> str:
        """Its answer, in the form of `case.expected`. The first case must be one to decode."""
        skipped = ""
        try:
            for line in self._lines(case):
                if (answer := _parse(case, line)) is not None:
                    if extra := self._received.decode(errors="replace").strip():
                        raise self._error(f"sent a second line, {quote(extra)}", case)
                    self._longest_answered = max(self._longest_answered, len(case.message))
                    return answer
                is_echo, is_banner = line == case.request.strip(), self._longest_answered < 0
                if not (self._baud and (is_echo or is_banner)):
                    form = (
                        "hex" if case.kind == "encode" else "clean HEX, corrected HEX or detected"
                    )
                    raise self._error(f"answered {quote(line)}, which is not {form}", case)
                skipped = line or skipped
        except EOFError as end:
            raise self._error(f"{end} before it answered", case) from None
        except LinkError as error:
            raise LinkError(f"{error}\nrequest: {case.request}") from None
        sent = self._received.decode(errors="replace") or skipped
        problem = f"gave no answer in {self._timeout:g} s"
        problem += f", only {quote(sent)}. " if sent else ". "
        problem += "Check `baud=` and `settle=`" if self._baud else "It must flush its output"
        raise self._error(
            f"{problem}. An answer ends with a newline. If slow, raise `timeout=`", case
        )

    def _lines(self, case: Case) -> Iterator[str]:
        """Send the request, and give each line that comes until the time is up."""
        unsent = f"{case.request}\n".encode()
        answer = case._replace(kind="corrected") if case.kind != "encode" else case  # the longest
        usual = len(unsent) + len(answer.expected)
        on_the_line = usual * BITS_A_BYTE / self._baud if self._baud else 0
        deadline, count = time.monotonic() + self._timeout + on_the_line, 0
        step = _WRITE_BYTES if self._baud else len(unsent)
        self.characters += len(unsent)
        while time.monotonic() < deadline:
            received, unsent = self._exchange(unsent[:step]), unsent[step:]
            self._received += received
            self.characters += len(received)
            if (count := count + len(received)) > _SPARE_BYTES + 2 * usual:
                raise self._error(f"flooded its output with {count:,} bytes and no answer", case)
            while not unsent and b"\n" in self._received:
                line, _, self._received = self._received.partition(b"\n")
                yield line.decode(errors="replace").strip()

    def _error(self, problem: str, case: Case) -> UnavailableError:
        hint = ""
        if not case.message:
            hint = "\nThis message is empty. If the codec takes none such, set `min_bytes=` to 1."
        elif 0 < self._longest_answered < len(case.message):
            hint = (
                f"\nIt had answered for messages of up to {self._longest_answered} bytes, and this "
                f"has {len(case.message)}. If its buffers are too small, set `max_bytes=`."
            )
        return UnavailableError(f"{self.name} {problem}.{hint}\nrequest: {case.request}")


def _parse(case: Case, line: str) -> str | None:
    """The answer without what does not count: case, spacing, padding bits, a detected message."""
    text = " ".join(line.lower().split())
    if case.kind != "encode":
        match = _DECODED.fullmatch(text)
        return match and ("detected" if match[1] == "detected" else text)
    if not _CODEWORD.fullmatch(text):
        return None
    word = bytes.fromhex(text)
    if len(word) == len(case.word.data):
        unpadded = Bits.from_array(Bits(word).array()[: len(case.word)])
        return case.expected if unpadded == case.word else text
    return text
