"""`encode`, `decode` and `send` on short frames, against a gRPC message for each frame."""

import random
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import picofec
from picofec import Bits, Client, Status
from picofec.service.server import in_thread
from races import Effort, Result, require

CODE, CHANNEL, SEED = "secded:72,64", "bsc:0.001", 1
_FRAMES, _FRAME_BYTES, _WORD_BYTES = 10_000, 8, 9
_SHARE = 10  # the slow side is timed on one in so many frames


def race(effort: Effort) -> Iterator[Result]:
    """Both sides use one service, which has the reference alone."""
    few = effort.of(_FRAMES // _SHARE)
    data = random.Random(1).randbytes(_SHARE * few * _FRAME_BYTES)
    frames = _cut(data, _FRAME_BYTES)[:few]

    def result(
        work: str, ours: Callable[[], object], theirs: Callable[[], object], at_least: float | None
    ) -> Result:
        mine, other = effort.best([ours, theirs])
        work = f"{work}, frames of {_FRAME_BYTES} bytes"
        return Result(work, "one by one", "frames/s", _SHARE * few / mine, few / other, at_least)

    with in_thread([]) as service, Client(service.address) as client:
        how: dict[str, Any] = {"frame_bytes": _FRAME_BYTES, "server": service.address}

        def encode() -> Bits:
            return picofec.encode(CODE, data, **how).codeword

        def encode_each() -> bytes:
            return b"".join(client.encode(CODE, frame).codeword.data for frame in frames)

        sent = encode()
        require(sent.data.startswith(encode_each()), "both make the same codewords")
        yield result("encode", encode, encode_each, 100)

        received = sent.flip(*range(0, len(sent), 8 * _WORD_BYTES)).data  # an error in each word
        words = _cut(received, _WORD_BYTES)[:few]

        def decode() -> bytes:
            return picofec.decode(CODE, received, **how).message.data

        def decode_each() -> list[bytes]:
            return [client.decode(CODE, word).message.data for word in words]

        require(decode() == data and decode_each() == frames, "both repair")
        yield result("decode", decode, decode_each, 100)

        def send(data: bytes, packets: bool) -> Counter[Status]:
            return picofec.send(
                CODE, data, CHANNEL, seed=SEED, packets=packets, **how
            ).tally.statuses

        def send_each(packets: bool) -> Counter[Status]:
            outcomes = client.transmit(CODE, frames, CHANNEL, SEED, packets=packets)
            return Counter(outcome.status for outcome in outcomes)

        for work, packets, at_least in (("send", False, 20), ("send --packets", True, None)):
            alike = send(b"".join(frames), packets) == send_each(packets)
            require(alike, "the frames fare alike on both sides")
            yield result(work, partial(send, data, packets), partial(send_each, packets), at_least)


def _cut(data: bytes, size: int) -> list[bytes]:
    return [data[at : at + size] for at in range(0, len(data), size)]
