"""The result of measuring one code over one channel."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Point:
    """Three error rates, each between the limits of its 95% confidence interval.

    Where a rate `is_bound`, too little was seen to estimate it, and it equals its upper limit.

    >>> import picofec
    >>> (point,) = picofec.sweep("none", "clean", frames=1000).points
    >>> point.frame_errors, point.fer_is_bound, round(point.fer, 4)
    (0, True, 0.0037)
    """

    code: str  # the spec
    channel: str  # the spec, with its parameter
    at: float | None  # the channel's first parameter, if it has one; in a chain, the swept one
    frame_bits: int  # of the message
    rate: float  # message bits for each bit sent
    method: str  # monte-carlo or stratified
    frames: int  # that were simulated

    fer: float  # frames not delivered intact, detected or not
    fer_low: float
    fer_high: float
    fer_is_bound: bool = False
    ber: float  # wrong message bits, those of detected frames included
    ber_low: float
    ber_high: float
    ber_is_bound: bool = False
    undetected_rate: float  # frames delivered wrong, but accepted
    undetected_low: float
    undetected_high: float
    undetected_is_bound: bool = False

    theory_fer: float | None = None
    theory_ber: float | None = None
    theory_undetected: float | None = None
    theory_undetected_is_estimate: bool = False

    # Among the simulated frames. Only with Monte Carlo is a rate their share of those.
    frame_errors: int = 0
    bit_errors: int = 0
    undetected_errors: int = 0

    complete: bool = True  # false if the measurement was interrupted
    board: str = "none"
    engine: str = "reference"

    packets: bool = False  # whether the frames went as a stream of packets
    dropped: int = 0  # bytes that the channel lost
    inserted: int = 0  # bytes that it added
