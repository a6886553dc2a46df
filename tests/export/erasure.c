/*
 * Drives an erasure export called "codec", on the host or under uno.c. A request is a letter, a
 * size of 16 bits and so many bytes. Each answer is a size and bytes too.
 *
 *   i start     starts the encoder
 *   p payload   the datagrams that follow     l   the same for a flush
 *   f datagram  the payloads, then the counts z   the counts after finishing
 *   b k - 1, n - 1, n flags, k blocks         the n blocks, then the k from those that are flagged
 *   c           nothing, if the calls refuse what they should
 */
#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "codec.h"

#ifdef __AVR__
#include <avr/interrupt.h>
#include <avr/sleep.h>
#define getchar() GPIOR1
#define putchar(byte) (GPIOR1 = (byte))
#define NOTE_CYCLE() (GPIOR2 = 0)
#else
#include <stdio.h>
#define NOTE_CYCLE()
#endif

static codec_encoder encoder;
static codec_decoder decoder;
static uint8_t datagram[CODEC_MAX_DATAGRAM], payload[CODEC_MAX_BYTES];

static void answer(const void *bytes, size_t size)
{
    putchar(size & 0xFF);
    putchar(size >> 8);
    for (size_t i = 0; i < size; i++)
        putchar(((const uint8_t *)bytes)[i]);
}

#ifndef __AVR__
static void code_blocks(const uint8_t *given, size_t given_size)
{
    const unsigned k = given[0] + 1, n = given[1] + 1;
    const size_t size = (given_size - 2 - n) / k;
    uint8_t *blocks[256];
    bool is_present[256];

    for (unsigned i = 0; i < n; i++) {
        blocks[i] = memset(malloc(size), 0xA5, size);
        if (i < k)
            memcpy(blocks[i], given + 2 + n + i * size, size);
    }
    assert(codec_encode_blocks(k, n, blocks, size) == CODEC_OK);
    for (unsigned i = 0; i < n; i++) {
        answer(blocks[i], size);
        if (!(is_present[i] = given[2 + i])) {
            free(blocks[i]);
            blocks[i] = i < k ? memset(malloc(size), 0xA5, size) : NULL;
        }
    }
    assert(codec_decode_blocks(k, n, blocks, size, is_present) == CODEC_OK);
    for (unsigned i = 0; i < n; i++) {
        if (i < k)
            answer(blocks[i], size);
        free(blocks[i]);
    }
}

static void check_refusals(void)
{
    uint8_t a = 1, b = 2, c = 3, *all[] = {&a, &b, &c}, *holed[] = {&a, NULL, &c};
    const bool one[] = {false, false, true}, two[] = {true, false, true};

    assert(codec_encode_blocks(0, 3, all, 1) == CODEC_BAD_ARGUMENT);
    assert(codec_encode_blocks(4, 3, all, 1) == CODEC_BAD_ARGUMENT);
    assert(codec_encode_blocks(2, 257, all, 1) == CODEC_BAD_ARGUMENT);
    assert(codec_encode_blocks(2, 3, NULL, 1) == CODEC_BAD_ARGUMENT);
    assert(codec_encode_blocks(1, 3, holed, 1) == CODEC_BAD_ARGUMENT);
    assert(codec_decode_blocks(2, 3, holed, 1, two) == CODEC_BAD_ARGUMENT);
    assert(codec_decode_blocks(2, 3, all, 1, NULL) == CODEC_BAD_ARGUMENT);
    assert(codec_decode_blocks(2, 3, all, 1, one) == CODEC_TOO_FEW);
    assert(a == 1 && b == 2 && c == 3);

    assert(codec_encoder_put(&encoder, datagram, CODEC_MAX_BYTES + 1) == CODEC_TOO_LONG);
    assert(codec_encoder_put(&encoder, NULL, 1) == CODEC_BAD_ARGUMENT);
    for (unsigned i = 0; i < CODEC_K; i++)
        assert(codec_encoder_put(&encoder, NULL, 0) == CODEC_OK);
    assert(codec_decoder_feed(&decoder, NULL, 4) == CODEC_BAD_ARGUMENT);
    assert(codec_encoder_take(&encoder, datagram) == 4);
    assert(codec_decoder_feed(&decoder, datagram, 4) == CODEC_OK);
    assert(codec_decoder_feed(&decoder, datagram, 4) == CODEC_BUSY);
    codec_decoder_finish(&decoder);
    assert(codec_decoder_take(&decoder, payload) == 0);
    for (unsigned i = 1; i < CODEC_N; i++) {
        assert(codec_encoder_put(&encoder, &a, 1) == CODEC_BUSY);
        assert(codec_encoder_take(&encoder, datagram) == 4);
    }
    assert(codec_encoder_put(&encoder, &a, 1) == CODEC_OK);
}
#endif

static void serve(int request, const uint8_t *given, size_t size)
{
    NOTE_CYCLE();
    switch (request) {
    case 'i': codec_encoder_init(&encoder, given[0] | (unsigned)given[1] << 8); break;
    case 'p': codec_encoder_put(&encoder, given, size); break;
    case 'l': codec_encoder_flush(&encoder); break;
    case 'f': codec_decoder_feed(&decoder, given, size); break;
    case 'z': codec_decoder_finish(&decoder); break;
#ifndef __AVR__
    case 'b': code_blocks(given, size); return;
    case 'c': check_refusals(); return;
#endif
    }
    for (int taken; (taken = codec_encoder_take(&encoder, datagram)) >= 0;)
        answer(datagram, taken);
    for (int taken; (taken = codec_decoder_take(&decoder, payload)) >= 0;)
        answer(payload, taken);
    NOTE_CYCLE();
    if (request == 'f' || request == 'z') {
        const codec_counts counts = codec_decoder_counts(&decoder);

        answer(&counts, sizeof counts);
    }
}

int main(void)
{
    codec_decoder_init(&decoder);
    for (int request; (request = getchar()) != 'q';) {
        const size_t low = getchar(), size = low | (size_t)getchar() << 8;
#ifdef __AVR__
        static uint8_t given[2 * CODEC_MAX_DATAGRAM];
#else
        uint8_t *given = malloc(size); /* of just the size, for the address sanitizer */
#endif

        for (size_t i = 0; i < size; i++)
            given[i] = getchar();
        serve(request, given, size);
#ifndef __AVR__
        free(given);
#endif
    }
#ifdef __AVR__
    cli();
    sleep_mode();
#endif
    return 0;
}
