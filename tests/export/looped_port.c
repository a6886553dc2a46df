/* A port on an AVR under uno.c. It sends its longest payload to itself, with a wrong bit. */
#include <avr/interrupt.h>
#include <avr/sleep.h>

#include "codec.h"

static codec_port port;
static uint8_t payload[CODEC_MAX_BYTES], line[8 + CODEC_FRAMER_BODY];
static size_t head, tail;

static int read_byte(void *unused)
{
    (void)unused;
    return head < tail ? line[head++] : -1;
}

static void write_bytes(void *unused, const uint8_t *bytes, size_t size)
{
    (void)unused;
    for (head = tail = 0; tail < size; tail++)
        line[tail] = bytes[tail];
    if (CODEC_MAX_WORD > CODEC_MAX_BYTES) /* there is a code */
        line[9] ^= 1;
}

static uint32_t milliseconds(void *unused)
{
    (void)unused;
    return 0;
}

int main(void)
{
    static const codec_uart uart = {read_byte, write_bytes, milliseconds, NULL};

    codec_open(&port, &uart, 1);
    if (codec_send(&port, payload, sizeof payload) == CODEC_SENT &&
        codec_receive(&port, payload) == sizeof payload)
        for (const char *text = "whole"; *text; text++)
            GPIOR1 = *text;
    cli();
    sleep_mode();
    return 0;
}
