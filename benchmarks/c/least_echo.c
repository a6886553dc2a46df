/* The least whole program that uses a connection both ways: it polls, and sends each message back. */
#include "codec.h"

#ifdef __AVR__
#include <avr/io.h>
#else /* the same registers, at some address */
#define REGISTER(n) ((volatile uint8_t *)0x40000000)[n]
#define UDR0 REGISTER(0)
#define UCSR0A REGISTER(1)
#define TIFR0 REGISTER(2)
enum { OCF0A = 1, UDRE0 = 5, RXC0 = 7 };
#endif

static codec_connection connection;
static uint8_t message[CODEC_MAX_BYTES];

int main(void)
{
    uint32_t now = 0;
    int size = -1;

#ifdef __AVR__ /* 38,400 baud, and a flag each millisecond */
    UBRR0 = 25;
    UCSR0B = 1 << RXEN0 | 1 << TXEN0;
    TCCR0A = 1 << WGM01;
    TCCR0B = 1 << CS01 | 1 << CS00;
    OCR0A = 249;
#endif
    codec_init(&connection, 38400, 1);
#if CODEC_ADDRESSES
    codec_join_bus(&connection, 1, 0);
#endif
    for (;;) {
        uint8_t byte;

        if (TIFR0 & 1 << OCF0A) {
            TIFR0 = 1 << OCF0A;
            now++;
        }
        if (UCSR0A & 1 << RXC0) {
            byte = UDR0;
            codec_input(&connection, &byte, 1, now);
        }
        if (size < 0)
            size = codec_receive(&connection, message);
        if (codec_take_error(&connection) || (size >= 0 && codec_send(&connection, message, size)))
            size = -1;
        if (UCSR0A & 1 << UDRE0 && codec_output(&connection, &byte, 1, now))
            UDR0 = byte;
    }
}
