"""Where a channel's randomness comes from."""

from typing import TypeAlias

import numpy as np

from picofec.errors import whole_argument

# A generator, or a seed for one. With None, the noise is new each time.
# The type is quoted, so that numpy.random loads on first use.
Chance: TypeAlias = "np.random.Generator | int | None"


def generator(rng: Chance) -> "np.random.Generator":
    if isinstance(rng, np.random.Generator | np.random.RandomState):
        return rng
    return np.random.default_rng(None if rng is None else whole_argument("rng", rng, least=0))
