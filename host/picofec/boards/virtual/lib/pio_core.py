"""One PIO state machine and the two DMA channels on its FIFOs, as a viper kernel.

It follows chapter 3 of the RP2040 datasheet, without time: delays and side-set are ignored, and
DMA is always ahead of the program. It is one function because in viper a call costs more than
several instructions do. Shifts are masked from a table, so no result depends on the word size.
"""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import ptr8, ptr16, ptr32

# The words of a machine's state. The first eight are numbered as instructions number them.
_PINS = const(0)
X = const(1)
Y = const(2)
_NULL = const(3)
_STATUS = const(5)
ISR = const(6)
OSR = const(7)
PC = const(8)
ISR_COUNT = const(9)
OSR_COUNT = const(10)
FORCED = const(11)  # PENDING plus an instruction that runs before the one at PC, or 0
ENABLED = const(12)
EXECCTRL = const(13)
SHIFTCTRL = const(14)
STOP = const(15)  # why `run` returned
TX_HEAD = const(16)
TX_LEVEL = const(17)
RX_HEAD = const(18)
RX_LEVEL = const(19)
TX_FIFO = const(20)
RX_FIFO = const(24)
STATE_WORDS = const(28)

FIFO_DEPTH = const(4)
PENDING = const(0x10000)

# The values of STOP. An instruction that is not modelled gives UNSUPPORTED plus its word.
RUNNING = const(0)
TX_STALL = const(1)
RX_STALL = const(2)
UNSUPPORTED = const(0x10000)

# The words of a DMA transfer.
REMAINING = const(0)
CURSOR = const(1)  # in bytes, from the start of the buffer
STRIDE = const(2)
LANES = const(3)  # four words: for each byte of a FIFO word, lowest first, its place after CURSOR
TRANSFER_WORDS = const(7)

_JMP = const(0)
_IN = const(2)
_OUT = const(3)
_PUSH_PULL = const(4)
_MOV = const(5)
_SET = const(7)

_TO_PINDIRS = const(4)  # OUT and SET
_TO_PC = const(5)
_MOV_TO_EXEC = const(4)
_OUT_TO_EXEC = const(7)


