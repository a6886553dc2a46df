/* ---- A datagram ------------------------------------------------------------------------------ */

#define HEADER_SIZE 3u
#define OVERHEAD 4u   /* the header, and the check byte */
#define NUMBER 0xFFFu /* the bits of a payload's number */
#define FIELD 0x3Fu
#define PARITY ((NAME_N) - (NAME_K)) /* datagrams in a group */

static void set_header(uint8_t *datagram, unsigned first, unsigned place, unsigned parity)
{
    datagram[0] = (uint8_t)(first >> 4);
    datagram[1] = (uint8_t)(first << 4 | place >> 2);
    datagram[2] = (uint8_t)(place << 6 | parity);
}

static unsigned first_of(const uint8_t *datagram)
{
    return (unsigned)datagram[0] << 4 | (unsigned)datagram[1] >> 4;
}

static unsigned place_of(const uint8_t *datagram)
{
    return ((unsigned)datagram[1] << 2 | (unsigned)datagram[2] >> 6) & FIELD;
}

/* Of a data datagram without its check byte. */
static unsigned digest_of(const name_slot *slot)
{
    uint8_t crc[CRC_SIZE] = {0};

    xor_crc(crc, slot->bytes, slot->size - 1u);
    return crc[0] | (unsigned)crc[1] << 8;
}

/* It is never 0, so it also shows where a block ends among the zeros that pad it. */
static uint8_t check_of(unsigned digest)
{
    return (uint8_t)(1 + digest % 255);
}
