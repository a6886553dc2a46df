"""What every channel offers."""

from abc import abstractmethod
from collections.abc import Callable

import numpy as np

from picofec.algebra.bits import BitArray, Bits, BitsLike, BoolArray, low_bit_first
from picofec.codes.base import Frames
from picofec.errors import whole_argument
from picofec.spec import Family, spell

# Takes codewords and the rate of their code, and gives what is received. It keeps its state from
# call to call, and how the frames are divided among calls makes no difference to the result.
Noise = Callable[[BitArray, float], Frames]
# The next frames' error patterns, given how many frames there are and their bits.
Errors = Callable[[int, int], BoolArray]

ORDERS = ("msb", "lsb")


class Channel(Family):
    """A kind of noise. `picofec.channel` makes one from a spec.

    >>> from picofec import channel
    >>> channel("flip:1").apply("0000")
    Bits('0100')
    """

    @abstractmethod
    def open(self, rng: "np.random.Generator") -> Noise:
        """A run of this noise. Channels quote the type, so that numpy.random loads on first use."""

    def apply(self, word: BitsLike, seed: int | None = None) -> Bits:
        """What is received when one word is sent.

        Args:
            word: Anything that `Bits.of` takes.
            seed: The same seed gives the same noise. Without one, it is new each time.
        """
        seed = None if seed is None else whole_argument("seed", seed, least=0)
        noise = self.open(np.random.default_rng(seed))
        return Bits.from_array(noise(Bits.of(word).array()[None], 1).bits)

    def __repr__(self) -> str:
        return f"channel({self.spec!r})"


class FlippingChannel(Channel):
    """A channel that inverts bits. With order `lsb`, each byte meets the noise low bit first."""

    order = "msb"

    @abstractmethod
    def errors(self, rng: "np.random.Generator") -> Errors:
        """Error patterns in the order of time."""

    def open(self, rng: "np.random.Generator") -> Noise:
        errors = self.errors(rng)

        def noise(words: BitArray, rate: float) -> Frames:
            pattern = errors(*words.shape)
            if self.order == "lsb":
                pattern = pattern.take(low_bit_first(words.shape[1]), axis=1)
            return Frames(words ^ pattern.view(np.uint8))

        return noise

    def _ordered(self, start: str, order: str, **options: object) -> None:
        self.order, self.spec = order, spell(start, **options, order=order == "lsb" and order)
