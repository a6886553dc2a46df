"""Checks that a board's erasure code and its datagrams are those of the reference."""

import struct
from collections.abc import Iterable, Iterator
from enum import IntEnum
from functools import partial

import numpy as np

from picofec.boards.board import Board
from picofec.codes.erasure import ErasureCode
from picofec.packets.datagrams import DatagramDecoder, DatagramEncoder
from picofec.verification._format2_cases import compare
from picofec.verification.verdict import Check, Mismatch

_Operation = IntEnum("_Operation", "encode decode send receive", start=0)
_CODES = (1, 2, 5), (3, 3, 0), (8, 12, 33), (2, 256, 2), (40, 44, 3)  # k, n, and a block's bytes
_K, _N, _PAYLOADS = 4, 7, 23  # the last group is a short one
_START = 4090  # the numbers wrap


def checks(seed: int) -> Iterator[Check]:
    rng = np.random.default_rng(seed)
    check = partial(partial, _ask, seed)
    for k, n, size in _CODES:
        data = [rng.bytes(max(0, size - 1)).rjust(size, b"\0") for _ in range(k)]
        blocks = ErasureCode(k, n).encode(data)
        yield check(_Operation.encode, k, n, data, blocks)
        kept = [bytes([index]) + blocks[index] for index in rng.permutation(n)[:k].tolist()]
        yield check(_Operation.decode, k, n, kept, data)

    sender, receiver = DatagramEncoder(_K, _N, start=_START), DatagramDecoder(4, 128)  # a board's
    payloads = [b"", bytes(sender.max_payload)]
    payloads += [rng.bytes(size) for size in rng.integers(sender.max_payload, size=_PAYLOADS - 2)]
    sent = [datagram for payload in payloads for datagram in sender.encode(payload)]
    sent += sender.flush()
    yield check(_Operation.send, _K, _N, payloads, sent)

    # Each group loses one datagram more than the last. Then come duplicates and foreign ones.
    groups = [sent[at : at + _N] for at in range(0, len(sent), _N)]
    heard = [group[at] for i, group in enumerate(groups) for at in rng.permutation(len(group))[i:]]
    heard += [*sent[:2], b"?", rng.bytes(20)]
    due = [payload for datagram in heard for payload in receiver.feed(datagram)]
    receiver.finish()
    counts = receiver.rebuilt, receiver.lost, receiver.duplicates, receiver.foreign
    yield check(_Operation.receive, _K, _N, heard, [*due, struct.pack("<4H", *counts)])


def _ask(
    seed: int,
    operation: _Operation,
    k: int,
    n: int,
    items: list[bytes],
    due: list[bytes],
    board: Board,
    engine: str,
) -> dict[int, Mismatch]:
    given = struct.pack("<BHHH", operation, k, n, _START) + _listed(items)
    return compare("erasure", operation.name, given, board._erasure(given), _listed(due), seed)


def _listed(items: Iterable[bytes]) -> bytes:
    return b"".join(bytes([len(item)]) + item for item in items)
