"""`galois.next_root` in Thumb-1 assembler."""

# The assembler has names of its own, and takes no annotations on registers.
# ruff: noqa: F821, ANN001
# mypy: disable-error-code="name-defined, call-overload, return, no-untyped-def"

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import uint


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