@micropython.viper
def run(
    state: ptr32,
    memory: ptr16,
    masks: ptr32,
    source: ptr8,
    feed: ptr32,
    sink: ptr8,
    drain: ptr32,
    budget: int,
) -> int:
    """Execute until the machine stalls or `budget` instructions are done, and count them.

    `masks[n]` has n low ones, up to 32. Transfer `feed` fills the TX FIFO from `source`, and
    `drain` empties the RX FIFO into `sink`.
    """
    wrap_bottom = (state[EXECCTRL] >> 7) & 31
    wrap_top = (state[EXECCTRL] >> 12) & 31
    autopush = (state[SHIFTCTRL] >> 16) & 1
    autopull = (state[SHIFTCTRL] >> 17) & 1
    in_right = (state[SHIFTCTRL] >> 18) & 1
    out_right = (state[SHIFTCTRL] >> 19) & 1
    push_threshold = (((state[SHIFTCTRL] >> 20) - 1) & 31) + 1
    pull_threshold = (((state[SHIFTCTRL] >> 25) - 1) & 31) + 1
    ones = masks[32]
    pc = state[PC]
    forced = state[FORCED]
    left = budget if state[ENABLED] else 0
    steps = 0
    stop = RUNNING
    push = 0
    pull = 0
    unsettled = 1

    while True:
        # All FIFO traffic happens here, between instructions, and only after one that asks for it.
        while unsettled:
            unsettled = 0
            if push:
                state[RX_FIFO + ((state[RX_HEAD] + state[RX_LEVEL]) & 3)] = state[ISR]
                state[RX_LEVEL] += 1
                state[ISR] = 0
                state[ISR_COUNT] = 0
                push = 0
            while state[RX_LEVEL] and drain[REMAINING]:
                value = state[RX_FIFO + state[RX_HEAD]]
                for lane in range(4):
                    sink[drain[CURSOR] + drain[LANES + lane]] = (value >> (lane << 3)) & 0xFF
                drain[CURSOR] += drain[STRIDE]
                drain[REMAINING] -= 1
                state[RX_HEAD] = (state[RX_HEAD] + 1) & 3
                state[RX_LEVEL] -= 1
            while feed[REMAINING] and state[TX_LEVEL] < FIFO_DEPTH:
                value = 0
                for lane in range(4):
                    value |= source[feed[CURSOR] + feed[LANES + lane]] << (lane << 3)
                feed[CURSOR] += feed[STRIDE]
                feed[REMAINING] -= 1
                state[TX_FIFO + ((state[TX_HEAD] + state[TX_LEVEL]) & 3)] = value
                state[TX_LEVEL] += 1
            if autopull and state[OSR_COUNT] >= pull_threshold and (state[ENABLED] or forced):
                pull = 1
            if pull and state[TX_LEVEL]:
                state[OSR] = state[TX_FIFO + state[TX_HEAD]]
                state[OSR_COUNT] = 0
                state[TX_HEAD] = (state[TX_HEAD] + 1) & 3
                state[TX_LEVEL] -= 1
                unsettled = 1
            pull = 0

        if forced:
            if steps >= budget:
                break
            word = forced & 0xFFFF
            next_pc = pc
        elif steps < left:
            word = memory[pc]
            next_pc = wrap_bottom if pc == wrap_top else (pc + 1) & 31
        else:
            break
        opcode = word >> 13
        operand = (word >> 5) & 7
        next_forced = 0

        if opcode == _IN:
            if operand == _PINS or operand == 4 or operand == _STATUS:
                stop = UNSUPPORTED | word
                break
            bits = ((word - 1) & 31) + 1
            count = state[ISR_COUNT] + bits
            if count > 32:
                count = 32
            if autopush and count >= push_threshold:
                if state[RX_LEVEL] == FIFO_DEPTH:
                    stop = RX_STALL
                    break
                push = unsettled = 1
            value = state[operand] & masks[bits]
            if in_right:
                state[ISR] = ((state[ISR] >> bits) & masks[32 - bits]) | (value << (32 - bits))
            else:
                state[ISR] = ((state[ISR] & masks[32 - bits]) << bits) | value
            state[ISR_COUNT] = count

        elif opcode == _JMP:
            if operand == 0:
                next_pc = word & 31
            elif operand == 5:  # x != y
                if state[X] != state[Y]:
                    next_pc = word & 31
            elif operand == 7:  # not OSR empty
                if state[OSR_COUNT] < pull_threshold:
                    next_pc = word & 31
            elif operand == 6:  # pin
                stop = UNSUPPORTED | word
                break
            elif operand & 1:  # not x, not y
                if state[(operand + 1) >> 1] == 0:
                    next_pc = word & 31
            else:  # x--, y--
                value = state[operand >> 1]
                state[operand >> 1] = (value - 1) & ones
                if value:
                    next_pc = word & 31

        elif opcode == _MOV:
            origin = word & 7
            operation = (word >> 3) & 3
            if origin == _PINS or origin == 4 or operand == _PINS or operand == _NULL:
                stop = UNSUPPORTED | word
                break
            value = state[origin]
            if origin == _STATUS:
                level = state[RX_LEVEL] if state[EXECCTRL] & 16 else state[TX_LEVEL]
                value = ones if level < (state[EXECCTRL] & 15) else 0
            if operation == 1:
                value ^= ones
            elif operation == 2:
                mirror = 0
                for bit in range(32):
                    mirror = (mirror << 1) | ((value >> bit) & 1)
                value = mirror
            if operand <= Y:
                state[operand] = value
            elif operand == ISR:
                state[ISR] = value
                state[ISR_COUNT] = 0
            elif operand == OSR:
                state[OSR] = value
                state[OSR_COUNT] = 0
            elif operand == _MOV_TO_EXEC:
                next_forced = PENDING | (value & 0xFFFF)
            else:
                next_pc = value & 31

        elif opcode == _OUT:
            if operand == _PINS or operand == _TO_PINDIRS:
                stop = UNSUPPORTED | word
                break
            bits = ((word - 1) & 31) + 1
            count = state[OSR_COUNT] + bits
            if autopull and count >= pull_threshold:
                if state[OSR_COUNT] >= pull_threshold:
                    stop = TX_STALL
                    break
                unsettled = 1
            state[OSR_COUNT] = count if count < 32 else 32
            if out_right:
                value = state[OSR] & masks[bits]
                state[OSR] = (state[OSR] >> bits) & masks[32 - bits]
            else:
                value = (state[OSR] >> (32 - bits)) & masks[bits]
                state[OSR] = (state[OSR] & masks[32 - bits]) << bits
            if operand <= Y:
                state[operand] = value
            elif operand == _TO_PC:
                next_pc = value & 31
            elif operand == ISR:
                state[ISR] = value
                state[ISR_COUNT] = bits
            elif operand == _OUT_TO_EXEC:
                next_forced = PENDING | (value & 0xFFFF)

        elif opcode == _SET and (operand == X or operand == Y):
            state[operand] = word & 31

        elif opcode == _PUSH_PULL and (word & 31) == 0:
            blocking = operand & 1
            conditional = operand & 2
            if operand & 4:
                # Under autopull a PULL leaves a full OSR alone.
                wanted = pull_threshold if conditional else autopull
                if state[OSR_COUNT] < wanted:
                    pass
                elif state[TX_LEVEL]:
                    pull = unsettled = 1
                elif blocking:
                    stop = TX_STALL
                    break
                else:
                    state[OSR] = state[X]
                    state[OSR_COUNT] = 0
            elif conditional and state[ISR_COUNT] < push_threshold:
                pass
            elif state[RX_LEVEL] < FIFO_DEPTH:
                push = unsettled = 1
            elif blocking:
                stop = RX_STALL
                break
            else:
                state[ISR] = 0
                state[ISR_COUNT] = 0

        else:
            stop = UNSUPPORTED | word
            break

        pc = next_pc
        forced = next_forced
        steps += 1

    state[PC] = pc
    state[FORCED] = forced
    state[STOP] = stop
    return steps
