"""What framing loses beside the bare code, and a soak of the reference's framer.

See docs/reference/packets.md. `python benchmarks/framing.py [PACKETS]` exits with 1 on any failure.
"""

import sys
from pathlib import Path

import numpy as np

import picofec
from picofec import Framer
from picofec.codes.base import DETECTED, Frames

_HEADER = 8
_MOST = 1.5  # times the bare code's loss
_LINKS = [
    ("none", "bsc:1e-4"),
    ("hamming:7,4", "bsc:2e-3"),
    ("rs:255,247", "bsc:4e-3"),
    ("rs:255,223", "bsc:0.025"),
    ("golay:24", "bsc:0.02"),
    ("repeat:9", "bsc:0.08"),
    ("none", "gilbert:1e-4"),
    ("rs:255,247", "gilbert:1e-3"),
    ("rs:255,223", "gilbert:1e-3,recover=0.03"),
    ("golay:24+interleave:24", "gilbert:1e-3,recover=0.05"),
]
# Noise that destroys many headers, and that the code outlasts. Here framing loses more.
_BEYOND = [("rs:255,191", "gilbert:3e-3,recover=0.03"), ("repeat:15", "bsc:0.15")]
_FEW = 3000  # packets for those, which are slow
_SOAKED = ["none", "hamming:7,4", "secded:72,64", "rs:255,247", "golay:24+interleave:8"]
_ROUND = 20_000  # packets


def losses(code: str, channel: str, lengths: list[int], seed: int = 1) -> tuple[int, int]:
    """The packets that a stream loses, and those that the bare code loses to the same errors."""
    rng, framer = np.random.default_rng(seed), Framer(code)
    payloads = [rng.bytes(length) for length in lengths]
    packets = framer.encode_all(payloads)
    sent = np.frombuffer(b"".join(packets), np.uint8)
    errors = picofec.channel(channel).apply(bytes(len(sent)), seed)
    lost = len(payloads) - len(framer.feed((sent ^ np.frombuffer(errors.data, np.uint8)).data))

    bare, lost_bare, flips = picofec.code(f"crc:CRC-32+{code}", quiet=True), 0, errors.array()
    bodies = 8 * (np.cumsum([0, *map(len, packets[:-1])]) + _HEADER)
    for length in set(lengths):
        starts = bodies[np.equal(lengths, length)]
        words = bare.encode_frames(rng.integers(0, 2, (len(starts), 8 * length), np.uint8))
        words ^= flips[starts[:, None] + np.arange(words.shape[1])]
        lost_bare += int((bare.decode_frames(Frames(words), 8 * length).status == DETECTED).sum())
    return lost, lost_bare


def soak(code: str, count: int) -> tuple[int, int, int]:
    """Packets delivered; rounds with a wrong or duplicate one; rounds that lost a spared one."""
    sys.path.append(str(Path(__file__).resolve().parents[1] / "tests" / "helpers"))
    rough = __import__("rough_link")
    framer, wrong, missed = Framer(code, max_payload=48), 0, 0
    for first in range(0, count, _ROUND):
        stream = rough.stream(framer, first, min(_ROUND, count - first), 0.1, first)
        got = framer.feed(stream.wire + bytes(256))  # so that nothing is left for the next round
        wrong += not rough.is_subsequence(got, stream.sent)
        missed += not rough.is_subsequence(stream.spared, got)
    return framer.received, wrong, missed


def main(count: int = 10_000_000) -> bool:
    failed = False
    mixed = np.random.default_rng(0).integers(8, 65, 50_000).tolist()
    for code, channel in _LINKS + _BEYOND:
        varied = mixed if (code, channel) in _LINKS else mixed[:_FEW]
        pairs = [losses(code, channel, lengths) for lengths in ([32] * len(varied), varied)]
        cells = (f"{lost:6,} / {bare:6,} = {lost / bare:.2f}" for lost, bare in pairs)
        print(f"{code:24}{channel:28}", *cells, sep="    ", flush=True)
        failed |= (code, channel) in _LINKS and any(lost > _MOST * bare for lost, bare in pairs)
    for code in _SOAKED:
        delivered, wrong, missed = soak(code, count // len(_SOAKED))
        print(
            f"{code:24}{delivered:,} delivered; rounds: {wrong} wrong, {missed} missed", flush=True
        )
        failed |= bool(wrong or missed)
    return failed


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
