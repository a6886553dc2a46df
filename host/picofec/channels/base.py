"""What every channel offers."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import replace
from itertools import groupby

import numpy as np

from picofec.algebra.bits import BitArray, Bits, BitsLike, BoolArray, low_bit_first
from picofec.channels._chance import Chance, generator
from picofec.channels.traffic import Line, Traffic
from picofec.codes.base import Frames
from picofec.errors import InputError, whole_argument
from picofec.parsing.spec import Family, spell

# Takes codewords and the rate of their code, and gives what is received. It keeps its state from
# call to call, and how the frames are divided among calls makes no difference to the result.
Noise = Callable[[BitArray, float], Frames]
# The next frames' error patterns, given how many frames there are and their bits.
Errors = Callable[[int, int], BoolArray]
# Takes the next bytes of a stream, and gives what is received for them.
Stream = Callable[[bytes], bytes]

ORDERS = ("msb", "lsb")
STREAM_FRAME = 256  # bytes of a bare stream that count as a frame, for `flip` and `burst`


class Channel(Family):
    """A kind of noise. `picofec.channel` makes one from a spec.

    >>> from picofec import channel
    >>> channel("flip:1").apply("0000")
    Bits('0100')
    """

    works_on_frames = False  # its damage depends on where a frame starts and ends

    @property
    def stages(self) -> tuple["Channel", ...]:
        """Those of a chain, in the order in which the data meets them. Else the channel itself."""
        return (self,)

    @property
    def slips(self) -> bool:
        """Whether it is of a kind that loses or inserts bytes, so that frames need packets."""
        return False

    @abstractmethod
    def open(self, rng: Chance) -> Noise:
        """A run of this noise."""

    def open_stream(self, rng: Chance) -> Stream:
        """A run of this noise on a stream of bytes. Any division into calls gives the same result.

        Bytes carry only hard decisions: an erased bit arrives as 0, and a soft value as its sign.

        Args:
            rng: A seed, or a generator such as `numpy.random.default_rng(seed)`.
        """
        noise = self.open(rng)
        flips = kept = np.zeros(0, np.uint8)  # masks for the coming bytes

        def stream(data: bytes) -> bytes:
            nonlocal flips, kept
            count = len(data)
            if count > flips.size:
                frames = -(-(count - flips.size) // STREAM_FRAME)
                damage = noise(np.zeros((frames, 8 * STREAM_FRAME), np.uint8), 1)
                erased = np.zeros_like(damage.bits) if damage.erased is None else damage.erased
                flips = np.concatenate([flips, np.packbits(damage.bits)])
                kept = np.concatenate([kept, ~np.packbits(erased)])
            received = (np.frombuffer(data, np.uint8) ^ flips[:count]) & kept[:count]
            flips, kept = flips[count:], kept[count:]
            return bytes(received)

        return stream

    def open_line(self, rng: Chance) -> Line:
        """Like `open_stream`, for frames of whole bytes, of which it keeps track.

        Args:
            rng: As there.
        """
        noise = self.open(rng)

        def line(traffic: Traffic, rate: float) -> Traffic:
            data, start = traffic.data.copy(), 0
            for size, alike in groupby(filter(None, traffic.sizes().tolist())):
                end = start + size * len(list(alike))
                words = np.unpackbits(data[start:end]).reshape(-1, 8 * size)
                data[start:end], start = np.packbits(noise(words, rate).bits), end
            return replace(traffic, data=data)

        return line

    def needs_packets(self) -> InputError:
        """The error for frames that would go bare over a channel that slips."""
        return InputError(
            f"{self} loses or inserts bytes, so a receiver must find where each frame starts. "
            "Send the frames as packets, with `packets=True`"
        )

    def apply(self, word: BitsLike, seed: int | None = None) -> Bits:
        """What is received when one word is sent.

        Args:
            word: Anything that `Bits.of` takes. For a channel that slips, whole bytes.
            seed: The same seed gives the same noise. Without one, it is new each time.
        """
        seed = None if seed is None else whole_argument("seed", seed, least=0)
        word, rng = Bits.of(word), np.random.default_rng(seed)
        if not self.slips:
            return Bits.from_array(self.open(rng)(word.array()[None], 1).bits)
        if len(word) % 8:
            raise InputError(f"{self} works on whole bytes, and this word has {len(word):,} bits")
        sent = Traffic.of(np.frombuffer(word.data, np.uint8)[None])
        return Bits(self.open_line(rng)(sent, 1).data.tobytes())

    def __repr__(self) -> str:
        return f"channel({self.spec!r})"


class SlippingChannel(Channel):
    """A channel that loses or inserts bytes. It has no noise for bare frames, only a line."""

    size = 1  # bytes in a run of the stream, which is hit as a whole
    chance: float  # that a run is hit, whatever became of the others

    @property
    def slips(self) -> bool:
        return True

    def open(self, rng: Chance) -> Noise:
        raise self.needs_packets()

    @abstractmethod
    def open_line(self, rng: Chance) -> Line: ...

    def open_stream(self, rng: Chance) -> Stream:
        line = self.open_line(rng)
        return lambda data: line(Traffic.of(np.frombuffer(data, np.uint8)[None]), 1).data.tobytes()


class FlippingChannel(Channel):
    """A channel that inverts bits. With order `lsb`, each byte meets the noise low bit first."""

    order = "msb"

    @abstractmethod
    def errors(self, rng: "np.random.Generator") -> Errors:
        """Error patterns in the order of time."""

    def open(self, rng: Chance) -> Noise:
        errors = self.errors(generator(rng))

        def noise(words: BitArray, rate: float) -> Frames:
            pattern = errors(*words.shape)
            if self.order == "lsb":
                pattern = pattern.take(low_bit_first(words.shape[1]), axis=1)
            return Frames(words ^ pattern.view(np.uint8))

        return noise

    def _ordered(self, start: str, order: str, **options: object) -> None:
        self.order, self.spec = order, spell(start, **options, order=order == "lsb" and order)
