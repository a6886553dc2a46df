"""The properties of each family of codes, and of chains."""

from dataclasses import replace
from functools import singledispatch
from typing import Any

import numpy as np

from picofec import codes
from picofec.algebra import factors, matrix, poly, weights
from picofec.algebra.bits import BitArray, Bits, binary, unstack
from picofec.codes import Code, Stage
from picofec.codes.block import BlockCode
from picofec.codes.chain import with_lengths
from picofec.codes.convolutional import MAX_MESSAGE, Convolutional
from picofec.codes.crc import MAX_CORRECTED, Crc
from picofec.codes.interleave import Interleave
from picofec.codes.reed_solomon import ReedSolomon
from picofec.codes.syndrome import SyndromeCode, systematic
from picofec.codes.uncoded import Uncoded
from picofec.errors import LimitError, whole_argument
from picofec.theory import bounds, crc
from picofec.theory.properties import CrcProperties, Frame, Properties

DEFAULT_FRAME_BYTES = 64
MAX_FRAME_BYTES = 64 * 1024 * 1024  # at the input of any stage
_NOT_MG = "G spans the words, but the codebook gives them to other messages than mG."


def analyse(code: codes.CodeLike, frame_bytes: int | None = None) -> Properties:
    """A code's distance, guarantees, matrices, weights and bounds.

    Args:
        code: A code or its spec.
        frame_bytes: The data in a frame. A CRC or a chain needs that, and gets 64 by default.

    >>> golay = analyse("golay:23")
    >>> golay.distance, golay.corrects, golay.perfect, golay.weights[7]
    (7, 3, True, 253)
    """
    code = codes.code(code)
    size = DEFAULT_FRAME_BYTES if frame_bytes is None else frame_bytes
    found = analyse_length(code, 8 * whole_argument("frame_bytes", size))
    if frame_bytes is None and found.scope == "block":
        return replace(found, frame=None)
    return found


def analyse_length(code: Code, bits: int) -> Properties:
    """`analyse` for messages of so many bits, which need not be whole bytes."""
    return _chain(code, bits) if len(code.stages) > 1 else _stage(code.stages[0], bits)


def _stage(stage: Stage, bits: int) -> Properties:
    if not 1 <= bits <= 8 * MAX_FRAME_BYTES:
        raise LimitError(
            f"{stage} would get a frame of {bits // 8:,} bytes, and the analysis takes 1 to "
            f"{MAX_FRAME_BYTES:,}. Change `frame_bytes=`"
        )
    return replace(_properties(stage, bits), frame=_frame(stage, bits))


@singledispatch
def _properties(stage: Stage, bits: int) -> Properties:
    """Of a family that nothing below knows more about: what it says of itself."""
    corrects = stage.corrects(bits)
    facts = _block(stage, stage.encoded_length(bits), bits, 2 * corrects + 1, corrects)
    return Properties(**facts, scope="frame", distance_exact=False, linear=None, systematic=False)


@_properties.register
def _uncoded(code: Uncoded, bits: int) -> Properties:
    facts = _block(code, 1, 1, 1, 0)
    return Properties(
        **facts, linear=True, systematic=True, cyclic=True, generator=["1"], weights=[1, 1]
    )


@_properties.register
def _syndrome_code(code: SyndromeCode, bits: int) -> Properties:
    counts = code.weights(code.k)
    distance, exact, corrects = code.distance, code.distance_is_exact, code.block.corrects
    notes = []
    if counts:
        distance, exact = weights.least_weight(counts), True
    elif code.polynomial and not corrects:
        distance, exact = crc.distance(code.polynomial, code.k)
    elif not exact:
        notes.append("The distance is the designed one, 2t+1. The true one may be larger.")
    if corrects < (distance - 1) // 2:
        notes.append(f"The distance would allow correcting {(distance - 1) // 2}.")
    affine = bool(code.offset.any())
    return Properties(
        **_block(code, code.n, code.k, distance, corrects),
        distance_exact=exact,
        linear=not affine,
        affine=affine,
        systematic=code.places is not None,
        cyclic=not affine and _is_cyclic(code.generator, code.check),
        polynomial=poly.show(code.polynomial) if code.polynomial else None,
        generator=_rows(code.generator),
        check=_rows(code.check),
        offset=str(Bits.from_array(code.offset)) if affine else None,
        weights=counts,
        notes=tuple(notes),
    )


