"""`bits.copy_start` and `bits.skip_zeros` in Thumb-1 assembler."""

# The assembler has names of its own, and takes no annotations on registers.
# ruff: noqa: F821, ANN001
# mypy: disable-error-code="name-defined, call-overload, return, no-untyped-def"

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import uint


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
