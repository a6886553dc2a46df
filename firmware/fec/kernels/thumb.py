"""The twins of `masks` in Thumb-1 assembler, and what runs code from the heap.

A Cortex-M0+ faults on a word access that is not aligned, so a Thumb loop goes by bytes up to a
word boundary. Each also takes a size of 0.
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
