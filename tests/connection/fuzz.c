/*
 * Two connections on a hostile line, with their calls in any order. argv[1] is the first seed, and
 * argv[2] the number of rounds. In odd rounds packets are forged too, with a good CRC and tag.
 * Each round ends on a clean line, where the end that did not restart must recover.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "codec.h"

#define HEADER 5u
#define LONGEST 1023u
#define REQUIRE(fact) ((fact) ? (void)0 : fail(#fact))

typedef struct {
    codec_connection *c;
    uint8_t packet[HEADER + LONGEST], content[LONGEST]; /* being written; and the last whole one */
    size_t filled, content_size;
    uint32_t tag;
    unsigned received;
} end;

static end ends[2];
static uint32_t now, seed, baud;
static uint64_t state;
static unsigned harm, mode; /* in percent; and 1 for half duplex, 2 for a bus */
static bool forges;

static void fail(const char *fact)
{
    fprintf(stderr, "seed %lu: not %s\n", (unsigned long)seed, fact);
    exit(1);
}

static uint32_t below(uint32_t limit)
{
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)((state >> 32) * limit >> 32);
}

static uint8_t odd_byte(void)
{
    static const uint8_t edges[] = {0, 0, 0, 1, 0x3F, 0x40, 0x7F, 0x80, 0xFF, 0xFF};

    return below(3) ? edges[below(sizeof edges)] : (uint8_t)below(256);
}

/* ---- Packets, as the format's page has them ---- */

static uint32_t crc32(const uint8_t *bytes, size_t size)
{
    uint32_t crc = ~0u;

    for (size_t bit = 0; bit < 8 * size; bit++)
        crc = crc >> 1 ^ ((crc ^ bytes[bit / 8] >> bit % 8) & 1 ? 0xEDB88320u : 0);
    return ~crc;
}

static void whiten(uint8_t *body, size_t size)
{
    for (uint16_t x = 0xACE1; size--; *body++ ^= x & 0xFF) {
        x ^= x << 7;
        x ^= x >> 9;
        x ^= x << 8;
    }
}

static void put_header(uint8_t *packet, uint32_t field)
{
    uint32_t word = field << 11;

    for (int shift = 11; shift >= 0; shift--)
        if (word >> (shift + 11) & 1)
            word ^= 0xC75u << shift;
    word = field << 12 | word << 1;
    word |= __builtin_parity(word);
    memcpy(packet, (uint8_t[]){0x93, 0x6C, word >> 16, word >> 8, word}, HEADER);
}

/* Keeps the content and the tag of each packet that an end writes. */
static void overhear(end *e, uint8_t byte)
{
    static const uint8_t checks[] = {0, 0, 0, 0, 2, 4, 8, 12, 16, 24, 36, 48, 60, 80, 104, 136};
    unsigned field, size;

    e->packet[e->filled++] = byte;
    field = e->packet[2] << 4 | e->packet[3] >> 4;
    size = checks[field >> 8] ? field & 0xFF : field;
    if (e->filled <= HEADER || e->filled < HEADER + size)
        return;
    e->filled = 0;
    whiten(memcpy(e->content, e->packet + HEADER, size), size);
    e->content_size = size - checks[field >> 8] - 4;
    e->tag = crc32(e->content, e->content_size);
    for (unsigned i = 0; i < 4; i++)
        e->tag ^= (uint32_t)e->content[e->content_size + i] << 8 * i;
    REQUIRE(e->tag <= 0xFFFF);
}

/* ---- The calls. Each buffer is on the heap and just long enough, so that ASan guards it ---- */

static void feed(end *e, const uint8_t *bytes, size_t size)
{
    uint8_t *copy = memcpy(malloc(size), bytes, size);

    codec_input(e->c, copy, size, now);
    free(copy);
}

static void start(end *e)
{
    e->filled = 0;
    codec_init(e->c, baud, below(2) << 1 | (e == ends));
#if CODEC_HALF_DUPLEX
    if (mode == 1 && below(2))
        codec_set_half_duplex(e->c);
    if (mode == 1 && !below(4))
        codec_set_rate(e->c, 50 + below(5000));
#endif
#if CODEC_ADDRESSES
    if (mode == 2)
        codec_join_bus(e->c, e == ends, e != ends);
#endif
}

static bool send(end *e, size_t size)
{
    uint8_t *message = malloc(size);
    bool is_taken;

    for (size_t i = 0; i < size; i++)
        message[i] = (uint8_t)(size + 7 * i);
    is_taken = codec_send(e->c, message, size);
    free(message);
    return is_taken;
}

static bool receive(end *e)
{
    uint8_t *message = malloc(CODEC_MAX_BYTES);
    const int size = codec_receive(e->c, message);

    REQUIRE(size >= -1 && size <= CODEC_MAX_BYTES);
    for (int i = 0; i < size && !forges; i++)
        REQUIRE(message[i] == (uint8_t)(size + 7 * i));
    free(message);
    e->received += size >= 0;
    return size >= 0;
}

