"""A vector times a matrix over GF(2), by table look-up. `fec.matrix` builds plan and tables.

The product is worked out in lanes of up to 24 bits, which leaves room to shift a lane to any bit
position within 31 bits. Each lane is the sum of some terms: a few input bits, looked up in that
term's table. The tables follow each other after HEADER words. A plan is an array of halfwords:

    rows, columns, words in a table
    for each lane:  its bits, its number of terms
    for each term:  its first input bit, its number of input bits
"""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    import micropython

    from fec.kernels.viper import ptr8, ptr16, ptr32

HEADER = 4  # for `thumb.run_unrolled`


@micropython.viper
def multiply(
    dst: ptr8, src: ptr8, plan: ptr16, tables: ptr32, dst_at: int, src_at: int, count: int
) -> object:
    """XOR the products of `count` vectors, packed from bit `src_at` on, into dst."""
    while count > 0:
        cursor = 3
        table = 4
        end = dst_at + plan[1]
        while dst_at < end:
            bits = plan[cursor]
            last = cursor + 2 + 2 * plan[cursor + 1]
            cursor += 2
            lane = 0
            while cursor < last:
                at = src_at + plan[cursor]
                width = plan[cursor + 1]
                reach = (at & 7) + width
                window = src[at >> 3] << 8
                if reach > 8:
                    window |= src[(at >> 3) + 1]
                lane ^= tables[table + ((window >> (16 - reach)) & ((1 << width) - 1))]
                table += plan[2]
                cursor += 2
            lane <<= 31 - bits - (dst_at & 7)
            at = dst_at >> 3
            while lane:  # stops short of the bytes beyond the product
                dst[at] = dst[at] ^ (lane >> 23)
                lane = (lane & 0x7FFFFF) << 8
                at += 1
            dst_at += bits
        src_at += plan[0]
        count -= 1


@micropython.viper
def apply(matrix: object, dst: object, dst_at: int, src: object, src_at: int, count: int) -> object:
    """`Matrix.apply`: machine code for whole groups if there is any, `multiply` for the rest."""
    parts: Any = matrix
    group = int(parts._group)
    tables = parts._tables
    if group and count >= group and (dst_at | src_at) & 7 == 0:
        header = ptr32(tables)
        header[2] = dst_at >> 3
        header[3] = src_at >> 3
        parts._run(dst, src, tables, count >> ((group >> 1) - (group >> 3)))  # by 1, 2, 4 or 8
        done = count & (0 - group)
        count -= done
        if count:
            plan = ptr16(parts._plan)
            dst_at += done * plan[1]
            src_at += done * plan[0]
    if count:
        multiply(dst, src, parts._plan, tables, dst_at, src_at, count)


@micropython.viper
def list_terms(terms: ptr16, lane: ptr8, size: int, height: int, step: int) -> int:
    """Write a lane's terms of up to `step` bits, without those that add nothing, and count them.

    The lane's part of each row is three bytes, `size` after the one before. After the last row
    comes the constant, which the first term carries.
    """
    count = 0
    first = 0
    at = height * size
    used = lane[at] | lane[at + 1] | lane[at + 2]
    while first < height:
        width = step if first + step < height else height - first
        for row in range(first, first + width):
            at = row * size
            used |= lane[at] | lane[at + 1] | lane[at + 2]
        if used:
            terms[2 * count] = first
            terms[2 * count + 1] = width
            count += 1
        used = 0
        first += step
    return count


@micropython.viper
def tabulate(tables: ptr32, lane: ptr8, plan: ptr16, size: int, cursor: int, start: int) -> object:
    """Fill the tables of the lane at plan[cursor], from word `start` on. See `list_terms`."""
    spare = 24 - plan[cursor]
    last = cursor + 2 * plan[cursor + 1]
    at = plan[0] * size
    constant = ((lane[at] << 16) | (lane[at + 1] << 8) | lane[at + 2]) >> spare
    while cursor < last:
        cursor += 2
        at = (plan[cursor] + plan[cursor + 1]) * size
        tables[start] = constant
        for i in range(1, 1 << plan[cursor + 1]):
            rest = i & (i - 1)
            if rest:
                image = tables[start + rest] ^ tables[start + i - rest]
            else:  # a single bit: the lowest goes with the term's last row
                at -= size
                image = ((lane[at] << 16) | (lane[at + 1] << 8) | lane[at + 2]) >> spare
            tables[start + i] = image ^ constant
        constant = 0
        start += plan[2]


