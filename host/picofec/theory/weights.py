"""Weight distributions: how many codewords lie at each distance from the one that was sent."""

import numpy as np
from numpy.typing import NDArray

from picofec.algebra import weights
from picofec.algebra.weights import (
    MAX_LISTED,
    least_weight,
    linear_weights,
    macwilliams,
    mds_weights,
)
from picofec.codes.block import BlockCode
from picofec.codes.codebook import Codebook
from picofec.errors import InputError

__all__ = ["MAX_LISTED", "least_weight", "linear_weights", "macwilliams", "mds_weights"]


def weight_distribution(code: BlockCode, bits: int | None = None) -> list[int] | None:
    """`code.weights` of one block, shortened to `bits` message bits if those are given.

    >>> from picofec.codes.hamming import Hamming
    >>> weight_distribution(Hamming(7, 4)), weight_distribution(Hamming(7, 4), bits=2)
    ([1, 0, 0, 7, 7, 0, 0, 1], [1, 0, 0, 2, 1, 0])
    """
    k = code.k if bits is None else bits
    if not 1 <= k <= code.k:
        raise InputError(f"a block of {code} holds 1 to {code.k} message bits, not {k}")
    return code.weights(k)


def distance_profiles(code: Codebook) -> NDArray[np.int64]:
    """For each word, how many words lie at each distance from it."""
    return weights.profiles(code.words)
