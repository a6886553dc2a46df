"""Encode and Decode: the reference codes each group of frames, and a board checks it."""

import asyncio
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from picofec.algebra.bits import BitArray
from picofec.codes import Code, _erased
from picofec.codes.base import DETECTED, STATUSES, DecodedFrames, Frames, erasure_mask
from picofec.errors import LimitError
from picofec.service import _wording, _words, limits, messages
from picofec.service._layout import Group, Layout
from picofec.service.verifier import Verifier
from picofec.v1 import codec_pb2 as pb
from picofec.verification import checks
from picofec.verification.verdict import Check, Record

_Answer = tuple[dict[str, Any], Record]  # the response's own fields, and what the boards found


async def encode(code: Code, request: pb.EncodeRequest, verifier: Verifier) -> _Answer:
    layout = Layout(messages.bits_of(request.message), request.frames, request.sizes)
    groups = [(group, layout.lengths[group[0]]) for group in layout.groups()]
    _require_room(code, layout, groups)
    bits, results, findings = layout.bits.array(), [], Record()
    for group, length in groups:
        frames = layout.rows(bits, group)
        with layout.naming(group):
            words = await asyncio.to_thread(code.encode_frames, frames)
        with layout.naming(group, LimitError):
            checks_of = partial(_encoding_checks, code, frames, words)
            await verifier.verify_in_turns(checks_of, group, length, findings)
        results.append((group, words))
    warnings = await asyncio.to_thread(_wording.spec_warnings, request.code)
    return layout.joined(results, "codeword") | {"warnings": warnings}, findings


async def decode(code: Code, request: pb.DecodeRequest, verifier: Verifier) -> _Answer:
    layout, groups, warnings = await asyncio.to_thread(_words.read, code, request)
    _require_room(code, layout, groups)
    bits, erased = layout.bits.array(), erasure_mask(request.erasures, len(layout.bits))
    results, findings = [], Record()
    statuses, corrected = np.zeros(len(layout.lengths), np.uint8), []
    for group, length in groups:
        size = code.encoded_length(length)  # without the padding
        mask = None if erased is None else layout.rows(erased[0], group)[:, :size]
        received = Frames(layout.rows(bits, group)[:, :size], mask)
        with layout.naming(group):
            decoded = await asyncio.to_thread(code.decode_frames, received, length)
        with layout.naming(group, LimitError):
            checks_of = partial(_decoding_checks, code, received, decoded)
            await verifier.verify_in_turns(checks_of, group, length, findings)
        report = await asyncio.to_thread(code.report, received, decoded)
        rows, columns = np.divmod(np.array(report.corrected, np.int64), max(1, size))
        corrected.append(np.array([layout.starts[frame] for frame in group])[rows] + columns)
        statuses[group] = decoded.status
        results.append((group, decoded.messages.bits))
    if statuses.max() == DETECTED:
        way_out = "list all the bits of each"
        warnings += _erased.unit_warnings(code, request.erasures, len(bits), way_out)
    is_batch = request.frames or request.sizes
    return layout.joined(results, "message") | {
        "status": messages.STATUSES[STATUSES[statuses.max()]],
        "statuses": messages.STATUS_NUMBERS[statuses].tolist() if is_batch else None,
        "corrected": np.sort(np.concatenate(corrected)).tolist(),
        "warnings": await asyncio.to_thread(_wording.spec_warnings, request.code) + warnings,
    }, findings


def _require_room(code: Code, layout: Layout, groups: Sequence[tuple[Group, int]]) -> None:
    for group, length in groups:
        with layout.naming(group):
            limits.require_size(code, length, limits.MAX_UNARY)
    limits.require_total(code, [length for group, length in groups for _ in group])


def _encoding_checks(code: Code, frames: BitArray, words: BitArray, rows: slice) -> Iterator[Check]:
    return checks.of_encoding(code, frames[rows], words[rows])


def _decoding_checks(
    code: Code, received: Frames, decoded: DecodedFrames, rows: slice
) -> Iterator[Check]:
    return checks.of_decoding(code, received.part(rows), decoded.part(rows))
