"""`trellis` in Thumb-1 assembler, for a memory of 4 to 8 bits.

It works on four states at once, a byte of a word for each: metrics stay below 128, so a byte's top
bit is free to hold a comparison. The code is linear but for inverted outputs, so what the first of
four states sends tells what all four do, and one look-up gives their four costs.

Its decisions have an order of their own. A word holds 16 states: bits 1 and 2 of a state choose
the byte, and bits 3 and 0 the pair of bits in it.
"""

# The assembler has names of its own, and takes no annotations on registers.
# ruff: noqa: F821, ANN001
# mypy: disable-error-code="name-defined, call-overload, return, no-untyped-def"

from fec import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

# A trellis and a run, both in bytes. See `trellis`.
_N = const(0)
_MEMORY = const(1)
_TAIL = const(2)
_TOP_SENDS = const(3)
_FOUR_SEND = const(4)
_BRANCHES = const(8)  # two words for each output: four costs of dropping a 0, and of dropping a 1
_OUTPUTS = const(72)

_FIRST = const(0)
_STOP = const(4)
_END = const(8)
_ERASING = const(12)
_MARKING = const(16)
_COST = const(20)
_STATE = const(24)
_TIED = const(28)

_LEVEL = const(32)
_UNREACHED = const(64)
_CLEAN = const(0)


@micropython.asm_thumb
def convolve(r0, r1, r2, r3) -> int:
    # r0 where to write, r5 the bits that wait for it, r6 how many. r1 the data, r12 its bits.
    # r2 the outputs, r8 their bits, r3 the step, lr all steps, r4 the register, r9 its mask.
    # About 27 cycles a step.
    mov(r4, r8)
    mov(r5, r9)
    push({r4, r5})
    mov(r12, r3)
    ldrb(r7, [r2, _TAIL])
    add(r7, r7, r3)
    mov(lr, r7)
    ldrb(r7, [r2, _N])
    mov(r8, r7)
    ldrb(r7, [r2, _MEMORY])
    mov(r6, 2)
    lsl(r6, r7)
    sub(r6, 1)
    mov(r9, r6)
    add(r2, _OUTPUTS)
    mov(r3, 0)
    mov(r4, 0)
    mov(r6, 0)
    data(2, 0x4573)  # cmp r3, lr
    beq(done)  # no message and no tail
    label(step)
    data(2, 0x4563)  # cmp r3, r12
    bcs(in_tail)
    lsl(r7, r3, 29)
    bne(take_bit)
    ldrb(r7, [r1, 0])  # the next byte waits at the top of r4, above the register
    add(r1, 1)
    lsl(r7, r7, 24)
    lsl(r4, r4, 23)
    lsr(r4, r4, 23)
    orr(r4, r7)
    label(take_bit)
    add(r4, r4, r4)
    bcc(send)
    add(r4, 1)
    b(send)
    label(in_tail)
    add(r4, r4, r4)
    label(send)
    mov(r7, r8)
    lsl(r5, r7)
    add(r6, r6, r7)
    mov(r7, r9)
    and_(r7, r4)
    data(2, 0x5DD7)  # ldrb r7, [r2, r7]
    orr(r5, r7)
    cmp(r6, 8)
    bcc(sent)
    sub(r6, 8)
    mov(r7, r5)
    lsr(r7, r6)
    strb(r7, [r0, 0])
    add(r0, 1)
    label(sent)
    add(r3, 1)
    data(2, 0x4573)  # cmp r3, lr
    bne(step)
    cmp(r6, 0)
    beq(done)
    lsl(r5, r5, 8)
    lsr(r5, r6)
    strb(r5, [r0, 0])
    label(done)
    pop({r4, r5})
    mov(r8, r4)
    mov(r9, r5)
    mov(r0, _CLEAN)


