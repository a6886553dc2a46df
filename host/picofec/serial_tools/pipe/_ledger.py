"""What a pipe has sent and received, and whether the copies are known to be whole."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field

from picofec.errors import counted

_SIZES = 1 << 32  # a summary has the size modulo this
_ADVICE = (
    "Start the receiver first, give both ends the same `code=` and `max_payload=`, and use "
    "`retries=` at the sending end"
)


@dataclass(frozen=True)
class Piped:
    """What went through a pipe. If `fault` is not empty, a copy is not whole.

    >>> import io, picofec
    >>> picofec.pipe("loop://", 115200, "none", io.BytesIO(b"hello"), io.BytesIO(), wait=0.1)
    Piped(sent=5, received=5, gaps=0, repeated=0, ended=True, missing=0, confirmed=False, fault='')
    """

    sent: int  # bytes
    received: int  # bytes
    gaps: int  # places, at the least, at which what was received is wrong
    repeated: int  # packets that were retransmitted
    ended: bool  # the other end has marked the end of its data
    missing: int = 0  # bytes that one end says it has sent, and the other lacks
    confirmed: bool = False  # the two ends have compared each copy's size and hash
    fault: str = ""


@dataclass
class Data:
    """One direction's bytes, from their start to their end mark."""

    size: int = 0
    announced: bool = False  # the sender is a pipe that has data, and will summarise it
    ended: bool = False
    theirs: bytes | None = None  # the other end's summary of the same
    _hash: "hashlib._Hash" = field(default_factory=hashlib.sha256)

    def add(self, payload: bytes) -> None:
        self.size += len(payload)
        self._hash.update(payload)

    def summary(self) -> bytes:
        return (self.size % _SIZES).to_bytes(4, "little") + self._hash.digest()[:4]

    def exists(self) -> bool:
        """Whether there is more to it than a listener's mark."""
        return bool(self.size or self.announced or self.theirs)

    def differs(self) -> bool:
        return self.theirs not in (None, self.summary())

    def surplus(self) -> int:
        """The bytes by which the other end's count exceeds this one. It may be negative."""
        theirs = int.from_bytes((self.theirs or self.summary())[:4], "little")
        return (theirs - self.size + _SIZES // 2) % _SIZES - _SIZES // 2


class Ledger:
    """`incoming` is the last of the `streams`: the other end may be run again after its mark."""

    def __init__(self) -> None:
        self.outgoing, self.incoming = Data(), Data()
        self.streams = [self.incoming]
        self.peer_has_no_data = False  # so it has said
        self.restart = ""  # the first, as a fault

    @property
    def received(self) -> int:
        return sum(each.size for each in self.streams)

    def begin_stream(self, announced: bool) -> None:
        """What follows an end mark is apart from what came before, unless no pipe sent either."""
        if self.incoming.ended and (announced or self.incoming.announced or self.incoming.theirs):
            self.incoming = Data()
            self.streams.append(self.incoming)
        self.incoming.ended = False
        self.incoming.announced |= announced

    def close(self, gaps: int, repeated: int, ended: bool, echo: bool) -> tuple[Piped, list[str]]:
        """The result and the warnings. `gaps` is what can be seen without a summary."""
        sent, streams = self.outgoing, [each for each in self.streams if each.exists()]
        unsummarised = any(each.theirs is None for each in streams)
        if not unsummarised and (streams or self.peer_has_no_data):
            gaps = max(gaps, 1) if any(each.differs() for each in streams) else 0
        fault = next(self._faults(gaps), "")

        warnings = []
        if sum(bool(each.size) for each in streams) > 1:
            warnings.append("the other end was run again, and the output has the data of each run")
        if unsummarised or not (streams or sent.announced):
            warnings.append("the output is unconfirmed: the other end sent no size and hash of it")
        if sent.announced and sent.theirs is None:
            warnings.append(
                "the other end's copy is unconfirmed: no size and hash of it came back. That end "
                "is no pipe, has failed, or does not hear this one. Check `code=`. A board that "
                "restarts when its port is opened needs `settle=`"
            )
        missing = sum(max(0, each.surplus()) for each in streams) + max(0, -sent.surplus())
        confirmed = not (fault or warnings or echo)
        piped = Piped(sent.size, self.received, gaps, repeated, ended, missing, confirmed, fault)
        return piped, [] if fault else warnings

    def _faults(self, gaps: int) -> Iterator[str]:
        """The most telling first."""
        if self.restart:
            yield self.restart
        for each in filter(Data.differs, self.streams):
            yield _wrong("the output", each.size, each.surplus())
        if (sent := self.outgoing).differs():
            yield _wrong("the other end's copy", sent.size + sent.surplus(), -sent.surplus())
        if gaps:
            places = counted(gaps, "place")
            yield f"packets were lost in {places}, so the output is not whole. {_ADVICE}"
        if self.incoming.announced and not self.incoming.ended:
            yield "the other end fell silent before its data ended. If it pauses, raise `wait=`"


def _wrong(copy: str, size: int, missing: int) -> str:
    if missing > 0:
        return f"{copy} lacks {missing:,} of {size + missing:,} bytes. {_ADVICE}"
    if missing < 0:
        return f"{copy} has {-missing:,} bytes too many, from before the sender restarted"
    return f"{copy} has the right size, but not the right hash"
