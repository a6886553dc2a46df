"""One Reed-Solomon word in each call, as a live receiver has them, against reedsolo."""

import random
from collections.abc import Iterator

import reedsolo

import picofec
from picofec.packets import body, header
from races import Effort, Result, require

_WORDS, _ERRORS = 200, 8
_N, _K = 255, 223


def race(effort: Effort) -> Iterator[Result]:
    rng, code = random.Random(1), picofec.code(f"rs:{_N},{_K}")
    peer, framer = reedsolo.RSCodec(_N - _K), picofec.Framer(code)
    messages = [rng.randbytes(_K) for _ in range(effort.of(_WORDS))]
    payloads = [message[: -body.CRC_BYTES] for message in messages]  # one word to a packet
    words = [_damaged(code.encode(message).data, 0, rng) for message in messages]
    packets = [_damaged(packet, header.SIZE, rng) for packet in framer.encode_all(payloads)]

    def ours() -> list[bytes]:
        return [code.decode(word).message.data for word in words]

    def framed() -> list[bytes]:
        return [payload for packet in packets for payload in framer.feed(packet)]

    def theirs() -> list[bytes]:
        return [peer.decode(word)[0] for word in words]

    require(ours() == theirs() == messages and framed() == payloads, "all repair every word")
    mine, fed, other = (len(words) / seconds for seconds in effort.best([ours, framed, theirs]))
    work = f"{code}, {_ERRORS} errors"
    yield Result(f"decode one word of {work}", "reedsolo", "words/s", mine, other, at_least=5)
    yield Result(f"feed one packet of {work}", "reedsolo", "words/s", fed, other, at_least=5)


def _damaged(data: bytes, start: int, rng: random.Random) -> bytes:
    received = bytearray(data)
    for position in rng.sample(range(start, len(data)), _ERRORS):
        received[position] ^= rng.randrange(1, 256)
    return bytes(received)
