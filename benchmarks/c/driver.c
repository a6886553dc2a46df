/*
 * Does what its input asks of a codec called "codec", on the host or under uno.c. A request is a
 * letter, a size and bytes. Numbers have 16 bits, low byte first.
 *
 *   e size message   answers the size of the codeword, and that
 *   d size word      the status, and the message
 *   x size word mask with -DERASURES: the corrections + 1, and the message
 *   p size payload   the size of the packet, and that
 *   f size bytes     for each payload its place + 1, its size and itself; then 0 and the counters
 *   s 0              the result of the self-test
 *   q 0              ends it
 */
#include "codec.h"

#ifdef CODEC_MAX_PACKET
#define MOST_OUT CODEC_MAX_PACKET
#else
#define MOST_OUT CODEC_MAX_WORD
#endif

#ifdef __AVR__
#include <avr/interrupt.h>
#include <avr/sleep.h>
#define getchar() GPIOR1
#define putchar(byte) (GPIOR1 = (byte))
#define NOTE_CYCLE() (GPIOR2 = 0)
#define BUFFER(name, size, most) static uint8_t name[most]
#define RELEASE(name)
#else
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define NOTE_CYCLE()
/* Of just the size, for the address sanitizer, and not zeros. */
#define BUFFER(name, size, most) uint8_t *name = memset(malloc(size), 0xA5, size)
#define RELEASE(name) free(name)
#endif

static unsigned get_number(void)
{
    const unsigned low = getchar();

    return low | (unsigned)getchar() << 8;
}

static void put_number(unsigned number)
{
    putchar(number & 0xFF);
    putchar(number >> 8 & 0xFF);
}

static void get_bytes(uint8_t *bytes, size_t size)
{
    while (size--)
        *bytes++ = getchar();
}

static void put_bytes(const uint8_t *bytes, size_t size)
{
    while (size--)
        putchar(*bytes++);
}

static void transcode(int request, size_t size)
{
    const size_t word_size = request == 'p' ? MOST_OUT : codec_word_size(size);
    BUFFER(message, size, CODEC_MAX_BYTES + 1);
    BUFFER(word, word_size, MOST_OUT);
    size_t result;

    if (request == 'd')
        get_bytes(word, word_size);
    else
        get_bytes(message, size);
    NOTE_CYCLE();
    if (request == 'd')
        result = codec_decode(message, word, size);
#ifdef CODEC_MAX_PACKET
    else if (request == 'p')
        result = codec_pack(word, message, size);
#endif
    else
        result = codec_encode(word, message, size);
    NOTE_CYCLE();
    put_number(result);
    put_bytes(request == 'd' ? message : word, request == 'd' ? size : result);
    RELEASE(message);
    RELEASE(word);
}

#ifdef ERASURES
static void decode_erasures(size_t size)
{
    const size_t word_size = codec_word_size(size);
    BUFFER(message, size, CODEC_MAX_BYTES);
    BUFFER(word, word_size, CODEC_MAX_WORD);
    BUFFER(erased, word_size, CODEC_MAX_WORD);
    uint8_t any = 0;

    get_bytes(word, word_size);
    for (size_t i = 0; i < word_size; i++)
        any |= erased[i] = getchar();
    put_number(codec_decode_erasures(message, word, size, any ? erased : NULL) + 1);
    put_bytes(message, size);
    RELEASE(message);
    RELEASE(word);
    RELEASE(erased);
}
#endif

#ifdef CODEC_MAX_PACKET
static void feed(size_t size)
{
    static codec_framer framer;

    NOTE_CYCLE();
    for (size_t at = 0; at < size; at++) {
        const int length = codec_feed(&framer, getchar());

        if (length >= 0) {
            put_number(at + 1);
            put_number(length);
            put_bytes(framer.payload, length);
        }
    }
    NOTE_CYCLE();
    put_number(0);
    put_number(framer.received);
    put_number(framer.corrected);
    put_number(framer.damaged);
}
#endif

int main(void)
{
    for (int request; (request = getchar()) != 'q';) {
        const size_t size = get_number();

        if (request == 's')
            put_number(codec_selftest());
#ifdef ERASURES
        else if (request == 'x')
            decode_erasures(size);
#endif
#ifdef CODEC_MAX_PACKET
        else if (request == 'f')
            feed(size);
#endif
        else
            transcode(request, size);
    }
#ifdef __AVR__
    cli();
    sleep_mode();
#endif
    return 0;
}
