/* The interrupt handlers only count and move bytes. The connection runs in the main loop. */
#include "board.h"

#define F_CPU 16000000ul
#include <avr/eeprom.h>
#include <avr/interrupt.h>
#include <avr/sleep.h>
#include <avr/wdt.h>
#include <util/atomic.h>
#include <util/setbaud.h>

#define SERIAL_NUMBER 1ul /* give each device its own */
#define RING_SIZE 128u /* a power of two, below 256 */
#define CHUNK 16u
#define LONGEST_SLEEP_MS 100u

/* Each count has one writer and is one byte, so a ring needs no lock. */
typedef struct {
    volatile uint8_t written, read, bytes[RING_SIZE];
} ring;

static ring incoming, outgoing;
static volatile uint32_t milliseconds;

static uint8_t filled(const ring *r)
{
    return (uint8_t)(r->written - r->read);
}

static void put(ring *r, uint8_t byte)
{
    r->bytes[r->written % RING_SIZE] = byte;
    r->written++;
}

static uint8_t take(ring *r)
{
    const uint8_t byte = r->bytes[r->read % RING_SIZE];

    r->read++;
    return byte;
}

ISR(USART_RX_vect)
{
    const uint8_t byte = UDR0;

    if (filled(&incoming) < RING_SIZE) /* else it is lost, and the peer will send it again */
        put(&incoming, byte);
}

ISR(USART_UDRE_vect)
{
    if (filled(&outgoing))
        UDR0 = take(&outgoing);
    else
        UCSR0B &= ~_BV(UDRIE0);
}

ISR(TIMER0_COMPA_vect)
{
    milliseconds++;
}

void board_init(void)
{
    wdt_enable(WDTO_2S);
    UCSR0A = USE_2X << U2X0;
    UBRR0 = UBRR_VALUE;
    UCSR0B = _BV(RXEN0) | _BV(TXEN0) | _BV(RXCIE0);
    TCCR0A = _BV(WGM01);            /* count up to OCR0A, */
    TCCR0B = _BV(CS01) | _BV(CS00); /* once in 64 cycles */
    OCR0A = F_CPU / 64 / 1000 - 1;
    TIMSK0 = _BV(OCIE0A);
    sei();
}

uint32_t board_seed(void)
{
    static uint16_t EEMEM stored_boots;
    const uint16_t boots = eeprom_read_word(&stored_boots) + 1;

    eeprom_write_word(&stored_boots, boots);
    eeprom_busy_wait(); /* flash cannot be written meanwhile */
    return SERIAL_NUMBER << 16 | boots;
}

uint32_t board_now_ms(void)
{
    uint32_t now;

    ATOMIC_BLOCK(ATOMIC_RESTORESTATE)
        now = milliseconds;
    return now;
}

size_t board_input(uplink_connection *c)
{
    uint8_t bytes[CHUNK];
    size_t size = 0;

    while (size < CHUNK && filled(&incoming))
        bytes[size++] = take(&incoming);
    uplink_input(c, bytes, size, board_now_ms());
    return size;
}

void board_output(uplink_connection *c)
{
    uint8_t bytes[CHUNK];
    const size_t room = RING_SIZE - filled(&outgoing);
    const size_t size = uplink_output(c, bytes, room < CHUNK ? room : CHUNK, board_now_ms());

    for (size_t i = 0; i < size; i++)
        put(&outgoing, bytes[i]);
    if (size)
        UCSR0B |= _BV(UDRIE0);
}

/* A byte that comes between the test and the sleep waits for the next tick, and no longer. */
void board_sleep(uint32_t ms)
{
    const uint32_t start = board_now_ms(), span = ms < LONGEST_SLEEP_MS ? ms : LONGEST_SLEEP_MS;

    wdt_reset();
    while (!filled(&incoming) && board_now_ms() - start < span)
        sleep_mode();
}
