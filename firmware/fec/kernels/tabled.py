"""Encodes or decodes a whole frame of a systematic linear code, by a plan of `fec._parts.plans`.

A block is read in chunks. Each is looked up, which gives some bits to write and a part of the
syndrome. What is left of the syndrome at the end of the block names the written bits to flip: in
decoding the wrong ones, in encoding the check bits. A plan is an array of halfwords, with the
header below and then:

    chunks   bits read + 256 * bits written, and the pairs from here to its table; then END, 0.
             A chunk that reads APPEND reads nothing, and writes the syndrome itself
    tables   for each value that is read: the bits to write, and its syndrome
    fixes    for each bit that can be flipped: its syndrome, and its position counted from the end
             of what the block writes, from 1; or 0 if it is not written
    ranks    for each bit that a block reads, and then for each that it writes: the fewest message
             bits with which a short block has it. Each list is filled up to a multiple of 8
    leaders  for each syndrome, the number of a fix, from 1; or 0 to give up

`tabled_thumb` has the Thumb version.
"""

from array import array

from fec import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    import micropython

    from fec.kernels.viper import ptr8, ptr16

# The header. Where it names a part of the plan, it counts bytes.
_SIZE = const(0)  # the message bits of a block
_CORRECTION = const(1)  # the leaders, or one of the three ways below
_FIXES = const(2)  # less one fix
_RANKS_IN = const(3)
_RANKS_OUT = const(4)
_AFTER_LOSS = const(9)  # a result: the message bits after the last block that was given up on
_CHUNKS = const(12)  # the rest of the header is for the Thumb version

_GIVE_UP = const(0)
_ENCODING = const(1)  # a fix for each bit of the syndrome
_BAKED = const(2)  # the table has corrected the block, and gives a status for a syndrome
_APPEND = const(254)
_END = const(255)
_CORRECTED = const(1)
_DETECTED = const(2)
_DECLINED = const(3)


@micropython.viper
def run_plan(out: ptr8, source: ptr8, plan: ptr16, length: int) -> int:
    """The status for `length` message bits. It declines if a correction lands in padding."""
    status = 0
    at = 0
    to = 0
    while length > 0:
        syndrome = 0
        reading = plan[_RANKS_IN] >> 1
        writing = plan[_RANKS_OUT] >> 1
        short = length < plan[_SIZE]
        chunk = _CHUNKS
        while plan[chunk] != _END:
            value = syndrome
            width = plan[chunk] & 255
            if width == _APPEND:
                syndrome = 0
            else:
                value = 0
                if short:
                    for rank in range(reading, reading + width):
                        value <<= 1
                        if plan[rank] <= length:
                            value |= (source[at >> 3] >> (7 - (at & 7))) & 1
                            at += 1
                elif width:
                    value = source[at >> 3] << 8
                    if (at & 7) + width > 8:
                        value |= source[(at >> 3) + 1]
                    value = (value >> (16 - width - (at & 7))) & ((1 << width) - 1)
                    at += width
                reading += width
                entry = chunk + 2 * (plan[chunk + 1] + value)
                value = plan[entry]
                syndrome ^= plan[entry + 1]

            width = plan[chunk] >> 8
            writing += width
            if short:
                padded = value
                value = 0
                for rank in range(writing - width, writing):
                    bit = (padded >> (writing - 1 - rank)) & 1
                    if plan[rank] <= length:
                        value = (value << 1) | bit
                    elif bit:
                        return _DECLINED
                    else:
                        width -= 1
            value <<= 24 - width - (to & 7)
            if to & 7:
                value |= out[to >> 3] << 16
            byte = to >> 3
            to += width
            while byte << 3 < to:
                out[byte] = (value >> 16) & 255
                value = (value & 0xFFFF) << 8
                byte += 1
            chunk += 2

        correction = plan[_CORRECTION]
        fix = plan[_FIXES] >> 1
        while syndrome:
            if correction == _ENCODING:
                fix += 2
                if plan[fix] & syndrome == 0:
                    continue
            else:
                leader = plan[(correction >> 1) + syndrome] if correction > _BAKED else 0
                ending = syndrome if correction == _BAKED else _CORRECTED if leader else _DETECTED
                if ending > status:
                    status = ending
                if ending == _DETECTED:
                    plan[_AFTER_LOSS] = 0 if short else (length - plan[_SIZE]) & 0xFFFF
                if leader == 0:
                    break
                fix = (plan[_FIXES] >> 1) + 2 * leader
            syndrome ^= plan[fix]
            if plan[fix + 1]:
                position = to - plan[fix + 1]
                if short:
                    if plan[writing - plan[fix + 1]] > length:
                        return _DECLINED
                    for later in range(writing - plan[fix + 1], writing):
                        if plan[later] > length:
                            position += 1
                out[position >> 3] = out[position >> 3] ^ (128 >> (position & 7))
        length -= plan[_SIZE]
    return status


def passes() -> bool:
    """Even parity after two bits, and after one."""
    header, chunks = (2, _ENCODING, 44, 52, 56, 0, 0, 0, 0, 0, 0, 0), (0x302, 2, _END, 0)
    plan = array("H", header + chunks + (0, 0, 2, 1, 4, 1, 6, 0) + (1, 1) + (1, 2) + (1, 2, 0))
    out = bytearray(b"?")
    return run_plan(out, b"\xd8", plan, 5) == 0 and out == b"\xcf"