@micropython.asm_thumb
def advance(r0, r1, r2, r3) -> int:
    # r8 the trellis, r9 half the states, r10 0x80 in each byte, r11 the run, r12 the decisions.
    # On the stack: the word, its erasures or 0, and the step.
    # A step takes about 12 cycles for each state, and 250 more.
    mov(r4, r8)
    mov(r5, r9)
    mov(r6, r10)
    mov(r7, r11)
    push({r4, r5, r6, r7})
    mov(r8, r2)
    mov(r11, r3)
    ldr(r4, [r3, _ERASING])
    mul(r1, r4)
    mov(r4, 0x80)
    lsl(r5, r4, 8)
    orr(r4, r5)
    lsl(r5, r4, 16)
    orr(r4, r5)
    mov(r10, r4)
    ldrb(r5, [r2, _MEMORY])
    mov(r4, 1)
    lsl(r4, r5)  # the states
    lsr(r5, r4, 1)
    mov(r9, r5)
    lsl(r6, r4, 1)
    add(r5, r2, r6)
    add(r5, _OUTPUTS)  # the metrics
    add(r6, r6, r5)
    mov(r12, r6)
    ldr(r2, [r3, _FIRST])
    cmp(r2, 0)
    bne(step)
    str(r2, [r3, _COST])
    mov(r6, _UNREACHED)
    label(unreached)
    sub(r4, 1)
    data(2, 0x552E)  # strb r6, [r5, r4]
    bne(unreached)
    mov(r6, _LEVEL)
    strb(r6, [r5, 0])

    # Read the step's bits: r4 those received, r5 those known. r2 the bit, r3 the next step's first.
    label(step)
    push({r0, r1, r2})
    mov(r3, r11)
    ldr(r3, [r3, _END])
    mov(lr, r3)
    mov(r3, r8)
    ldrb(r3, [r3, _N])
    mul(r2, r3)
    add(r3, r3, r2)
    mov(r4, 0)
    mov(r5, 0)
    label(read_bit)
    lsl(r4, r4, 1)
    lsl(r5, r5, 1)
    data(2, 0x4572)  # cmp r2, lr
    bcs(bit_read)
    mov(r7, 7)
    and_(r7, r2)
    add(r7, 25)  # the shift that leaves this bit of a byte in the carry
    cmp(r1, 0)
    beq(known)
    lsr(r6, r2, 3)
    data(2, 0x5D8E)  # ldrb r6, [r1, r6]
    lsl(r6, r7)
    bcs(bit_read)
    label(known)
    add(r5, 1)
    lsr(r6, r2, 3)
    data(2, 0x5D86)  # ldrb r6, [r0, r6]
    lsl(r6, r7)
    bcc(bit_read)
    add(r4, 1)
    label(bit_read)
    add(r2, 1)
    cmp(r2, r3)
    bne(read_bit)

    # The rows of metrics: r0 the old, r1 the new.
    mov(r3, r8)
    mov(r6, r9)
    lsl(r0, r6, 2)
    add(r0, r0, r3)
    add(r0, _OUTPUTS)
    lsl(r6, r6, 1)
    mov(r1, r0)
    data(2, 0x9A02)  # ldr r2, [sp, 8]
    lsr(r2, r2, 1)
    bcc(even_step)
    add(r0, r0, r6)
    b(rows_found)
    label(even_step)
    add(r1, r1, r6)
    label(rows_found)
    push({r0, r1})

    # Fill in the branches, with the shift to _LEVEL. r2 the output, r3 the trellis. In each byte:
    # r7 a 1, r4 what its state sends xor what was received, r5 what is known, lr the shift.
    mov(r7, r10)
    lsr(r7, r7, 7)
    ldrb(r0, [r0, 0])
    mov(r6, _LEVEL)
    sub(r6, r6, r0)
    mul(r6, r7)
    mov(lr, r6)
    mul(r4, r7)
    mul(r5, r7)
    ldr(r6, [r3, _FOUR_SEND])
    eor(r4, r6)
    ldrb(r6, [r3, _N])
    mov(r2, 1)
    lsl(r2, r6)
    sub(r2, 1)
    label(branch)
    mov(r0, r2)
    mul(r0, r7)
    eor(r0, r4)
    and_(r0, r5)  # the wrong bits, to be counted
    lsr(r1, r0, 1)
    lsr(r6, r0, 2)
    and_(r0, r7)
    and_(r1, r7)
    and_(r6, r7)
    add(r0, r0, r1)
    add(r0, r0, r6)
    data(2, 0x4470)  # add r0, lr
    lsl(r1, r2, 3)
    add(r1, r1, r3)
    str(r0, [r1, _BRANCHES])
    ldrb(r1, [r3, _TOP_SENDS])
    eor(r1, r2)
    lsl(r1, r1, 3)
    add(r1, r1, r3)
    str(r0, [r1, _BRANCHES + 4])
    sub(r2, 1)
    bpl(branch)

    # Four butterflies at a time, first for taking in a 0 and then a 1. r0 the old metrics of the
    # states whose top bit is 0. r1 the new metrics, lr their end, r2 from there to their outputs.
    # r3 the decisions so far, r4 the ways that drop a 0, r5 those that drop a 1.
    pop({r0, r1})
    add(r3, _OUTPUTS)
    sub(r2, r3, r1)
    mov(r6, r9)
    lsl(r6, r6, 1)
    add(r6, r6, r1)
    mov(lr, r6)
    label(sixteen_states)
    mov(r3, 0)
    label(four_states)
    data(2, 0x5C8E)  # ldrb r6, [r1, r2]
    lsl(r6, r6, 3)
    data(2, 0x4446)  # add r6, r8
    ldr(r4, [r6, _BRANCHES])
    ldr(r5, [r6, _BRANCHES + 4])
    ldr(r6, [r0, 0])
    add(r4, r4, r6)
    mov(r6, r9)
    data(2, 0x5986)  # ldr r6, [r0, r6]
    add(r5, r5, r6)
    mov(r6, r10)
    sub(r5, r4, r5)
    add(r5, r5, r6)  # 128 + what dropping a 1 saves
    lsr(r7, r6, 7)
    sub(r7, r5, r7)
    and_(r7, r6)  # where it is better
    lsr(r3, r3, 1)
    orr(r3, r7)
    and_(r6, r5)  # where it is no worse
    lsr(r3, r3, 1)
    orr(r3, r6)
    lsr(r7, r6, 7)
    sub(r6, r6, r7)
    and_(r6, r5)  # the saving there, and 0 elsewhere
    sub(r4, r4, r6)
    strb(r4, [r1, 0])
    lsr(r4, r4, 8)
    strb(r4, [r1, 2])
    lsr(r4, r4, 8)
    strb(r4, [r1, 4])
    lsr(r4, r4, 8)
    strb(r4, [r1, 6])
    add(r1, 1)
    lsr(r6, r1, 1)
    bcs(four_states)  # the odd states between those
    add(r0, 4)
    add(r1, 6)
    mov(r6, lr)
    sub(r6, r6, r1)
    lsl(r7, r6, 28)
    bne(four_states)
    mov(r7, r12)
    data(2, 0xC708)  # stmia r7!, {r3}
    mov(r12, r7)
    cmp(r6, 0)
    bne(sixteen_states)

    mov(r6, r9)
    lsl(r6, r6, 1)
    sub(r1, r1, r6)
    ldrb(r4, [r1, 0])
    sub(r4, _LEVEL)
    mov(r3, r11)
    ldr(r5, [r3, _COST])
    add(r5, r5, r4)
    str(r5, [r3, _COST])
    pop({r0, r1, r2})
    add(r2, 1)
    ldr(r4, [r3, _STOP])
    cmp(r2, r4)
    beq(done)
    b(step)
    label(done)
    pop({r4, r5, r6, r7})
    mov(r8, r4)
    mov(r9, r5)
    mov(r10, r6)
    mov(r11, r7)


