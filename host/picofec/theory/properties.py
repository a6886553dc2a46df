"""What is known about a code without trying it."""

from dataclasses import dataclass

from picofec.theory.checksum import MissedError, Misses
from picofec.theory.crc import Reach


@dataclass(frozen=True)
class CrcProperties:
    width: int
    factors: list[str]  # each as often as it divides the polynomial
    period: int | None  # none if x is a factor
    burst: int  # every burst of up to so many bits is detected
    odd_errors: bool  # every odd number of errors is detected
    lengths: list[Reach]


@dataclass(frozen=True)
class ChecksumProperties:
    summary: str
    width: int
    word_bytes: int  # it sums so many at a time
    example: MissedError | None  # none if every two wrong bits are detected
    misses: Misses
    crc_misses: Misses  # those of a good CRC of the same width


@dataclass(frozen=True)
class Frame:
    data_bits: int
    sent_bits: int
    rate: float


@dataclass(frozen=True, kw_only=True)
class Properties:
    """Lengths, distances and errors count symbols of `symbol_bits` bits, in each `scope`.

    None stands for what does not apply, or is too large to work out.

    >>> from picofec import analyse
    >>> hamming = analyse("hamming:7,4")
    >>> hamming.n, hamming.k, hamming.distance
    (7, 4, 3)
    """

    code: str
    scope: str = "block"  # or "frame"
    symbol_bits: int = 1
    n: int
    k: int
    rate: float
    distance: int
    distance_exact: bool = True  # else it is a lower bound, and so is what is detected
    detects: int  # so many errors never decode as clean
    corrects: int  # picofec's decoder repairs so many
    detects_while_correcting: int | None  # so many are repaired or reported, never miscorrected
    linear: bool | None
    affine: bool = False  # not linear, but a linear code with a fixed word added
    systematic: bool
    cyclic: bool | None = None
    perfect: bool | None = None
    singleton: int | None = None  # the largest distance of any code with this n and k
    hamming_bound: int | None = None  # the most errors that any such code corrects
    polynomial: str | None = None
    generator: list[str] | None = None  # the rows of G, in bits, or in hex for bytes
    check: list[str] | None = None  # and those of H
    textbook_check: list[str] | None = None  # H = [I P^T], if G is given as [P I]
    offset: str | None = None  # the codeword of the message of zeros, if that is not 0
    weights: list[int] | None = None  # how many codewords lie at each distance from any one
    distances: list[float] | None = None  # for a codebook: the mean of that over its words
    crc: CrcProperties | None = None
    checksum: ChecksumProperties | None = None
    frame: Frame | None = None
    stages: tuple["Properties", ...] = ()  # of a chain, each at the length that reaches it
    notes: tuple[str, ...] = ()
