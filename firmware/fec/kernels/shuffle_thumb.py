"""`shuffle` in Thumb-1 assembler."""

# The assembler has names of its own, and takes no annotations on registers.
# ruff: noqa: F821, ANN001
# mypy: disable-error-code="name-defined, call-overload, return, no-untyped-def"

from fec import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

# A plan, in bytes.
_DEPTH = const(0)
_SYMBOL = const(4)
_BACK = const(8)
_CLEAN = const(0)


@micropython.asm_thumb
def transpose(r0, r1, r2, r3) -> int:
    # r2 the bit to write, r3 the bit to read, r4 the bits left of a symbol. After a symbol r2 skips
    # r8 bits and r3 skips r9: in the rows none, in the columns the symbols of the other rows.
    # r10 the bits of a symbol, r11 the length, r12 the last position for one, lr the row's first.
    # A byte takes 12 cycles, a bit on its own 22, and a symbol 15 more.
    mov(r4, r8)
    mov(r5, r9)
    mov(r6, r10)
    mov(r7, r11)
    push({r2, r4, r5, r6, r7})
    ldr(r4, [r2, _SYMBOL])
    mov(r10, r4)
    mov(r11, r3)
    sub(r5, r3, r4)
    mov(r12, r5)
    ldr(r5, [r2, _DEPTH])
    sub(r5, 1)
    mul(r5, r4)
    ldr(r6, [r2, _BACK])
    mul(r6, r5)
    mov(r9, r6)
    sub(r5, r5, r6)
    mov(r8, r5)
    mov(r5, 0)
    lsl(r6, r3, 29)
    beq(filled)
    lsr(r6, r3, 3)
    data(2, 0x5585)  # strb r5, [r0, r6]
    label(filled)
    mov(lr, r5)
    mov(r2, 0)
    mov(r3, 0)

    label(row)  # r5 the bits that have been moved
    data(2, 0x4565)  # cmp r5, r12
    ble(symbol)
    mov(r2, r5)
    mov(r3, r5)
    mov(r4, r11)
    sub(r4, r4, r5)
    bne(move)
    b(done)

    label(symbol)
    mov(r4, r10)
    label(move)
    cmp(r4, 8)
    bcc(by_bit)
    mov(r5, r2)
    orr(r5, r3)
    lsl(r5, r5, 29)
    bne(by_bit)
    label(by_byte)
    lsr(r5, r3, 3)
    data(2, 0x5D4D)  # ldrb r5, [r1, r5]
    lsr(r6, r2, 3)
    data(2, 0x5585)  # strb r5, [r0, r6]
    add(r2, 8)
    add(r3, 8)
    sub(r4, 8)
    cmp(r4, 8)
    bcs(by_byte)
    cmp(r4, 0)
    beq(moved)
    label(by_bit)
    mov(r6, 7)
    bic(r6, r2)
    mov(r7, 1)
    lsl(r7, r6)  # the bit to write, within its byte
    lsr(r5, r3, 3)
    data(2, 0x5D4D)  # ldrb r5, [r1, r5]
    mov(r6, 7)
    and_(r6, r3)
    lsl(r5, r6)
    lsr(r6, r2, 3)
    lsr(r5, r5, 8)  # leaves the bit that was read in the carry
    data(2, 0x5D85)  # ldrb r5, [r0, r6]
    orr(r5, r7)
    bcs(store)
    eor(r5, r7)
    label(store)
    data(2, 0x5585)  # strb r5, [r0, r6]
    add(r2, 1)
    add(r3, 1)
    sub(r4, 1)
    bne(by_bit)
    label(moved)
    data(2, 0x4442)  # add r2, r8
    data(2, 0x444B)  # add r3, r9
    data(2, 0x4562)  # cmp r2, r12
    bgt(row_ends)
    data(2, 0x4563)  # cmp r3, r12
    ble(symbol)

    label(row_ends)
    data(2, 0x44D6)  # add lr, r10
    data(2, 0x9D00)  # ldr r5, [sp]: the plan
    ldr(r5, [r5, _BACK])
    cmp(r5, 0)
    bne(back)
    mov(r5, r3)
    mov(r2, lr)
    b(row)
    label(back)
    mov(r5, r2)
    mov(r3, lr)
    b(row)

    label(done)
    pop({r2, r4, r5, r6, r7})
    mov(r8, r4)
    mov(r9, r5)
    mov(r10, r6)
    mov(r11, r7)
    mov(r0, _CLEAN)