@_properties.register
def _reed_solomon(code: ReedSolomon, bits: int) -> Properties:
    n, k = code.n // 8, code.k // 8
    roots = code.parameters()["fcr"] + np.arange(n - k)
    units = np.unpackbits(np.eye(k, dtype=np.uint8), axis=1)
    check = code.field.power(np.outer(roots, np.arange(n - 1, -1, -1)))
    return Properties(
        **_block(code, n, k, code.distance, code.block.corrects, q=256),
        symbol_bits=8,
        linear=True,
        systematic=True,
        cyclic=bool((code.field.power(n * roots) == 1).all()),
        polynomial=code.polynomial.tobytes().hex(" "),
        generator=[row.data.hex(" ") for row in unstack(code.encode_blocks(units))],
        check=[row.tobytes().hex(" ") for row in check],
        weights=code.weights(code.k),
    )


@_properties.register
def _block_code(code: BlockCode, bits: int) -> Properties:
    """Any block code, from the list of its words if that is short."""
    symbol, corrects = code.symbol_bits, code.block.corrects
    if symbol > 1 or (words := code.codewords()) is None:
        return Properties(
            **_block(code, code.n // symbol, code.k // symbol, code.distance, corrects, 2**symbol),
            symbol_bits=symbol,
            distance_exact=code.distance_is_exact,
            linear=None,
            systematic=code.places is not None,
        )
    offset, distances = words[0], weights.profiles(words).mean(axis=0).tolist()
    basis, pivots = matrix.reduce(words ^ offset)
    flat = len(pivots) == code.k  # the differences of its words are a linear code
    linear = flat and not words.any(axis=1).all()
    messages = binary(range(len(words)), code.k)
    generator = (words ^ offset)[1 << np.arange(code.k - 1, -1, -1)]
    notes = []
    if flat and (matrix.multiply(messages, generator) ^ offset != words).any():
        generator = basis[: code.k]
        notes.append(_NOT_MG)
    check = matrix.null_space(generator)
    return Properties(
        **_block(code, code.n, code.k, weights.least_weight(distances), corrects),
        linear=linear,
        affine=flat and not linear,
        systematic=all((bit == words.T).all(axis=1).any() for bit in messages.T),
        cyclic=linear and _is_cyclic(generator, check),
        generator=_rows(generator) if flat else None,
        check=_rows(check) if flat else None,
        offset=str(Bits.from_array(offset)) if flat and offset.any() else None,
        weights=code.weights(code.k),
        distances=distances,
        notes=tuple(notes),
    )


@_properties.register
def _crc(code: Crc, bits: int) -> Properties:
    model, g, n = code.model, code.model.generator, code.encoded_length(bits)
    distance, period = crc.distance(g, bits), factors.period(g)
    repairable = min(period or 0, MAX_CORRECTED)
    notes = []
    if not code.takes(bits):
        notes.append(
            f"`correct` refuses this frame: its limit is {repairable - model.width:,} data bits."
        )
    if model.refin:
        notes.append("A burst counts with the low bit of each byte first, as a UART sends it.")
    if model.refin != model.refout:
        notes.append("Since refin and refout differ, the burst guarantee covers the data alone.")
    elif model.refin and bits % 8:
        notes.append(
            "Since the data ends inside a byte, the burst guarantee covers the data alone."
        )
    if code.correct:
        notes.append(
            "With `correct`, a burst or an odd error is never clean, but can be miscorrected."
        )
    affine = model.compute(Bits(bytes(-(-bits // 8)), bits)) != 0
    generator = check = offset = None
    if n <= crc.MAX_WEIGHTS_BITS:
        zero = code.trailers(np.zeros((1, bits), np.uint8))
        generator, check = map(_rows, systematic(code.trailers(np.eye(bits, dtype="u1")) ^ zero))
        offset = "0" * bits + str(Bits.from_array(zero)) if affine else None
    in_order = not (affine or model.refin or model.refout)
    return Properties(
        **_block(code, n, bits, distance.value, code.corrects(bits)),
        scope="frame",
        distance_exact=distance.exact,
        linear=not affine,
        affine=affine,
        systematic=True,
        cyclic=in_order and period is not None and n % period == 0,
        polynomial=poly.show(g),
        generator=generator,
        check=check,
        offset=offset,
        weights=crc.weights(g, bits),
        crc=CrcProperties(
            model.width,
            [poly.show(factor) for factor in factors.factor(g)],
            period,
            crc.burst(g),
            crc.detects_odd(g),
            list(crc.reaches(g)),
        ),
        notes=tuple(notes),
    )


@_properties.register
def _convolutional(code: Convolutional, bits: int) -> Properties:
    distance, corrects, n = code.free_distance, code.corrects(bits), len(code.generators)
    notes = [
        "n and k count one step, and the distance is the free distance. Many more errors are "
        f"corrected if they lie apart. A frame ends with {n * code.memory} bits of tail.",
    ]
    if not code.takes(bits):
        notes.append(
            f"The encoder refuses this frame: it takes {MAX_MESSAGE // 8:,} bytes at most."
        )
    return Properties(
        code=code.spec,
        scope="frame",
        n=n,
        k=1,
        rate=1 / n,
        distance=distance,
        detects=distance - 1,
        corrects=corrects,
        detects_while_correcting=corrects,  # Viterbi's decoder never gives up
        linear=True,
        systematic=any(taps.bit_count() == 1 for taps in code.generators),
        generator=_rows(binary(code.generators, code.memory + 1)),
        notes=tuple(notes),
    )


@_properties.register
def _interleave(code: Interleave, bits: int) -> Properties:
    note = (
        f"It adds no protection, but spreads a burst of up to {code.depth:,} "
        f"{'bits' if code.symbol == 1 else f'symbols of {code.symbol} bits'} over the frame."
    )
    facts = _block(code, bits, bits, 1, 0)
    del facts["perfect"], facts["singleton"], facts["hamming_bound"]
    return Properties(**facts, scope="frame", linear=True, systematic=True, notes=(note,))


def _chain(code: Code, bits: int) -> Properties:
    frame, stages = _frame(code, bits), []
    distance = 1
    for stage, length in with_lengths(code, bits):
        stages.append(found := _stage(stage, length))
        # A systematic stage sends what it is given, and so keeps the distance of that.
        distance = max(found.distance, distance if found.systematic else 1)
    corrects = code.corrects(frame.data_bits)
    distance = max(distance, 2 * corrects + 1)
    return Properties(
        code=code.spec,
        scope="frame",
        n=frame.sent_bits,
        k=frame.data_bits,
        rate=frame.rate,
        distance=distance,
        distance_exact=False,
        detects=distance - 1,
        corrects=corrects,
        detects_while_correcting=None,
        linear=all(map(_encodes_as_mg, stages)) or None,
        systematic=all(stage.systematic for stage in stages),
        frame=frame,
        stages=tuple(stages),
        notes=("A chain does better than its guarantees: `picofec sweep` measures how well.",),
    )


def _encodes_as_mg(stage: Properties) -> bool:
    """A chain uses only some words of a stage, so it is not enough that they form a linear code."""
    return bool(stage.linear) and not stage.offset and _NOT_MG not in stage.notes


def _block(code: Code, n: int, k: int, distance: int, corrects: int, q: int = 2) -> dict[str, Any]:
    """All that follows from the size and the distance."""
    return {
        "code": code.spec,
        "n": n,
        "k": k,
        "rate": k / n,
        "distance": distance,
        "detects": distance - 1,
        "corrects": corrects,
        "detects_while_correcting": distance - 1 - corrects,
        "perfect": bounds.is_perfect(n, k, distance, q),
        "singleton": bounds.singleton(n, k),
        "hamming_bound": bounds.hamming(n, k, q),
    }


def _frame(code: Code, bits: int) -> Frame:
    sent = code.encoded_length(bits)
    return Frame(bits, sent, bits / sent)


def _is_cyclic(generator: BitArray, check: BitArray) -> bool:
    return not matrix.multiply(np.roll(generator, 1, axis=1), check.T).any()


def _rows(rows: BitArray) -> list[str]:
    return [str(row) for row in unstack(rows)]
