"""Loops in Thumb-1 assembler. One that has the name of a viper kernel takes its place.

A Cortex-M0+ faults on a word access that is not aligned, so each loop goes by bytes up to a word
boundary. Each also takes a size of 0.
"""

# The assembler has names of its own, and takes no annotations on registers.
# ruff: noqa: F821, ANN001
# mypy: disable-error-code="name-defined, call-overload, return, no-untyped-def"

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import uint


@micropython.asm_thumb
def address(r0) -> uint:
    nop()


@micropython.asm_thumb
def clear(r0, r1) -> uint:
    # r0 the next byte, r1 the end, r2 zero, r3 the last word boundary. 1.5 cycles a byte.
    add(r1, r0, r1)
    mov(r2, 0)
    label(by_byte)
    cmp(r0, r1)
    bcs(done)
    strb(r2, [r0, 0])
    add(r0, 1)
    lsl(r3, r0, 30)
    bne(by_byte)
    sub(r3, r1, 3)
    b(test)
    label(by_word)
    data(2, 0xC004)  # stmia r0!, {r2}
    label(test)
    cmp(r0, r3)
    bcc(by_word)
    b(by_byte)
    label(done)
    mov(r0, 0)


@micropython.asm_thumb
def mark(r0, r1, r2) -> uint:
    # r0 the buffer, r1 the next bit, r2 the end, r3 the bits to set in the byte at r5, r4 scratch.
    # 23 cycles a byte.
    add(r2, r1, r2)
    b(test)
    label(by_byte)
    lsr(r5, r1, 3)
    mov(r4, 7)
    and_(r4, r1)
    mov(r3, 255)
    lsr(r3, r4)
    sub(r1, r1, r4)
    add(r1, 8)
    sub(r4, r1, r2)
    ble(store)
    lsr(r3, r4)
    lsl(r3, r4)
    label(store)
    data(2, 0x5D44, 0x431C, 0x5544)  # ldrb r4, [r0, r5]; orrs r4, r3; strb r4, [r0, r5]
    label(test)
    cmp(r1, r2)
    blt(by_byte)
    mov(r0, 0)


@micropython.asm_thumb
def find(r0, r1, r2) -> uint:
    # r0 the buffer, r1 the next bit, r2 the end, r3 the rest of its byte, r4 scratch.
    # 14 cycles a byte.
    label(by_byte)
    cmp(r1, r2)
    bge(none)
    lsr(r3, r1, 3)
    data(2, 0x5CC3)  # ldrb r3, [r0, r3]
    mov(r4, 7)
    and_(r4, r1)
    lsl(r3, r4)
    lsl(r3, r3, 24)
    bne(test)
    sub(r1, r1, r4)
    add(r1, 8)
    b(by_byte)
    label(by_bit)
    add(r1, 1)
    label(test)
    lsl(r3, r3, 1)
    bcc(by_bit)
    cmp(r1, r2)
    blt(done)
    label(none)
    mov(r1, r2)
    label(done)
    mov(r0, r1)


@micropython.asm_thumb
def copy_start(r0, r1, r2) -> uint:
    # r0 dst, r1 src, r3 the offset, counting down, r2 and r4 scratch. 7 cycles a byte.
    lsr(r3, r2, 3)
    lsl(r2, r2, 29)
    beq(test)
    lsr(r2, r2, 29)
    mov(r4, 8)
    sub(r2, r4, r2)
    data(2, 0x5CCC)  # ldrb r4, [r1, r3]
    lsr(r4, r2)
    lsl(r4, r2)
    b(store)
    label(by_byte)
    data(2, 0x5CCC)
    label(store)
    data(2, 0x54C4)  # strb r4, [r0, r3]
    label(test)
    sub(r3, 1)
    bpl(by_byte)
    mov(r0, 0)


@micropython.asm_thumb
def skip_zeros(r0, r1, r2) -> uint:
    # r0 the buffer, r1 the next byte, r2 the end, r3 scratch, r4 the end less 3. 2 cycles a byte.
    add(r1, r0, r1)
    add(r2, r0, r2)
    sub(r4, r2, 3)
    label(by_byte)
    cmp(r1, r2)
    bcs(done)
    ldrb(r3, [r1, 0])
    cmp(r3, 0)
    bne(done)
    add(r1, 1)
    lsl(r3, r1, 30)
    bne(by_byte)
    label(by_word)
    cmp(r1, r4)
    bcs(by_byte)
    data(2, 0xC908)  # ldmia r1!, {r3}
    cmp(r3, 0)
    beq(by_word)
    sub(r1, 4)
    b(by_byte)
    label(done)
    sub(r0, r1, r0)


