"""Makes the plans that `fec.kernels.tabled` describes and runs.

A code is given by its `columns`, the syndrome of an error at each position of a block; by `checks`,
for each bit of a syndrome the position whose column is just that bit; by `ranks`, 0 for a check bit
and else the fewest message bits with which a short block has that bit; and by the syndrome that
its codewords have, which for odd parity is not 0.
"""

from array import array

from fec import CORRECTED, DETECTED, const

TYPE_CHECKING = False
if TYPE_CHECKING:
    Chunk = tuple[int, list[int], int]  # the bits that it writes, each bit's image, and a constant

# The header, which the two kernels explain.
_SIZE = const(0)
_CORRECTION = const(1)
_FIXES = const(2)
_RANKS_IN = const(3)
_RANKS_OUT = const(4)
_SCRATCH_IN = const(5)
_SCRATCH_OUT = const(6)
_BY_BYTE = const(7)
_BYTE_BITS = const(8)
_HEADER = const(12)

_GIVE_UP = const(0)
_ENCODING = const(1)
_BAKED = const(2)
_APPEND = const(254)
_END = const(255)
_WIDEST = const(16)  # bits that a chunk writes. An image has those, and above them a syndrome
_WRITTEN = const(0xFFFF)
_NEVER = const(0xFFFF)  # a rank


def for_encoding(columns: list[int], checks: list[int], ranks: list[int], odd: int) -> "array[int]":
    n, k = len(columns), len(columns) - len(checks)
    most, cuts, taken = _width(k, 8), [0], 0
    appends = (k > most or n > _WIDEST) and checks == list(range(n - 1, k - 1, -1))
    last = k if appends else n
    for position in range(last):
        if position - cuts[-1] == _WIDEST or (ranks[position] and taken == most):
            cuts.append(position)
            taken = 0
        taken += ranks[position] > 0

    def image(syndrome: int, start: int, end: int) -> int:
        """A chunk writes the check bits that lie in it, and leaves the others to be flipped."""
        written = 0
        for bit, position in enumerate(checks):
            if start <= position < end and syndrome >> bit & 1:
                syndrome, written = syndrome ^ 1 << bit, written | 1 << (end - 1 - position)
        return syndrome << _WIDEST | written

    chunks: list[Chunk] = []
    for start, end in zip(cuts, cuts[1:] + [last]):
        positions = (at for at in range(start, end) if ranks[at])
        images = [image(columns[at], start, end) | 1 << (end - 1 - at) for at in positions]
        chunks.append((end - start, images, 0 if start else image(odd, start, end)))
    fixes = [(1 << bit, n - position) for bit, position in enumerate(checks)]
    if appends:
        chunks.append((n - k, [], 0))
    plan = _plan(k, _ENCODING, chunks, fixes, [rank for rank in ranks if rank], ranks)
    if appends:
        plan[_HEADER + 2 * len(cuts)] |= _APPEND
    if 8 % k == 0 and 8 // k * n <= _WIDEST:
        _, images, constant = chunks[0]
        shifts = range(8 // k * n - n, -1, -n)
        plan[_BY_BYTE], plan[_BYTE_BITS] = 2 * len(plan), 8 // k * n
        images = [each << shift for shift in shifts for each in images]
        plan.extend(array("H", _span(images, sum(constant << shift for shift in shifts))))
    return plan


def for_decoding(
    columns: list[int], ranks: list[int], odd: int, leaders: "array[int] | None"
) -> "array[int]":
    """`leaders` has for each syndrome the position of a wrong bit, plus 1; or 0 to give up."""
    n, kept = len(columns), [rank for rank in ranks if rank]
    most, left = _width(n, 9), len(kept)
    chunks: list[Chunk] = []
    fixes = []
    for start in range(0, n, most):
        positions = range(start, min(n, start + most))
        written = sum(ranks[position] > 0 for position in positions)
        after, images = left - written, []
        for position in positions:
            fixes.append((columns[position], ranks[position] and left))
            left -= ranks[position] > 0
            images.append(columns[position] << _WIDEST | (ranks[position] and 1 << (left - after)))
        chunks.append((written, images, 0 if start else odd << _WIDEST))
    if leaders is None:
        return _plan(len(kept), _GIVE_UP, chunks, [], ranks, kept)
    if len(chunks) > 1:
        plan = _plan(len(kept), _GIVE_UP, chunks, fixes, ranks, kept)
        plan[_CORRECTION] = 2 * len(plan)
        plan.extend(leaders)
        return plan
    plan = _plan(len(kept), _BAKED, chunks, [], ranks, kept)
    first = _HEADER + 2 * plan[_HEADER + 1]
    for at in range(first, first + (2 << n), 2):
        if syndrome := plan[at + 1]:
            plan[at + 1] = CORRECTED if leaders[syndrome] else DETECTED
            while leader := leaders[syndrome]:
                plan[at] ^= images[leader - 1] & _WRITTEN
                syndrome ^= columns[leader - 1]
    return plan


def single_errors(columns: list[int], check_bits: int) -> "array[int]":
    """Leaders that repair one error, and give up on all else."""
    leaders = array("H", bytearray(2 << check_bits))
    for position, column in enumerate(columns):
        leaders[column] = position + 1
    return leaders


def _width(bits: int, widest: int) -> int:
    """How many of a block's bits to look up at a time. A long block's tables stay near 4 kB."""
    most = widest if bits <= 32 else 6 if bits <= 100 else 4
    chunks = (bits + most - 1) // most
    return (bits + chunks - 1) // chunks


def _span(images: list[int], constant: int) -> list[int]:
    """The sum for each value of some bits, from that for each bit, the highest first."""
    sums = [constant]
    for image in reversed(images):
        sums += [each ^ image for each in sums]
    return sums


def _plan(
    size: int,
    correction: int,
    chunks: "list[Chunk]",
    fixes: list[tuple[int, int]],
    ranks_in: list[int],
    ranks_out: list[int],
) -> "array[int]":
    plan = array("H", bytearray(2 * (_HEADER + 2 * len(chunks) + 2)))
    plan[_SIZE], plan[_CORRECTION], plan[len(plan) - 2] = size, correction, _END
    tables: dict[tuple[int, ...], int] = {}  # the chunks of a long parity block share theirs
    for number, (written, images, constant) in enumerate(chunks):
        key, at = tuple(images + [constant]), _HEADER + 2 * number
        if key not in tables:
            tables[key] = len(plan)
            plan.extend(array("H", bytearray(array("I", _span(images, constant)))))
        plan[at], plan[at + 1] = len(images) | written << 8, (tables[key] - at) >> 1
    plan[_FIXES] = 2 * len(plan) - 4
    plan.extend(array("H", [part for fix in fixes for part in fix]))
    for field, ranks in ((_RANKS_IN, ranks_in), (_RANKS_OUT, ranks_out)):
        plan[field] = 2 * len(plan)
        plan.extend(array("H", ranks + [_NEVER] * (-len(ranks) % 8)))
    for field, ranks in ((_SCRATCH_IN, ranks_in), (_SCRATCH_OUT, ranks_out)):
        plan[field] = 2 * len(plan)
        plan.extend(array("H", [0] * (len(ranks) // 16 + 1)))
    return plan
