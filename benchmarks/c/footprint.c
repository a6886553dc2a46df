/* The least whole program that uses the framer both ways: it sends each payload back. */
#include "codec.h"

#ifdef __AVR__
#include <avr/io.h>
#define LINE GPIOR1
#else
#define LINE (*(volatile uint8_t *)0x40000000)
#endif

static codec_framer framer;
static uint8_t packet[CODEC_MAX_PACKET];

int main(void)
{
    for (;;) {
        const int length = codec_feed(&framer, LINE);

        if (length >= 0)
            for (size_t i = 0, size = codec_pack(packet, framer.payload, length); i < size; i++)
                LINE = packet[i];
    }
}