@micropython.asm_thumb
def trace_back(r0, r1, r2, r3) -> int:
    # r0 the message, r1 the marks, r2 the step's decisions, r3 the states, r4 the state.
    # r5 the message bit, r12 the last one to decide, lr the run. About 40 cycles a step.
    mov(lr, r3)
    ldr(r4, [r3, _STATE])
    ldr(r5, [r3, _STOP])
    ldr(r6, [r3, _FIRST])
    ldrb(r7, [r2, _MEMORY])
    mov(r3, 1)
    lsl(r3, r7)
    sub(r5, r5, r7)
    sub(r6, r6, r7)
    sub(r7, r5, r6)
    mul(r7, r3)
    lsr(r7, r7, 2)
    add(r2, r2, r7)
    lsl(r7, r3, 2)
    add(r2, r2, r7)
    add(r2, _OUTPUTS)
    asr(r7, r6, 31)
    bic(r6, r7)  # the first steps drop no message bit
    mov(r12, r6)
    b(next_step)

    label(step)
    lsr(r6, r3, 2)
    sub(r2, r2, r6)
    lsr(r6, r4, 4)
    lsl(r6, r6, 2)
    data(2, 0x5996)  # ldr r6, [r2, r6]
    mov(r7, 6)
    and_(r7, r4)
    lsl(r7, r7, 2)
    lsr(r6, r7)
    lsr(r7, r4, 4)
    bcc(bit_3_done)
    lsr(r6, r6, 4)
    label(bit_3_done)
    lsr(r4, r4, 1)
    bcc(bit_0_done)
    lsr(r6, r6, 2)
    label(bit_0_done)
    lsl(r6, r6, 31)  # the carry: dropping a 1 is no worse. The sign: it is better
    bcc(next_step)
    bpl(tie)
    lsr(r6, r3, 1)
    orr(r4, r6)
    mov(r6, r0)
    b(set_bit)
    label(tie)
    mov(r6, lr)
    mov(r7, 1)
    str(r7, [r6, _TIED])
    ldr(r7, [r6, _MARKING])
    cmp(r7, 0)
    beq(next_step)
    mov(r6, r1)
    label(set_bit)
    push({r0})
    lsr(r7, r5, 3)
    add(r6, r6, r7)
    mov(r7, 7)
    bic(r7, r5)
    mov(r0, 1)
    lsl(r0, r7)
    ldrb(r7, [r6, 0])
    orr(r7, r0)
    strb(r7, [r6, 0])
    pop({r0})
    label(next_step)
    sub(r5, 1)
    data(2, 0x4565)  # cmp r5, r12
    bge(step)
    mov(r3, lr)
    str(r4, [r3, _STATE])
