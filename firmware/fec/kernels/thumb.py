"""What runs code from the heap, in Thumb-1 assembler. It loads only on an Arm processor."""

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
