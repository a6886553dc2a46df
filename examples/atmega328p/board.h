/* The UART, a clock and the watchdog of an ATmega328P at 16 MHz, as on an Arduino Uno. */
#ifndef BOARD_H_INCLUDED
#define BOARD_H_INCLUDED

#include "uplink.h"

#define BAUD 38400

void board_init(void);
uint32_t board_now_ms(void);

/* A number that differs among devices and at each start. It counts the boots in EEPROM. */
uint32_t board_seed(void);

/* Gives the connection some of the bytes that have arrived, and returns their number. */
size_t board_input(uplink_connection *c);

/* Takes as many bytes from the connection as the transmitter has room for. */
void board_output(uplink_connection *c);

/* Feeds the watchdog, and sleeps until a byte has arrived, or for `ms`, but 100 at most. */
void board_sleep(uint32_t ms);

#endif
