"""The unit of work: some frames, which give the same counts wherever they run."""

import hashlib
import itertools
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

from picofec import channels, codes
from picofec.algebra.bits import BitArray, Bits, BoolArray
from picofec.channels.base import Channel, Noise
from picofec.channels.drop import Drop
from picofec.channels.memoryless import Bsc, Trials
from picofec.channels.patterns import Trace
from picofec.channels.series import Series
from picofec.codes.base import DETECTED, UNDETECTED, Code, DecodedFrames, Frames
from picofec.simulation.packet_stream import PacketTransmitter
from picofec.simulation.transmit import Trial
from picofec.sweeps.tally import Tally
from picofec.verification.packet_checks import framer_for

MAX_BITS = 1 << 22  # sent in a chunk
_BATCH_BITS = 1 << 19  # at a time, to stay in the processor's cache
_HEAP = 16 << 20  # bytes; more than the arrays of a batch


@dataclass(frozen=True)
class Chunk:
    seed: int
    code: str
    channel: str
    length: int  # bits in a message
    number: int
    frames: int
    first: int = 0  # the frames before it
    group: int = 1  # frames in a row whose errors may be correlated
    weight: int | None = None  # in place of the channel, exactly so many errors in each frame
    exhaustive: bool = False  # each pattern of that weight once
    packets: bool = False  # the frames are a stream of packets

    def generators(self) -> list[np.random.Generator]:
        """For the noise, the messages that it touches, and the other messages."""
        name = repr((self.seed, self.code, self.channel, self.length, self.weight, self.number))
        digest = hashlib.sha256(name.encode()).digest()
        return np.random.default_rng(int.from_bytes(digest)).spawn(3)


# Gives the tallies of chunks in their order. It may work ahead until it is closed.
Workers = Callable[[Iterable[Chunk]], Generator[Tally, None, None]]


def in_process(chunks: Iterable[Chunk]) -> Generator[Tally, None, None]:
    yield from map(run, chunks)


