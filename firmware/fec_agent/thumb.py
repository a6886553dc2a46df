"""The loops of `stuffing`, and CRC-32, in Thumb-1. They go by bytes, and take a size of 0."""

# The assembler has names of its own, and takes no annotations on registers.
# ruff: noqa: F821, ANN001
# mypy: disable-error-code="name-defined, call-overload, return, no-untyped-def"

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import uint


@micropython.asm_thumb
def scan(r0, r1, r2, r3) -> uint:
    # r0 the next byte, r1 the frame, r2 the state, r3 the end, r4 LEFT, r5 SIZE, r6 scratch or
    # ROOM, r7 the byte. 15 cycles a byte in `plain`, which takes all but starts and escapes.
    push({r0})
    add(r3, r0, r3)
    ldr(r4, [r2, 4])
    ldr(r5, [r2, 8])
    mov(r6, 0)
    str(r6, [r2, 20])
    b(any_byte)

    label(plain)
    cmp(r0, r3)
    bcs(done)
    ldrb(r7, [r0, 0])
    add(r0, 1)
    cmp(r7, 0xF5)
    bcs(classify)
    label(store)
    cmp(r5, r6)
    bcs(abandon)
    data(2, 0x554F)  # strb r7, [r1, r5]
    add(r5, 1)
    sub(r4, 1)
    bne(plain)
    label(complete)
    mov(r6, 1)
    str(r6, [r2, 20])
    b(done)

    label(abandon)
    mov(r4, 0)
    str(r4, [r2, 0])
    label(any_byte)
    cmp(r0, r3)
    bcs(done)
    ldrb(r7, [r0, 0])
    add(r0, 1)
    label(classify)
    cmp(r7, 0xF5)
    beq(start)
    ldr(r6, [r2, 0])
    cmp(r6, 0)
    bne(digit)
    cmp(r4, 0)
    beq(any_byte)
    cmp(r7, 0xF7)
    beq(escape)
    ldr(r6, [r2, 12])
    eor(r7, r6)
    mov(r6, 0)
    str(r6, [r2, 12])
    ldr(r6, [r2, 16])
    b(store)

    label(escape)
    mov(r6, 0x40)
    str(r6, [r2, 12])
    sub(r4, 1)
    bne(any_byte)
    b(complete)

    label(start)
    mov(r6, 3)
    str(r6, [r2, 0])
    mov(r4, 0)
    mov(r5, 0)
    str(r5, [r2, 12])
    b(any_byte)

    label(digit)
    sub(r6, 1)
    str(r6, [r2, 0])
    sub(r7, 64)
    cmp(r7, 64)
    bcs(abandon)
    lsl(r4, r4, 6)
    orr(r4, r7)
    ldr(r6, [r2, 16])
    add(r6, r6, r6)
    cmp(r4, r6)
    bhi(abandon)
    b(any_byte)

    label(done)
    str(r4, [r2, 4])
    str(r5, [r2, 8])
    pop({r1})
    sub(r0, r0, r1)


@micropython.asm_thumb
def stuffed_size(r0, r1, r2) -> uint:
    # r0 the data, r1 RESERVED, r2 the bytes to go, r3 the total, r4 scratch. 8 cycles a byte.
    mov(r3, r2)
    b(test)
    label(loop)
    data(2, 0x5C84)  # ldrb r4, [r0, r2]
    data(2, 0x5D0C)  # ldrb r4, [r1, r4]
    add(r3, r3, r4)
    label(test)
    sub(r2, 1)
    bcs(loop)
    mov(r0, r3)


@micropython.asm_thumb
def stuff(r0, r1, r2, r3) -> uint:
    # r0 the next byte of the wire, r1 the end of the data, r2 RESERVED, r3 minus the bytes to go,
    # r4 the byte, r5 scratch, r6 the wire. 13 cycles a byte.
    mov(r6, r0)
    add(r1, r1, r3)
    neg(r3, r3)
    beq(done)
    label(loop)
    data(2, 0x5CCC)  # ldrb r4, [r1, r3]
    data(2, 0x5D15)  # ldrb r5, [r2, r4]
    cmp(r5, 0)
    beq(store)
    mov(r5, 0xF7)
    strb(r5, [r0, 0])
    add(r0, 1)
    mov(r5, 0x40)
    eor(r4, r5)
    label(store)
    strb(r4, [r0, 0])
    add(r0, 1)
    add(r3, 1)
    bne(loop)
    label(done)
    sub(r0, r0, r6)


@micropython.asm_thumb
def crc_table(r0, r1) -> uint:
    # r0 a table of 256 words, r1 the reflected polynomial, r2 the byte, r3 its entry, r4 a count.
    mov(r2, 0)
    label(entry)
    mov(r3, r2)
    mov(r4, 8)
    label(bit)
    lsr(r3, r3, 1)
    bcc(even)
    eor(r3, r1)
    label(even)
    sub(r4, 1)
    bne(bit)
    data(2, 0xC008)  # stmia r0!, {r3}
    add(r2, 1)
    cmp(r2, 255)
    bls(entry)


@micropython.asm_thumb
def crc32(r0, r1, r2) -> uint:
    # r0 the end of the data, r1 the table, r2 minus the bytes to go, r3 the register, r4 scratch.
    # 12 cycles a byte, half of what binascii takes.
    mov(r3, 0)
    mvn(r3, r3)
    add(r0, r0, r2)
    neg(r2, r2)
    beq(done)
    label(loop)
    data(2, 0x5C84)  # ldrb r4, [r0, r2]
    eor(r4, r3)
    lsl(r4, r4, 24)
    lsr(r4, r4, 22)
    data(2, 0x590C)  # ldr r4, [r1, r4]
    lsr(r3, r3, 8)
    eor(r3, r4)
    add(r2, 1)
    bne(loop)
    label(done)
    mvn(r0, r3)
