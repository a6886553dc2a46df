"""`blocks.divide` in Thumb-1 assembler."""

# The assembler has names of its own, and takes no annotations on registers.
# ruff: noqa: F821, ANN001
# mypy: disable-error-code="name-defined, call-overload, return, no-untyped-def"

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import uint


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
