"""Linear block codes: encoding by a generator matrix, decoding from the syndrome."""

from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from picofec.algebra import matrix, weights
from picofec.algebra.bits import BitArray, BoolArray, numbers
from picofec.codes import lookup
from picofec.codes.block import BlockCode


class SyndromeCode(BlockCode):
    """A codeword is m G + offset. The syndrome of a word w, (w + offset) H^T, is 0 for those.

    The offset is 0 except for odd parity or a mask. Unless a family knows better, a code of
    distance 3 or more repairs one error: the one whose column of H is the syndrome.
    """

    messages_fare_alike = distance_is_exact = True
    polynomial: int | None = None  # of which its words, but for a parity bit, are the multiples

    def __init__(
        self, generator: BitArray, check: BitArray, distance: int, places: list[int] | None
    ) -> None:
        self.generator, self.check, self.distance, self.places = generator, check, distance, places
        self.k, self.n = generator.shape
        self.offset: BitArray = np.zeros(self.n, np.uint8)

    def encode_blocks(self, messages: BitArray) -> BitArray:
        return self._encoder(messages) if self._looks_up(messages) else self._multiply(messages)

    def weights(self, bits: int) -> list[int] | None:
        units = self.encode_frames(np.eye(bits, dtype=np.uint8))
        return weights.linear_weights(units ^ self.encode_frames(np.zeros((1, bits), np.uint8)))

    def as_in_textbooks(self) -> Self:
        """The same code, with the H that textbooks derive from its G. It decodes alike."""
        return self

    def syndromes(self, words: BitArray) -> BitArray:
        return matrix.multiply(words ^ self.offset if self.offset.any() else words, self.check.T)

    def locate(self, syndromes: BitArray) -> tuple[BitArray, BoolArray]:
        """For syndromes that are not 0: the error patterns, and where the decoder gives up."""
        errors = np.zeros((len(syndromes), self.n), np.uint8)
        if self.distance < 3:
            return errors, np.ones(len(syndromes), bool)
        wrong = self._position_of[numbers(syndromes)]
        found = wrong >= 0
        errors[found, wrong[found]] = 1
        return errors, ~found

    def correct(self, words: BitArray) -> tuple[BitArray, BoolArray]:
        if self._looks_up(words):
            return self._corrector(words)
        syndromes = self.syndromes(words)
        dirty = np.flatnonzero(syndromes.astype(np.float32) @ np.ones(syndromes.shape[1], "f4"))
        repaired, failed = words.copy(), np.zeros(len(words), bool)
        if dirty.size:
            errors, failed[dirty] = self.locate(syndromes[dirty])
            repaired[dirty] ^= errors
        return repaired, failed

    def _multiply(self, messages: BitArray) -> BitArray:
        words = matrix.multiply(messages, self.generator)
        return words ^ self.offset if self.offset.any() else words

    def _looks_up(self, rows: BitArray) -> bool:
        return len(rows) >= lookup.MIN_BATCH and max(self.k, len(self.check)) <= lookup.MAX_BITS

    @cached_property
    def _encoder(self) -> lookup.Encoder:
        return lookup.Encoder(self.k, self._multiply)

    @cached_property
    def _corrector(self) -> lookup.Corrector:
        return lookup.Corrector(self.check, self.offset, self.locate)

    @cached_property
    def _position_of(self) -> NDArray[np.int16]:
        table = np.full(1 << len(self.check), -1, np.int16)
        table[numbers(self.check.T)] = range(self.n)
        return table


def systematic(parities: BitArray) -> tuple[BitArray, BitArray]:
    """G = [I | P] and H = [P^T | I]: the message, and then its check bits."""
    k, r = parities.shape
    return (
        np.hstack([np.eye(k, dtype=np.uint8), parities]),
        np.hstack([parities.T, np.eye(r, dtype=np.uint8)]),
    )


def extended(generator: BitArray, check: BitArray) -> tuple[BitArray, BitArray]:
    """G and H with one more bit, last, which makes the weight of every codeword even."""
    parity = np.bitwise_xor.reduce(generator, axis=1, keepdims=True)
    return np.hstack([generator, parity]), extended_check(check)


def extended_check(check: BitArray) -> BitArray:
    """H of the extended code. Its syndromes end with the parity of the word."""
    check = np.pad(check, ((0, 1), (0, 1)))
    check[-1] = 1
    return check