def run(chunk: Chunk, verify: Callable[[Trial], None] | None = None) -> Tally:
    """Frames that the noise left alone arrive intact, so they are coded only for `verify`."""
    _keep_heap()
    code = codes.code(chunk.code, quiet=True)
    if chunk.packets:
        return _run_packets(code, chunk, verify)
    size = code.encoded_length(chunk.length)
    for_noise, for_touched, for_others = chunk.generators()

    def send(damage: Frames, rng: np.random.Generator) -> tuple[BoolArray, BoolArray]:
        """Which message bits arrive wrong, and which frames are detected."""
        messages = _random_messages(len(damage.bits), chunk.length, rng)
        words = code.encode_frames(messages)
        received = _received(words, damage)
        decoded = code.decode_frames(received, chunk.length)
        if verify:
            verify(_trial(code, messages, words, received, decoded))
        return decoded.messages.bits != messages, decoded.status == DETECTED

    batch = max(1, _BATCH_BITS // size)
    channel = channels.channel(chunk.channel) if chunk.weight is None else None
    if isinstance(channel, Bsc) and not verify:
        hit = partial(_hit_by_events, Trials(channel.p, for_noise), size)
    else:
        spared = partial(send, rng=for_others) if verify else None
        hit = partial(_hit_by_noise, _noise(chunk, size, for_noise), spared, chunk.length, size)

    found = [np.zeros((3, 0), np.int64)]
    for start in range(0, chunk.frames, batch):
        rows, damage = hit(min(batch, chunk.frames - start))
        if rows.size:
            errors, detected = send(damage, for_touched)
            wrong = np.bincount(_rows_of(errors), minlength=rows.size)
            lost = np.flatnonzero(detected | (wrong > 0))
            found.append(np.stack([start + rows[lost], wrong[lost], detected[lost]]))
    return _tally(chunk, found)


def _run_packets(code: Code, chunk: Chunk, verify: Callable[[Trial], None] | None) -> Tally:
    """The chunk as one stream, of which every packet is coded."""
    for_noise, for_messages, _ = chunk.generators()
    payload = chunk.length // 8
    size = 8 * framer_for(code, payload).wire_size(payload)
    seed = int(for_noise.integers(2**63))
    transmitter = PacketTransmitter(code, _channel(chunk, size), seed)
    batch = max(1, _BATCH_BITS // size)
    found, slips = [], np.zeros(2, np.int64)
    for start in range(0, chunk.frames, batch):
        count = min(batch, chunk.frames - start)
        trial = transmitter.send(_random_messages(count, chunk.length, for_messages))
        if verify:
            verify(trial)
        lost = np.flatnonzero(np.isin(trial.status, (DETECTED, UNDETECTED)))
        wrong = (trial.delivered[lost] != trial.messages[lost]).sum(axis=1)
        found.append(np.stack([start + lost, wrong, trial.status[lost] == DETECTED]))
        slips += trial.slips().sum(axis=1)
    dropped, inserted = slips.tolist()
    return replace(_tally(chunk, found), dropped=dropped, inserted=inserted)


def _tally(chunk: Chunk, found: list[NDArray[np.int64]]) -> Tally:
    """`found` has a column for each lost frame: its number, its wrong bits, and 1 if detected."""
    numbers, bits, known = np.hstack(found)
    return Tally.of(chunk.frames, chunk.group, numbers, np.ones_like(bits), bits, 1 - known, known)


def _hit_by_noise(
    noise: Noise, spared: Callable[[Frames], object] | None, length: int, size: int, frames: int
) -> tuple[NDArray[np.int64], Frames]:
    """Which of the next frames are touched, and what would become of zeros in those."""
    damage = noise(np.zeros((frames, size), np.uint8), length / size)
    touched = _touched(damage)
    if spared and not touched.all():
        spared(damage.map(lambda part: part[~touched]))
    rows = np.flatnonzero(touched)
    return rows, damage.map(lambda part: part.take(rows, axis=0))


def _hit_by_events(flips: Trials, size: int, frames: int) -> tuple[NDArray[np.int64], Frames]:
    """The same for independent flips, at no cost for the frames in between."""
    events = flips.events(frames * size)
    frame = events // size
    is_first = np.ones(len(events), bool)
    is_first[1:] = frame[1:] != frame[:-1]
    rows = frame.compress(is_first)
    skipped = frame + 1 - is_first.cumsum()
    bits = np.zeros(len(rows) * size, np.uint8)
    bits[events - size * skipped] = 1
    return rows, Frames(bits.reshape(-1, size))


@cache
def _keep_heap() -> None:
    """Once glibc has freed a block this large, it stops giving smaller ones back to the system.

    Otherwise each batch pays for its pages anew, which takes as long as the coding.
    """
    np.empty(_HEAP, np.uint8)


def _random_messages(count: int, length: int, rng: np.random.Generator) -> BitArray:
    octets = rng.integers(0, 256, -(-count * length // 8), np.uint8)
    return np.unpackbits(octets, count=count * length).reshape(count, length)


def _received(words: BitArray, damage: Frames) -> Frames:
    """What becomes of `words`, given what the same noise made of zeros."""
    bits = words ^ damage.bits
    return replace(damage, bits=bits if damage.erased is None else bits * ~damage.erased)


def _trial(
    code: Code, messages: BitArray, words: BitArray, received: Frames, decoded: DecodedFrames
) -> Trial:
    flips = (words != received.bits).sum(axis=1)
    rounds = [(list(range(len(words))), received, decoded)]
    delivered, attempts = decoded.messages.bits, np.ones_like(flips)
    return Trial(code, messages, words, delivered, decoded.status, flips, attempts, rounds)


def _touched(damage: Frames) -> BoolArray:
    touched = np.zeros(len(damage.bits), bool)
    touched[_rows_of(damage.bits.view(bool))] = True
    if damage.erased is not None:
        touched[_rows_of(damage.erased)] = True
    return touched


def _rows_of(flags: BoolArray) -> NDArray[np.int64]:
    return np.flatnonzero(flags) // int(flags.shape[1])


def _noise(chunk: Chunk, size: int, rng: np.random.Generator) -> Noise:
    if chunk.weight is not None:
        if chunk.exhaustive:
            return _every_pattern(size, chunk.weight)
        return _any_pattern(chunk.weight, rng)
    return _channel(chunk, size).open(rng)


def _channel(chunk: Chunk, size: int) -> Channel:
    """A trace goes on where the chunk before left off, and so do the boundaries of runs."""
    stages = list(channels.channel(chunk.channel).stages)
    for number, stage in enumerate(stages):
        if isinstance(stage, Trace):
            mask = np.roll(stage.mask.array(), -(chunk.first * size % len(stage.mask)))
            stages[number] = Trace(Bits.from_array(mask), stage.order)
        elif isinstance(stage, Drop):
            stages[number] = Drop(stage.p, stage.size, start=chunk.first * size // 8)
    return stages[0] if len(stages) == 1 else Series(*stages)


def _every_pattern(size: int, weight: int) -> Noise:
    patterns = itertools.combinations(range(size), weight)

    def noise(words: BitArray, rate: float) -> Frames:
        flips = np.zeros_like(words)
        np.put_along_axis(flips, np.array(list(itertools.islice(patterns, len(words)))), 1, axis=1)
        return Frames(words ^ flips)

    return noise


def _any_pattern(weight: int, rng: np.random.Generator) -> Noise:
    def noise(words: BitArray, rate: float) -> Frames:
        flips, (frames, size) = np.zeros_like(words), words.shape
        if weight > frames:
            for row in flips:
                row[rng.choice(size, weight, replace=False)] = 1
        else:  # Floyd's sampling, for all frames at once
            rows = np.arange(frames)
            for last in range(size - weight, size):
                positions = rng.integers(0, last + 1, frames)
                flips[rows, np.where(flips[rows, positions], last, positions)] = 1
        return Frames(words ^ flips)

    return noise