/* Flips, loses and doubles bytes. */
static void carry(end *from, end *to, size_t room)
{
    uint8_t *bytes = malloc(room);
    const bool is_early = codec_wait_ms(from->c, now) > 0, is_harmed = below(100) < harm;
    const size_t size = codec_output(from->c, bytes, room, now);
    const unsigned odds = 4u << below(8);

    REQUIRE(size <= room && !(size && is_early));
    if (size < room && !codec_wait_ms(from->c, now)) /* as it may be once, on giving up */
        REQUIRE(!codec_output(from->c, bytes + size, 1, now) && codec_wait_ms(from->c, now));
    for (size_t i = 0; i < size; i++) {
        const unsigned fault = is_harmed ? below(odds) : odds;
        const uint8_t pair[] = {bytes[i] ^ (fault < 2 ? 1u << below(8) : 0), bytes[i]};

        overhear(from, bytes[i]);
        if (is_harmed)
            feed(to, pair, fault == 2 ? 0 : fault == 3 ? 2 : 1);
    }
    if (!is_harmed)
        feed(to, bytes, size);
    if (below(1000) < harm)
        feed(from, bytes, size); /* an echo */
    free(bytes);
}

/* Noise, most often behind a good header of any size and code. */
static void jam(end *to)
{
    uint8_t bytes[HEADER + LONGEST];

    for (size_t i = 0; i < sizeof bytes; i++)
        bytes[i] = (uint8_t)below(256);
    if (below(4))
        put_header(bytes, below(4096) & (below(2) ? 0xFFF : 0xF3F));
    feed(to, bytes, below(2u << below(10)));
}

/* The last packet of an end, with some of its fields changed, and at times its size. */
static void forge(const end *from, end *to)
{
    uint8_t packet[HEADER + LONGEST], *body = packet + HEADER;
    const size_t size = below(3) ? from->content_size : below(below(8) ? 30 : LONGEST - 3);
    uint32_t crc;

    memcpy(body, from->content, size);
    for (unsigned changes = below(6); changes; changes--) {
        const unsigned at = below(below(2) ? 11 : 24);

        body[at] = below(2) || at >= size ? odd_byte() : body[at] + below(9) - 4;
    }
    crc = crc32(body, size) ^ (size >= 2 && body[1] >> 6 ? from->tag : 0);
    memcpy(body + size, (uint8_t[]){crc, crc >> 8, crc >> 16, crc >> 24}, 4);
    whiten(body, size + 4);
    put_header(packet, size + 4);
    feed(to, packet, HEADER + size + 4);
}

static void step(end *e, end *peer)
{
    const unsigned what = below(1000);

    if (what < 400)
        carry(e, peer, below(2u << below(11)));
    else if (what < 550)
        send(e, below(below(4) ? 30 : CODEC_MAX_BYTES + 2));
    else if (what < 750)
        receive(e);
    else if (what < 780)
        REQUIRE(codec_take_error(e->c) <= CODEC_PEER_HAS_FORMAT_1);
    else if (what < 785)
        codec_keep_alive(e->c, below(2));
    else if (what < 800 && harm)
        jam(e);
    else if (what < 850 && forges)
        forge(peer, e);
    else if (what == 998 && !below(4))
        start(e);
    else
        now += what == 999 ? below(~0u) >> below(32) : below(2u << below(8));
    REQUIRE(codec_max_send(e->c) <= CODEC_MAX_BYTES);
#if CODEC_STATISTICS
    REQUIRE(codec_get_stats(e->c).unacknowledged <= CODEC_WINDOW);
#endif
}

static void recover(void)
{
    harm = 0;
    start(&ends[1]);
    ends[0].received = ends[1].received = 0;
    for (unsigned turn = 0; ends[0].received < 200 || ends[1].received < 200; turn++) {
        uint32_t wait = 1000;

        REQUIRE(turn < 20000);
        for (end *e = ends; e < ends + 2; e++) {
            while (receive(e))
                continue;
            codec_take_error(e->c);
            send(e, 0);
            carry(e, &ends[e == ends], 4096);
        }
        for (end *e = ends; e < ends + 2; e++)
            if (codec_wait_ms(e->c, now) < wait)
                wait = codec_wait_ms(e->c, now);
        now += wait;
    }
}

int main(int count, char **arguments)
{
    static const uint32_t bauds[] = {0, 300, 9600, 115200, 115200, 12000000};

    REQUIRE(count == 3);
    seed = strtoul(arguments[1], NULL, 10);
    for (long rounds = atol(arguments[2]); rounds; rounds--, seed++) {
        state = seed;
        forges = seed % 2;
        now = 0u - below(100000);
        harm = below(50);
        mode = below(3);
        baud = bauds[below(6)];
        for (end *e = ends; e < ends + 2; e++) {
            free(e->c);
            *e = (end){.c = malloc(sizeof *e->c)};
            start(e);
        }
        for (unsigned steps = 0; steps < 4000; steps++) {
            const unsigned which = below(2);

            step(&ends[which], &ends[!which]);
        }
        recover();
    }
    return 0;
}
