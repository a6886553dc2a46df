"""`majority` in Thumb-1 assembler."""

# The assembler has names of its own, and takes no annotations on registers.
# ruff: noqa: F821, ANN001
# mypy: disable-error-code="name-defined, call-overload, return, no-untyped-def"

from fec import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

# A plan, in bytes.
_COPIES = const(0)
_BLOCK = const(4)

_CLEAN = const(0)
_CORRECTED = const(1)
_DECLINED = const(3)


@micropython.asm_thumb
def repeat_blocks(r0, r1, r2, r3) -> int:
    # r0 where to write, r4 a 1 and then the bits that wait for it. r2 the bit to read, r3 the end
    # of its block, r5 the copies to go, r12 the length, lr the plan.
    # A bit of the codeword takes 16 cycles, and a copy 6 more.
    mov(r12, r3)
    mov(lr, r2)
    mov(r3, 0)
    mov(r4, 1)
    label(block)
    data(2, 0x4563)  # cmp r3, r12
    beq(flush)
    mov(r6, lr)
    ldr(r5, [r6, _COPIES])
    ldr(r6, [r6, _BLOCK])
    add(r3, r3, r6)
    data(2, 0x4563)  # cmp r3, r12
    bhi(decline)
    label(copy)
    mov(r6, lr)
    ldr(r6, [r6, _BLOCK])
    sub(r2, r3, r6)
    label(bit)
    lsr(r6, r2, 3)
    data(2, 0x5D8E)  # ldrb r6, [r1, r6]
    mov(r7, 7)
    and_(r7, r2)
    lsl(r6, r7)
    lsr(r6, r6, 8)  # leaves the bit in the carry
    adc(r4, r4)
    cmp(r4, 255)
    bls(taken)
    strb(r4, [r0, 0])
    add(r0, 1)
    mov(r4, 1)
    label(taken)
    add(r2, 1)
    cmp(r2, r3)
    bne(bit)
    sub(r5, 1)
    bne(copy)
    b(block)

    label(decline)
    mov(r0, _DECLINED)
    b(done)
    label(flush)
    cmp(r4, 1)
    beq(flushed)
    label(fill)
    lsl(r4, r4, 1)
    cmp(r4, 255)
    bls(fill)
    strb(r4, [r0, 0])
    label(flushed)
    mov(r0, _CLEAN)
    label(done)


@micropython.asm_thumb
def count_votes(r0, r1, r2, r3) -> int:
    # r0 where to write, r4 a 1 and then the bits that wait for it. r2 the bit to read, r3 its
    # copies to go, r5 its ones. r8 the copies, r9 the bits of a block, r10 the first copy of the
    # bit, r11 the end of the block's first copy, r12 the message bits to go, lr the status.
    # A bit of the codeword takes 14 cycles, and a bit of the message 30 more.
    mov(r4, r8)
    mov(r5, r9)
    mov(r6, r10)
    mov(r7, r11)
    push({r4, r5, r6, r7})
    ldr(r4, [r2, _COPIES])
    mov(r8, r4)
    ldr(r4, [r2, _BLOCK])
    mov(r9, r4)
    mov(r12, r3)
    mov(r4, _CLEAN)
    mov(lr, r4)
    mov(r2, 0)
    mov(r4, 1)
    label(block)  # r2 its start
    mov(r6, r12)
    cmp(r6, 0)
    beq(flush)
    mov(r7, r9)
    sub(r6, r6, r7)
    bcc(decline)
    mov(r12, r6)
    add(r7, r7, r2)
    mov(r11, r7)
    label(bit)
    mov(r10, r2)
    mov(r3, r8)
    mov(r5, 0)
    label(copy)
    lsr(r6, r2, 3)
    data(2, 0x5D8E)  # ldrb r6, [r1, r6]
    mov(r7, 7)
    and_(r7, r2)
    lsl(r6, r7)
    lsr(r6, r6, 8)  # leaves the bit in the carry
    mov(r6, 0)
    adc(r5, r6)
    data(2, 0x444A)  # add r2, r9
    sub(r3, 1)
    bne(copy)
    cmp(r5, 0)
    beq(agreed)
    data(2, 0x4545)  # cmp r5, r8
    beq(agreed)
    mov(r6, _CORRECTED)
    mov(lr, r6)
    label(agreed)
    lsl(r5, r5, 1)
    data(2, 0x4545)  # cmp r5, r8: the carry is the majority
    beq(decline)
    adc(r4, r4)
    cmp(r4, 255)
    bls(taken)
    strb(r4, [r0, 0])
    add(r0, 1)
    mov(r4, 1)
    label(taken)
    mov(r6, r2)
    mov(r2, r10)
    add(r2, 1)
    data(2, 0x455A)  # cmp r2, r11
    bne(bit)
    mov(r7, r9)
    sub(r2, r6, r7)  # the last copy of the last bit
    add(r2, 1)
    b(block)

    label(decline)
    mov(r0, _DECLINED)
    b(done)
    label(flush)
    cmp(r4, 1)
    beq(flushed)
    label(fill)
    lsl(r4, r4, 1)
    cmp(r4, 255)
    bls(fill)
    strb(r4, [r0, 0])
    label(flushed)
    mov(r0, lr)
    label(done)
    pop({r4, r5, r6, r7})
    mov(r8, r4)
    mov(r9, r5)
    mov(r10, r6)
    mov(r11, r7)