@micropython.asm_thumb
def run_unrolled(r0, r1, r2, r3) -> uint:
    # Calls the code of `linear.unroll` r3 times, on dst r0 and src r1. The header of the tables at
    # r2 has the code's address, the bytes in a table, and the offsets into dst and src.
    ldr(r4, [r2, 8])
    add(r0, r0, r4)
    ldr(r4, [r2, 12])
    add(r1, r1, r4)
    ldr(r4, [r2, 4])
    data(2, 0x46A4)  # mov r12, r4
    ldr(r4, [r2, 0])
    push({r4})
    add(r2, 16)
    b(test)
    label(again)
    data(2, 0x9D00, 0x47A8)  # ldr r5, [sp]; blx r5
    label(test)
    sub(r3, 1)
    bpl(again)
    pop({r4})
    mov(r0, 0)


@micropython.asm_thumb
def divide(r0, r1, r2, r3) -> uint:
    # r0 the register, r2 the next byte, r3 an offset into the register, r4 and r5 the two rows of
    # feedback, r6 the byte that moves down from the word above, r1 and r7 scratch. The stack has
    # the table, the bytes in a row and the end. 24 cycles a byte, and 16 for each word of a row.
    lsr(r7, r3, 8)
    add(r7, r2, r7)
    lsl(r3, r3, 24)
    lsr(r3, r3, 22)
    push({r1, r3, r7})
    mov(r6, 0)
    label(zero)
    sub(r3, 4)
    data(2, 0x50C6)  # str r6, [r0, r3]
    bne(zero)
    b(test)
    label(by_byte)
    ldrb(r5, [r2, 0])
    add(r2, 1)
    ldrb(r4, [r0, 0])
    eor(r5, r4)
    lsl(r4, r5, 28)
    lsr(r4, r4, 28)
    lsr(r5, r5, 4)
    add(r5, 16)
    data(2, 0x9900, 0x9B01)  # ldr r1, [sp]; ldr r3, [sp, #4]
    mul(r4, r3)
    mul(r5, r3)
    add(r4, r4, r1)
    add(r5, r5, r1)
    mov(r6, 0)
    sub(r3, 4)
    label(by_word)
    data(2, 0x58C1)  # ldr r1, [r0, r3]
    lsr(r7, r1, 8)
    orr(r7, r6)
    lsl(r6, r1, 24)
    data(2, 0x58E1, 0x404F)  # r7 ^= [r4, r3]
    data(2, 0x58E9, 0x404F)  # r7 ^= [r5, r3]
    data(2, 0x50C7)  # str r7, [r0, r3]
    sub(r3, 4)
    bpl(by_word)
    label(test)
    data(2, 0x9F02)  # ldr r7, [sp, #8]
    cmp(r2, r7)
    bcc(by_byte)
    pop({r1, r3, r7})
    mov(r0, 0)


@micropython.asm_thumb
def next_root(r0, r1, r2, r3) -> uint:
    # r0 the terms, r1 the powers, r2 the steps left, r3 the order, r4 the sum, r5 a term, r6 its
    # logarithm, r7 scratch. The stack has the limit. 10 cycles a step, and 17 for each term.
    push({r2})
    b(test)
    label(step)
    mov(r4, 1)
    ldrb(r5, [r0, 0])
    lsl(r5, r5, 1)
    beq(test)
    add(r5, r5, r0)
    label(term)
    sub(r5, 2)
    ldrb(r6, [r5, 1])
    ldrb(r7, [r5, 2])
    add(r6, r6, r7)
    cmp(r6, r3)
    bcc(in_range)
    sub(r6, r6, r3)
    label(in_range)
    strb(r6, [r5, 1])
    data(2, 0x5D8F)  # ldrb r7, [r1, r6]
    eor(r4, r7)
    cmp(r5, r0)
    bne(term)
    cmp(r4, 0)
    beq(done)
    label(test)
    sub(r2, 1)
    bpl(step)
    label(done)
    pop({r0})
    sub(r0, r0, r2)