@micropython.viper
def unroll(code: ptr16, plan: ptr16, count: int) -> int:
    """Write `multiply` for `count` vectors that fill whole bytes as Thumb code; return its size.

    Every shift and offset is then a constant: a term takes 7 to 13 cycles and an output byte 6.
    r0 is dst, r1 src, r2 the first table and r7 the current one, r12 the bytes in a table.
    r4 gathers output bits at its low end. r5 and r6 are scratch.
    """
    size = 0
    skew = 0  # the bits of the byte at r1 that belong to the vector before
    pending = 0  # the bits in r4 that are not yet written
    while count:
        code[size] = 0x0017  # movs r7, r2
        size += 1
        cursor = 3
        done = 0
        while done < plan[1]:
            bits = plan[cursor]
            last = cursor + 2 + 2 * plan[cursor + 1]
            cursor += 2
            code[size] = 0x0024 | (bits << 6)  # lsls r4, r4, #bits
            size += 1
            while cursor < last:
                at = skew + plan[cursor]
                width = plan[cursor + 1]
                cursor += 2
                code[size] = 0x780D | ((at >> 3) << 6)  # ldrb r5, [r1, #byte]
                size += 1
                above = at & 7
                below = 8 - above - width
                if below < 0:
                    code[size] = 0x784E + ((at >> 3) << 6)  # ldrb r6, [r1, #byte + 1]
                    code[size + 1] = 0x022D  # lsls r5, r5, #8
                    code[size + 2] = 0x4335  # orrs r5, r6
                    size += 3
                    below += 8
                if above:  # push the bits above the field out at the top
                    code[size] = 0x002D | ((32 - width - below) << 6)  # lsls r5, r5, #n
                    size += 1
                    below = 32 - width
                if below:
                    code[size] = 0x082D | (below << 6)  # lsrs r5, r5, #below
                    size += 1
                code[size] = 0x00AD  # lsls r5, r5, #2
                code[size + 1] = 0x597D  # ldr r5, [r7, r5]
                code[size + 2] = 0x406C  # eors r4, r5
                code[size + 3] = 0x4467  # add r7, r12
                size += 4
            done += bits
            pending += bits
            written = 0
            while pending >= 8:
                pending -= 8
                code[size] = 0x0825 | (pending << 6) if pending else 0x0025  # r5 = r4 >> pending
                code[size + 1] = 0x7806 | (written << 6)  # ldrb r6, [r0, #written]
                code[size + 2] = 0x4075  # eors r5, r6
                code[size + 3] = 0x7005 | (written << 6)  # strb r5, [r0, #written]
                size += 4
                written += 1
            if written:
                code[size] = 0x3000 | written  # adds r0, #written
                size += 1
        skew += plan[0]
        if skew >= 8:
            code[size] = 0x3100 | (skew >> 3)  # adds r1, #bytes
            size += 1
            skew &= 7
        count -= 1
    code[size] = 0x4770  # bx lr
    return size + 1


def __getattr__(name: str) -> object:
    from fec.kernels import retired_kernel

    return retired_kernel(name, ("span",))


def passes() -> bool:
    plan = array("H", (2, 3, 4, 3, 1, 0, 2))
    tables = array("I", range(HEADER + 4))
    tabulate(tables, b"\xa0\0\0\x60\0\0\0\0\0", plan, 3, 3, HEADER)
    out = bytearray(2)
    multiply(out, b"\x03\x60", plan, tables, 1, 6, 3)
    return out == b"\x67\x40"
