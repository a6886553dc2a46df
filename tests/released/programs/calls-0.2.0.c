/*
 * A user's program for the C that 0.2.0 exports: every call, macro and public member of a struct.
 * WITH_CODEC, WITH_FRAMER or WITH_PORT says how much was exported.
 */
#include <stdio.h>
#include <string.h>

#include "codec.h"

static const uint8_t text[CODEC_MAX_BYTES + 1] = "Hi, Pico. This has thirty-two B.";

#ifdef CODEC_NO_SELFTEST
int codec_selftest(void) /* which would not link if the codec still had its own */
{
    return 0;
}
#endif

static void show(const char *label, const uint8_t *bytes, size_t size)
{
    printf("%s %u ", label, (unsigned)size);
    while (size--)
        printf("%02x", *bytes++);
    puts(".");
}

static void use_codec(void)
{
    size_t (*const word_size)(size_t) = codec_word_size;
    size_t (*const encode)(uint8_t *, const uint8_t *, size_t) = codec_encode;
    int (*const decode)(uint8_t *, const uint8_t *, size_t) = codec_decode;
    uint8_t word[CODEC_MAX_WORD], message[CODEC_MAX_BYTES];

    printf("statuses %d %d %d\n", CODEC_CLEAN, CODEC_CORRECTED, CODEC_DETECTED);
    printf("limits %u %u %d\n", CODEC_MAX_BYTES, CODEC_MAX_WORD, CODEC_MAX_STACK > 0);
    printf("selftest %d\n", codec_selftest());
    printf("sizes %u %u\n", (unsigned)word_size(5), (unsigned)word_size(CODEC_MAX_BYTES + 1));
    show("longest", word, encode(word, text, CODEC_MAX_BYTES));
    show("too long", word, encode(word, text, CODEC_MAX_BYTES + 1));
    printf("too long %d\n", decode(message, word, CODEC_MAX_BYTES + 1));

    show("word", word, encode(word, text, 8));
    for (unsigned wrong = 0; wrong <= 4; wrong++) {
        printf("%u wrong: status %d, ", wrong, decode(message, word, 8));
        show("message", message, 8);
        word[wrong] ^= 0x55;
    }
}

#ifndef WITH_CODEC
static void feed(codec_framer *framer, const uint8_t *bytes, size_t size)
{
    while (size--) {
        const int got = codec_feed(framer, *bytes++);

        if (got >= 0)
            show("payload", framer->payload, got);
    }
    printf("counts %u %u %u\n", framer->received, framer->corrected, framer->damaged);
}

static void use_framer(void)
{
    static codec_framer framer; /* all zeros is a fresh one */
    uint8_t packet[CODEC_MAX_PACKET];
    size_t size;

    show("too long", packet, codec_pack(packet, text, CODEC_MAX_BYTES + 1));
    show("longest", packet, size = codec_pack(packet, text, CODEC_MAX_BYTES));
    feed(&framer, packet, size);
    show("empty", packet, size = codec_pack(packet, text, 0));
    feed(&framer, packet, size);

    size = codec_pack(packet, text, 8);
    packet[9] ^= 0xFF;
    feed(&framer, packet, size);
    memset(packet + 9, 0, 6);
    feed(&framer, packet, size);
    codec_reset(&framer);
    feed(&framer, packet, codec_pack(packet, text, 2));
}
#endif

#ifdef WITH_PORT
/* One end of a cable. */
typedef struct end {
    struct end *other;
    uint8_t arrived[4096];
    size_t head, tail;
    size_t budget; /* the bytes that it may send before the cable breaks */
} end;

static end near, far;
static codec_port sender, receiver;
static int is_receiving;

static void receive_all(void)
{
    uint8_t payload[CODEC_MAX_BYTES];
    int size;

    while ((size = codec_receive(&receiver, payload)) >= 0)
        show("received", payload, size);
}

static int read_byte(void *context)
{
    end *own = context;

    return own->head < own->tail ? own->arrived[own->head++] : -1;
}

static void write_bytes(void *context, const uint8_t *bytes, size_t size)
{
    end *own = context;

    for (; size && own->budget; size--, own->budget--)
        own->other->arrived[own->other->tail++] = *bytes++;
    if (own == &near && is_receiving)
        receive_all();
}

static uint32_t milliseconds(void *context)
{
    static uint32_t now;

    (void)context;
    return now++;
}

static void use_port(void)
{
    static const codec_uart in_order = {read_byte, write_bytes, milliseconds, &near};
    static const codec_uart by_name = {
        .read = read_byte, .write = write_bytes, .milliseconds = milliseconds, .context = &far};

    near.other = &far;
    far.other = &near;
    near.budget = far.budget = sizeof far.arrived / 2;
    codec_open(&sender, &in_order, 1);
    codec_open(&receiver, &by_name, 2);
    printf("outcomes %d %d %d\n", CODEC_SENT, CODEC_NOT_SENT, CODEC_IN_DOUBT);
    printf("settings %u %u\n", sender.retries, (unsigned)sender.ack_ms);

    is_receiving = 1;
    sender.ack_ms = 20;
    printf("sent %d\n", codec_send(&sender, text, 8));
    printf("too long %d\n", codec_send(&sender, text, CODEC_MAX_BYTES + 1));
    near.budget = 40; /* enough to ask for a number, but not for the payload */
    printf("cut off %d\n", codec_send(&sender, text, CODEC_MAX_BYTES));
    printf("no cable %d\n", codec_send(&sender, text, 8));
    near.budget = sizeof far.arrived / 2;
    printf("mended %d\n", codec_send(&sender, text, CODEC_MAX_BYTES));

    /* Two plain payloads reach a port that waits in vain for an answer, and has room for one. */
    is_receiving = sender.retries = 0;
    printf("plain %d\n", codec_send(&sender, text, 1));
    printf("plain %d\n", codec_send(&sender, text, 2));
    printf("unanswered %d\n", codec_send(&receiver, text, 3));
    receive_all();
    printf("dropped %u, heard %d\n", receiver.dropped, receiver.framer.received >= 4);
}
#endif

int main(void)
{
    use_codec();
#ifndef WITH_CODEC
    use_framer();
#endif
#ifdef WITH_PORT
    use_port();
#endif
    return 0;
}
