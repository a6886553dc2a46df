"""A convolutional encoder, and Viterbi's algorithm, for up to 3 outputs and 256 states.

A state is the last `memory` message bits, the newest lowest. A register is a state and then one
more bit; the step that takes that bit in drops the register's top one.

A *trellis* is a bytearray: the header below, what each register sends, two rows of a metric for
each state, which even and odd steps read, and then two bits of decision for each state and step.
A *run* is an array of words that says which steps to take, and holds what they come to.

Bits beyond the end of the codeword count as erased. So a trellis may have more memory than its
generators tap: each decision then comes so many steps later, and is the same, ties included.
And a frame with no tail is decoded as one whose tail was erased.
"""

from fec import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import ptr8, ptr32

# A trellis, in bytes. From 3 to 7, for the Thumb version: what the top bit of a register sends,
# and what states 0 to 3 send when they take in a 0, both before any output is inverted.
_N = const(0)  # bits that a step sends
_MEMORY = const(1)
_TAIL = const(2)  # steps that the encoder takes after the message
_BRANCHES = const(8)  # scratch: in this step, the cost of each thing that may have been sent
_OUTPUTS = const(72)

# A run, in words.
_FIRST = const(0)  # step
_STOP = const(1)  # the step after the last
_END = const(2)  # bits in the codeword
_ERASING = const(3)  # whether to read `erased`
_MARKING = const(4)  # whether to write `lost`
_COST = const(5)  # errors on the best way into state 0
_STATE = const(6)  # where the way back has got to
_TIED = const(7)  # set once it has met a tie

# Each step shifts all metrics so that state 0 starts from _LEVEL. A state is at most 8 steps of 3
# errors from any other, so none falls below 0, and a start 32 higher can neither win nor tie.
_LEVEL = const(32)
_UNREACHED = const(64)

# A decision is 0 if the best way into a state drops a 0.
_TIE = const(2)
_DROPS_ONE = const(3)

_CLEAN = const(0)


@micropython.viper
def convolve(out: ptr8, data: ptr8, trellis: ptr8, length: int) -> int:
    """Write the codeword of `length` bits."""
    n = trellis[_N]
    mask = (2 << trellis[_MEMORY]) - 1
    register = 0
    waiting = 0
    count = 0
    to = 0
    for at in range(length + trellis[_TAIL]):
        register = (register << 1) & mask
        if at < length and data[at >> 3] & (128 >> (at & 7)):
            register |= 1
        waiting = ((waiting & 255) << n) | trellis[_OUTPUTS + register]
        count += n
        if count >= 8:
            count -= 8
            out[to] = (waiting >> count) & 255
            to += 1
    if count:
        out[to] = (waiting << (8 - count)) & 255
    return _CLEAN


@micropython.viper
def advance(word: ptr8, erased: ptr8, trellis: ptr8, run: ptr32) -> object:
    """Take the run's steps, and keep their decisions. Step 0 starts from state 0, at no cost."""
    n = trellis[_N]
    states = 1 << trellis[_MEMORY]
    half = states >> 1
    metrics = _OUTPUTS + 2 * states
    to = metrics + 2 * states
    if run[_FIRST] == 0:
        for state in range(states):
            trellis[metrics + state] = _UNREACHED if state else _LEVEL
        run[_COST] = 0
    for step in range(run[_FIRST], run[_STOP]):
        received = 0
        known = 0
        for at in range(step * n, step * n + n):
            bit = 128 >> (at & 7)
            received <<= 1
            known <<= 1
            if at < run[_END] and not (run[_ERASING] and erased[at >> 3] & bit):
                received |= 1 if word[at >> 3] & bit else 0
                known |= 1
        for sent in range(1 << n):
            wrong = (sent ^ received) & known
            trellis[_BRANCHES + sent] = (wrong & 1) + ((wrong >> 1) & 1) + (wrong >> 2)

        old = metrics + (states if step & 1 else 0)
        new = metrics + (0 if step & 1 else states)
        excess = trellis[old] - _LEVEL
        packed = 0
        for state in range(states):
            source = old + (state >> 1)
            best = trellis[source] + trellis[_BRANCHES + trellis[_OUTPUTS + state]]
            other = trellis[source + half] + trellis[_BRANCHES + trellis[_OUTPUTS + states + state]]
            if other <= best:
                packed |= (_DROPS_ONE if other < best else _TIE) << ((state & 3) << 1)
                best = other
            trellis[new + state] = best - excess
            if state & 3 == 3 or state + 1 == states:
                trellis[to] = packed
                to += 1
                packed = 0
        run[_COST] = run[_COST] + trellis[new] - _LEVEL


@micropython.viper
def trace_back(out: ptr8, lost: ptr8, trellis: ptr8, run: ptr32) -> object:
    """Follow the decisions of the run's steps back from its state.

    The zeroed `out` gets each bit that was dropped, and `lost` those that a tie decided.
    """
    memory = trellis[_MEMORY]
    decisions = _OUTPUTS + (4 << memory)
    row = ((1 << memory) + 3) >> 2
    first = run[_FIRST]
    step = run[_STOP]
    state = run[_STATE]
    while step > first and step > memory:
        step -= 1
        packed = trellis[decisions + (step - first) * row + (state >> 2)]
        decision = (packed >> ((state & 3) << 1)) & 3
        at = step - memory
        if decision == _DROPS_ONE:
            out[at >> 3] = out[at >> 3] | (128 >> (at & 7))
            state |= 1 << memory
        elif decision == _TIE:
            run[_TIED] = 1
            if run[_MARKING]:
                lost[at >> 3] = lost[at >> 3] | (128 >> (at & 7))
        state >>= 1
    run[_STATE] = state


def __getattr__(name: str) -> object:
    from fec.kernels import retired_kernel

    return retired_kernel(name, ("encode", "trace"))


def passes() -> bool:
    from array import array

    outputs, word, out = b"\0\3\2\1\3\0\1\2", bytearray(2), bytearray(1)  # generators 7 and 5
    trellis = bytearray(b"\2\2\2" + bytes(_OUTPUTS - 3) + outputs + bytes(14))
    convolve(word, b"\xb0", trellis, 4)
    run = array("i", (0, 6, 12, 0, 0, 0, 0, 0))
    advance(b"\xc1\x70", word, trellis, run)
    trace_back(out, out, trellis, run)
    return word == b"\xe1\x70" and out == b"\xb0" and run[_COST] == 1
