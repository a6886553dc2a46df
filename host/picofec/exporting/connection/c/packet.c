/* ---- A packet: its header, CRC and whitening ------------------------------------------------- */

#define SYNC_HIGH 0x93u
#define SYNC_LOW 0x6Cu
#define FIRST_CODED 3u /* is added to a code in the top bits of a header's field */

static uint16_t xorshift(uint16_t x)
{
    x = (uint16_t)(x ^ x << 7);
    x = (uint16_t)(x ^ x >> 9);
    return (uint16_t)(x ^ x << 8);
}

/* It is its own inverse. */
static void whiten(uint8_t *body, unsigned size)
{
    for (uint16_t x = 0xACE1u; size; size--, body++) {
        x = xorshift(x);
        *body = (uint8_t)(*body ^ x);
    }
}

/* The check of the extended Golay code: a remainder, and then the parity of it all. */
static unsigned golay_check(unsigned field)
{
    unsigned remainder = 0, parity = 0;

    for (uint8_t i = 0; i < 12; i++, field <<= 1) {
        remainder <<= 1;
        if ((remainder ^ field) & 0x800) {
            remainder ^= 0xC75;
            parity ^= 1; /* the generator has an odd number of ones */
        }
    }
    return (remainder & 0x7FF) << 1 | parity;
}

static void put(name_connection *c, const uint8_t *bytes, unsigned size)
{
    uint8_t *end = c->packet + c->packet_size;

    c->packet_size += size;
    memmove(end, bytes, size);
}

static void put16(name_connection *c, unsigned value)
{
    set16(c->packet + c->packet_size, value);
    c->packet_size += 2;
}

/* Its fields are then put behind this. */
static APART void begin_packet(name_connection *c, unsigned control)
{
    c->packet_size = HEADER_SIZE;
    c->packet_written = 0;
    put16(c, is_on_bus(c) ? control | ADDRESSED : control);
    if (is_on_bus(c))
        put16(c, c->turns.peer | (unsigned)c->turns.address << 8);
}

static void end_packet(name_connection *c, uint8_t code, unsigned tag)
{
    uint8_t *header = c->packet, *body = header + HEADER_SIZE;
    unsigned field = c->packet_size - HEADER_SIZE, check;

    put16(c, tag);
    put16(c, 0);
    xor_crc(body + field, body, field);
    field += CRC_SIZE;
    if (NAME_MAX_CHECKS && code) {
        append_checks(&c->deframer.coder, body, (uint8_t)field, checks_of[code]);
        c->packet_size += checks_of[code];
        field += checks_of[code] | (code + FIRST_CODED) << 8;
    }
    whiten(body, c->packet_size - HEADER_SIZE);
    check = golay_check(field);
    header[0] = SYNC_HIGH;
    header[1] = SYNC_LOW;
    header[2] = (uint8_t)(field >> 4);
    header[3] = (uint8_t)(field << 4 | check >> 8);
    header[4] = (uint8_t)check;
    occupy_line(c, c->packet_size);
}
