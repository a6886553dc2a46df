"""The properties of block codes, from their matrices or their words."""

import math
from dataclasses import replace

import numpy as np

from picofec.algebra import matrix, poly, weights
from picofec.algebra.bits import BitArray, Bits, binary
from picofec.codes.bch import MAX_DENSE, Bch
from picofec.codes.block import BlockCode
from picofec.codes.linear import spell_rows
from picofec.codes.syndrome import SyndromeCode
from picofec.codes.uncoded import Uncoded
from picofec.theory import crc
from picofec.theory.families.common import as_rows, properties_of, sizes
from picofec.theory.properties import Properties

NOT_MG = "G spans the words, but the codebook gives them to other messages than mG."


@properties_of.register
def _uncoded(code: Uncoded, bits: int) -> Properties:
    facts = sizes(code, 1, 1, 1, 0)
    return Properties(
        **facts, linear=True, systematic=True, cyclic=True, generator=["1"], weights=[1, 1]
    )


@properties_of.register
def _syndrome_code(code: SyndromeCode, bits: int) -> Properties:
    counts = code.weights(code.k)
    distance, exact, corrects = code.distance, code.distance_is_exact, code.block.corrects
    notes = []
    if counts:
        distance, exact = weights.least_weight(counts), True
    elif code.polynomial and not corrects:
        distance, exact = crc.distance(code.polynomial, code.k)
    elif not exact:
        notes.append(_designed(code))
    if corrects < (distance - 1) // 2:
        notes.append(f"The distance would allow correcting {(distance - 1) // 2}.")
    affine, shown = bool(code.offset.any()), code.as_in_textbooks()
    return Properties(
        **sizes(code, code.n, code.k, distance, corrects),
        distance_exact=exact,
        linear=not affine,
        affine=affine,
        systematic=code.places is not None,
        cyclic=not affine and _is_cyclic(code.generator, code.check),
        polynomial=poly.show(code.polynomial) if code.polynomial else None,
        generator=as_rows(code.generator),
        check=as_rows(code.check),
        textbook_check=None if shown is code else as_rows(shown.check),
        offset=str(Bits.from_array(code.offset)) if affine else None,
        weights=counts,
        notes=tuple(notes),
    )


@properties_of.register
def _bch(code: Bch, bits: int) -> Properties:
    found = _syndrome_code(code, bits) if code.n <= MAX_DENSE else _long_bch(code)
    notes = []
    if code.is_wide or "prim" in code.parameters():
        m = poly.degree(code.prim)
        notes.append(f"The field is GF(2^{m}), modulo {poly.show(code.prim)}: {code.prim:#x}.")
    if code.is_wide or code.nand:
        notes.append(_when_erased(code))
    return replace(found, notes=(*found.notes, *notes))


def _long_bch(code: Bch) -> Properties:
    affine = bool(code.offset.any())
    return Properties(
        **sizes(code, code.n, code.k, code.distance, code.t),
        distance_exact=False,
        linear=not affine,
        affine=affine,
        systematic=True,
        cyclic=code.n == code.field.order and not (affine or code.extend),
        polynomial=poly.show(code.polynomial),
        offset=str(Bits.from_array(code.offset)) if affine else None,
        notes=(_designed(code), "G, H and the weights are left out for so long a block."),
    )


def _designed(code: BlockCode) -> str:
    formula = "2t+1" if code.distance % 2 else "2t+2"
    return f"The distance is the designed one, {formula}. The true one may be larger."


def _when_erased(code: Bch) -> str:
    """What the decoder makes of a block of erased flash."""
    erased = code.decode(Bits.from_array(np.ones(code.n, np.uint8)))
    if erased.status == "clean":
        return "Erased flash, all ones, is a codeword: it decodes as data of all ones."
    if erased.status == "detected":
        fate = "is `detected`, but with bits fallen to 0 it can be miscorrected"
    elif erased.message.array().all():
        fate = "is `corrected` to data of all ones, with less room for bits fallen to 0"
    else:
        fate = "is miscorrected into other data"
    return f"Erased flash, all ones, {fate}. Ask is_blank before decoding, or add `nand`."


@properties_of.register
def _block_code(code: BlockCode, bits: int) -> Properties:
    """Any block code, from the list of its words if that is short."""
    symbol, corrects = code.symbol_bits, code.block.corrects
    if symbol > 1 or (words := code.codewords()) is None:
        return Properties(
            **sizes(code, code.n // symbol, code.k // symbol, code.distance, corrects, 2**symbol),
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
        notes.append(NOT_MG)
    check = matrix.null_space(generator)
    textbook = matrix.textbook_check(generator) if flat else None
    return Properties(
        **sizes(code, code.n, code.k, weights.least_weight(distances), corrects),
        linear=linear,
        affine=flat and not linear,
        systematic=all((bit == words.T).all(axis=1).any() for bit in messages.T),
        cyclic=linear and _is_cyclic(generator, check),
        generator=as_rows(generator) if flat else None,
        check=as_rows(check) if flat else None,
        textbook_check=None if textbook is None else as_rows(textbook),
        offset=str(Bits.from_array(offset)) if flat and offset.any() else None,
        weights=code.weights(code.k),
        distances=distances,
        notes=tuple(notes),
    )


def of_words(words: BitArray) -> Properties:
    """Of any number of words, which need not be a code for whole message bits."""
    count, n = words.shape
    distances = weights.profiles(words).mean(axis=0).tolist()
    distance = weights.least_weight(distances)
    corrects, k = (distance - 1) // 2, count.bit_length() - 1
    return Properties(
        code=f"codebook:{spell_rows(words)}",
        n=n,
        k=k,
        rate=math.log2(count) / n,
        distance=distance,
        detects=distance - 1,
        corrects=corrects,
        detects_while_correcting=distance - 1 - corrects,
        linear=False,
        systematic=False,
        distances=distances,
        notes=(f"There are {count} words. Encoding needs 2^k of them, so it could use {2**k}.",),
    )


def _is_cyclic(generator: BitArray, check: BitArray) -> bool:
    return not matrix.multiply(np.roll(generator, 1, axis=1), check.T).any()
