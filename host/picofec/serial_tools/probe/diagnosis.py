"""What is wrong with a line whose answer is not the sequence with some noise."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from picofec.serial_ports.lines import BITS_A_BYTE

SAMPLE = 512  # bytes that are enough for a diagnosis
MOST_ANSWERS = 4  # bytes that come for one sent: it has under three falling edges on average

_RATES = [300, 600, 1200, 2400, 4800, 9600, 14400, 19200, 28800, 31250, 38400, 57600, 74880]
_RATES += [115200, 128000, 230400, 250000, 460800, 500000, 921600, 1000000, 2000000, 3000000]
_WIDEST_RATIO = 16
_SIMPLE_RATIOS = 2 / 3, 3 / 4, 4 / 3, 3 / 2  # as a wrong clock setting gives
_CLOCK_ERRORS = (*range(-12, -4), *range(5, 13))  # per cent. A UART bears less than that
_RUN = 3  # bytes in a row that are compared: chance hardly repeats so many
_ALIKE, _SIMILAR, _UNRELATED = 0.5, 0.15, 0.01  # on the scale of `_likeness`
_EXCERPT_SHARE = 2 / 3  # of the runs of bytes that came, which were also sent
_STUCK_SHARE = 0.9
_SLOW_SHARE = 0.8  # of the bytes sent: a receiver that reads fewer runs too slowly
_FEW_BYTES = 32
_START_BYTES = 8  # that show where in the sequence the answer begins
_FEW_ERRORS = 20
_LATE_SHARE = 0.75  # of the errors in a byte's last two bits, where noise puts a quarter
_CHANCE_ERRORS = 0.35  # a share of wrong bits that is nearly that of unrelated data


def fault(name: str, baud: int, sent: bytes, received: bytes) -> str | None:
    """Why `received` is no noisy copy of the random bytes `sent`, or None if it may be one."""
    if not received:
        return (
            f"nothing came back on {name}. Join TX to RX, or have the far end echo at the same "
            "baud rate, and check the ground. If opening the port restarts the device, as it does "
            "an Arduino Uno, give it more time with `settle=`"
        )
    value, count = Counter(received).most_common(1)[0]
    if count >= _STUCK_SHARE * len(received):
        return stuck(name, value)
    own = _likeness(sent[:SAMPLE], received)
    if own >= _ALIKE or _is_excerpt(sent, received):
        return None
    levels = _levels(sent[:SAMPLE])
    if _likeness(_read(1 - levels, 1), received) > _ALIKE:
        return (
            "the line looks inverted, as between RS-232 and logic levels. Check its polarity, "
            "and then the baud rate"
        )
    readings = {ratio: _read(levels, ratio) for ratio in _ratios(baud)}
    ratio = max(readings, key=lambda ratio: _likeness(readings[ratio], received))
    if _likeness(readings[ratio], received) >= max(_SIMILAR, 2 * own):
        return _wrong_rate(baud, ratio)
    if own < _UNRELATED and _wrong_share(sent, received) > _CHANCE_ERRORS:
        # What a slow receiver reads turns on where exactly it samples. How much it reads does not.
        if (share := len(received) / len(sent)) < _SLOW_SHARE:
            expected = share * len(sent[:SAMPLE])
            return _wrong_rate(
                baud, min(readings, key=lambda it: abs(len(readings[it]) - expected))
            )
        return (
            f"what came back on {name} is nothing like what was sent, so the baud rate looks "
            f"wrong. Check that all along the link it is {baud:,}, with 8 data bits and no "
            "parity, and that nothing else sends"
        )
    return _stuck_bit(name, received)


def late_start(sent: bytes, received: bytes) -> str | None:
    """A warning about a run whose first bytes are missing, which noise hardly does to so many."""
    if (missing := sent.find(received[:_START_BYTES])) < _FEW_BYTES:
        return None
    return (
        f"the first {missing:,} bytes did not come back, and count as lost. If the device was "
        "still starting, give it time with `settle=`"
    )


def stuck(name: str, value: int) -> str:
    too_fast = ", or the receiver's baud rate is many times the sender's" if value == 0 else ""
    return (
        f"the line is stuck: {name} gives 0x{value:02X}, whatever is sent. Look for a short, or a "
        f"device without power{too_fast}"
    )


def babble(name: str, received: bytes | bytearray) -> str:
    if len(set(received)) == 1 and (len(received) > 1 or received[0] in (0x00, 0xFF)):
        return stuck(name, received[0])
    return (
        f"{name} keeps receiving bytes that were not sent. Stop whatever else sends on the line, "
        "and check that RX is connected"
    )


def drift(times: NDArray[np.int64]) -> str | None:
    """A warning if the errors at these `times` gather at the end of their bytes."""
    if times.size < _FEW_ERRORS or np.mean(times % 8 >= 6) < _LATE_SHARE:
        return None
    return (
        "most errors are in the last two bits of a byte, so the baud rate looks wrong by a few "
        "per cent at one end. Try a rate that both clocks can make exactly"
    )


def _levels(data: bytes) -> NDArray[np.uint8]:
    """The line while a UART sends `data` without a pause: a level for each bit."""
    frames = np.zeros((len(data), BITS_A_BYTE), np.uint8)
    frames[:, 1:-1] = np.unpackbits(np.frombuffer(data, np.uint8)[:, None], 1, bitorder="little")
    frames[:, -1] = 1
    return frames.ravel()


def _ratios(baud: int) -> list[float]:
    """The likely ratios of a receiver's rate to a sender's, if one of them has `baud`."""
    ratios = [rate / baud for rate in _RATES] + [baud / rate for rate in _RATES]
    ratios += [*_SIMPLE_RATIOS, *(1 + error / 100 for error in _CLOCK_ERRORS)]
    return [ratio for ratio in ratios if 1 / _WIDEST_RATIO <= ratio <= _WIDEST_RATIO]


def _wrong_rate(baud: int, ratio: float) -> str:
    return (
        f"the baud rate looks wrong: the receiver seems to run at about {ratio:.3g} times the "
        f"sender's rate, such as {round(baud * ratio):,} against {baud:,}, or {baud:,} against "
        f"{round(baud / ratio):,}. Set the same rate all along the link"
    )


def _read(levels: NDArray[np.uint8], ratio: float) -> bytes:
    """What a UART at `ratio` times the sender's rate makes of a line with a level for each bit.

    It waits for a falling edge, samples the middle of what it takes for each bit, and looks for
    the next edge from the middle of the stop bit on, or of a start bit that is high again.
    """
    edges = np.flatnonzero(np.diff(levels.astype(np.int8), prepend=1) < 0)
    times = edges[:, None] + (np.arange(BITS_A_BYTE) + 0.5) / ratio
    samples = np.append(levels, 1)[np.minimum(times.astype(int), levels.size)]
    values = np.packbits(samples[:, 1:-1], axis=1, bitorder="little").ravel()
    started = samples[:, 0] == 0
    following = edges.searchsorted(np.where(started, times[:, -1], times[:, 0]), side="right")
    read, edge = bytearray(), 0
    while edge < edges.size:
        if started[edge]:
            read.append(values[edge])
        edge = following[edge]
    return bytes(read)


def _likeness(expected: bytes, received: bytes) -> float:
    """The share of short runs of bytes that the starts of both have in common, at any place."""
    size = min(len(expected), len(received))
    ours, theirs = _runs(expected[:size]), _runs(received[:size])
    return len(ours & theirs) / max(1, len(ours | theirs))


def _is_excerpt(sent: bytes, received: bytes) -> bool:
    """Whether it is some later part of `sent`, as from a radio that had to wake up first."""
    theirs = _runs(received)
    return len(theirs & _runs(sent)) > _EXCERPT_SHARE * len(theirs)


def _runs(data: bytes) -> set[bytes]:
    return {data[at : at + _RUN] for at in range(len(data) - _RUN + 1)}


def _wrong_share(sent: bytes, received: bytes) -> float:
    size = min(len(sent), len(received))
    return (int.from_bytes(sent[:size]) ^ int.from_bytes(received[:size])).bit_count() / (8 * size)


def _stuck_bit(name: str, received: bytes) -> str | None:
    for bit in reversed(range(8)):
        if len(received) >= _FEW_BYTES and len({byte >> bit & 1 for byte in received}) == 1:
            return (
                f"bit {bit} of every byte on {name} is stuck at {received[0] >> bit & 1}. Check "
                "that the link has 8 data bits, and the same baud rate all along"
            )
    return None
