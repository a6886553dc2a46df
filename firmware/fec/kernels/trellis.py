"""A convolutional encoder, and Viterbi's algorithm.

A register is the newest message bit and then the state, whose lowest bit is the oldest. A
decision is two bits: which bit the best way into a state drops, and 2 if the other way ties.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import ptr8


@micropython.viper
def encode(out: ptr8, data: ptr8, outputs: ptr8, length: int, memory: int, n: int) -> object:
    register = 0
    to = 0
    for at in range(length + memory):
        register >>= 1
        if at < length and data[at >> 3] & (128 >> (at & 7)):
            register |= 1 << memory
        window = outputs[register] << (16 - n - (to & 7))
        out[to >> 3] = out[to >> 3] | (window >> 8)
        if window & 255:
            out[(to >> 3) + 1] = window & 255
        to += n


@micropython.viper
def advance(
    metrics: ptr8,
    outputs: ptr8,
    decisions: ptr8,
    word: ptr8,
    erased: ptr8,
    erasing: int,
    memory: int,
    n: int,
    first: int,
    count: int,
) -> int:
    """Take `count` steps, and return how much was taken off all metrics to keep them small.

    `metrics` has a byte for each state, as many for the next step, and 8 for the branches.
    """
    states = 1 << memory
    branches = 2 * states
    at = first * n
    to = 0
    dropped = 0
    while count:
        received = 0
        known = 0
        for _ in range(n):
            bit = 128 >> (at & 7)
            received = (received << 1) | (1 if word[at >> 3] & bit else 0)
            known = (known << 1) | (0 if erasing and erased[at >> 3] & bit else 1)
            at += 1
        for sent in range(1 << n):
            wrong = (sent ^ received) & known
            metrics[branches + sent] = (wrong & 1) + ((wrong >> 1) & 1) + (wrong >> 2)

        least = 255
        packed = 0
        state = 0
        while state < states:
            register = state << 1
            old = register & (states - 1)
            best = metrics[old] + metrics[branches + outputs[register]]
            other = metrics[old + 1] + metrics[branches + outputs[register + 1]]
            if other <= best:
                packed |= (1 if other < best else 2) << (register & 6)
                best = other
            metrics[states + state] = best
            if best < least:
                least = best
            state += 1
            if state & 3 == 0 or state == states:
                decisions[to] = packed
                to += 1
                packed = 0
        while state:
            state -= 1
            metrics[state] = metrics[states + state] - least
        dropped += least
        count -= 1
    return dropped


@micropython.viper
def trace(
    out: ptr8,
    decisions: ptr8,
    lost: ptr8,
    marking: int,
    memory: int,
    first: int,
    count: int,
    state: int,
) -> int:
    """Follow the decisions back from `state`, and return the state before the first of them.

    The message gets each bit that was dropped. A tie sets 256 in the state, and if `marking`
    that bit of `lost`.
    """
    tied = state & 256
    state &= 255
    row = ((1 << memory) + 3) >> 2
    while count:
        count -= 1
        decision = (decisions[count * row + (state >> 2)] >> ((state & 3) << 1)) & 3
        at = first + count - memory
        if at >= 0:
            if decision == 1:
                out[at >> 3] = out[at >> 3] | (128 >> (at & 7))
            elif decision:
                tied = 256
                if marking:
                    lost[at >> 3] = lost[at >> 3] | (128 >> (at & 7))
        state = ((state << 1) | (decision & 1)) & ((1 << memory) - 1)
    return state | tied


def passes() -> bool:
    outputs, word, out = b"\0\3\2\1\3\0\1\2", bytearray(2), bytearray(1)  # generators 7 and 5
    encode(word, b"\xb0", outputs, 4, 2, 2)
    decisions = bytearray(6)
    advance(bytearray(b"\0ddd" + bytes(12)), outputs, decisions, b"\xc1\x70", word, 0, 2, 2, 0, 6)
    trace(out, decisions, out, 0, 2, 0, 6, 0)
    return word == b"\xe1\x70" and out == b"\xb0"
