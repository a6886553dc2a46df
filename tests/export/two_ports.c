/*
 * Two ports on a cable, in an event loop that sleeps for as long as they allow. Time is simulated.
 * Each sends argv[1] payloads before it reads any. With argv[2], the cable loses so many packets.
 * It prints what happens, and at the end the milliseconds and the turns of the loop.
 */
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>

#include "codec.h"

typedef struct end {
    codec_port port;
    struct end *other;
    char label;
    uint8_t arrived[4096], payload;
    size_t head, tail;
    int started, finished;
} end;

static uint32_t now;
static int to_send, to_lose;

static int read_byte(void *context)
{
    end *own = context;

    return own->head < own->tail ? own->arrived[own->head++] : -1;
}

static void write_bytes(void *context, const uint8_t *bytes, size_t size)
{
    end *other = ((end *)context)->other;

    if (to_lose)
        to_lose--;
    else
        while (size--)
            other->arrived[other->tail++] = *bytes++;
}

static uint32_t milliseconds(void *context)
{
    (void)context;
    return now;
}

/* Returns how long this end may sleep. */
static uint32_t turn(end *own)
{
    const codec_outcome outcome = codec_poll(&own->port);
    uint8_t got[CODEC_MAX_BYTES];

    if (outcome == CODEC_SENDING) {
        assert(!codec_start_send(&own->port, got, 0));
        assert(codec_send(&own->port, got, 0) == CODEC_NOT_SENT);
    } else if (own->finished < own->started) {
        printf("%c outcome %d\n", own->label, outcome);
        own->finished++;
    }
    if (own->finished == to_send) {
        while (codec_receive(&own->port, got) == 1)
            printf("%c received %d\n", own->label, got[0]);
    } else if (own->finished == own->started) {
        own->payload = own->started++;
        assert(codec_start_send(&own->port, &own->payload, 1));
    }
    return codec_wait_ms(&own->port);
}

int main(int count, char **arguments)
{
    static end a = {.label = 'a'}, b = {.label = 'b'};
    const codec_uart at_a = {read_byte, write_bytes, milliseconds, &a};
    const codec_uart at_b = {read_byte, write_bytes, milliseconds, &b};

    a.other = &b;
    b.other = &a;
    codec_open(&a.port, &at_a, 1);
    codec_open(&b.port, &at_b, 2);
    to_send = atoi(arguments[1]);
    to_lose = count > 2 ? atoi(arguments[2]) : 0;
    for (int turns = 1; turns < 1000; turns++) {
        const uint32_t for_a = turn(&a), for_b = turn(&b), wait = for_a < for_b ? for_a : for_b;

        if (a.head < a.tail || b.head < b.tail)
            continue;
        if (wait == CODEC_FOREVER) {
            printf("%u %d\n", (unsigned)now, turns);
            return 0;
        }
        now += wait;
    }
    return 1;
}
