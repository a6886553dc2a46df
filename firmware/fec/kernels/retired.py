"""Kernels of 0.1.0 that no code calls. Their modules load this if a program asks for one."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import ptr8, ptr32, uint


@micropython.viper
def narrow(data: ptr8, table: ptr32, state: ptr32, size: int) -> object:
    """Run `size` bytes through a register of up to 32 bits, from state[0] to state[1].

    state[2] gets the finished CRC: the register, its bytes reversed and shifted right by
    state[3] - 1 unless that is -1, XOR state[4].
    """
    register = state[0]
    for i in range(size):
        register = table[(register ^ data[i]) & 255] ^ ((register >> 8) & 0xFFFFFF)
    state[1] = register
    shift = state[3] - 1
    if shift >= 0:
        low = ((register & 255) << 8) | ((register >> 8) & 255)
        high = ((register >> 8) & 0xFF00) | ((register >> 24) & 255)
        register = (low << 16) | high
        if shift:
            register = ((low << 15) | (high >> 1)) >> (shift - 1)
    state[2] = register ^ state[4]


@micropython.viper
def reverse(value: uint, width: int) -> uint:
    """The low `width` bits, up to 32, in the opposite order."""
    result = uint(0)
    for _ in range(width):
        result = (result << 1) | (value & 1)
        value >>= 1
    return result


@micropython.viper
def put_value(out: ptr8, state: ptr32, at: int, size: int, low_first: bool) -> object:
    """Write the finished CRC of `narrow` as `size` bytes, in the order in which they are sent."""
    value = state[2]
    for i in range(size):
        out[at + (i if low_first else size - 1 - i)] = (value >> (8 * i)) & 255


@micropython.viper
def transpose(
    out: ptr8, data: ptr8, symbol: int, depth: int, short: int, longer: int, back: int
) -> object:
    """Rows to columns, or back. `depth` rows have `short` symbols, the first `longer` one more."""
    at = 0
    for row in range(depth if short else longer):
        sent = row * symbol
        for _ in range(short + 1 if row < longer else short):
            source = sent if back else at
            to = at if back else sent
            if symbol == 8:
                out[to >> 3] = data[source >> 3]
            else:
                for i in range(symbol):
                    if data[(source + i) >> 3] & (128 >> ((source + i) & 7)):
                        out[(to + i) >> 3] = out[(to + i) >> 3] | (128 >> ((to + i) & 7))
            at += symbol
            sent += depth * symbol


@micropython.viper
def span(tables: ptr32, start: int, size: int) -> object:
    """Complete a table of an affine map in which the entries 0, 1, 2, 4, ... are given."""
    for i in range(3, size):
        rest = i & (i - 1)
        if rest:
            tables[start + i] = tables[start + rest] ^ tables[start + i - rest] ^ tables[start + 0]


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
