/*
 * name.h: one end of a picofec connection, in C99. Messages arrive whole, once and in order.
 *
 * No call waits, and there is no heap and no global state. A main loop goes like this:
 *
 *     name_input(&c, bytes, read(bytes), now);     what the UART has received
 *     while ((size = name_receive(&c, payload)) >= 0) ...
 *     if (name_take_error(&c)) ...
 *     name_send(&c, payload, size);                when there is something to say
 *     write(bytes, name_output(&c, bytes, room, now));
 *     sleep for name_wait_ms(&c, now), or until a byte arrives
 *
 * `now` counts milliseconds from any start, and may wrap.
 *
 * Interrupts and threads: calls on one connection must not overlap, not even the const ones. Make
 * them from one thread, or under one mutex. An interrupt handler should only move bytes between
 * the UART and a ring buffer, because name_input() may compute for long: on an AVR, a tenth of a
 * second with 8 check bytes, and more with more. Different connections share nothing, and need no
 * lock between them.
 */
#ifndef NAME_H_INCLUDED
#define NAME_H_INCLUDED

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "name_settings.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct name_connection name_connection;

/* All but NAME_TOO_LONG_TO_SEND end the session, and drop what was not acknowledged. */
typedef enum {
    NAME_NO_ERROR,
    NAME_PEER_RESTARTED,      /* or it had given up on this end */
    NAME_PEER_SILENT,         /* it has not answered for NAME_TIMEOUT_MS */
    NAME_LINE_TOO_BAD,        /* it answers, but the data does not get through */
    NAME_TOO_LONG_TO_SEND,    /* name_send() has refused a message that no room would help */
    NAME_TOO_LONG_FOR_PEER,   /* one that was queued before the peer had stated its limit */
    NAME_TOO_LONG_TO_RECEIVE, /* the peer has sent more than NAME_MAX_BYTES in one message */
    NAME_PEER_TAKES_TURNS,    /* it says that the line is half duplex, which this build lacks */
    NAME_PEER_HAS_FORMAT_1    /* it is a Port. Only a build with NAME_STATISTICS notices that */
} name_error;

/*
 * Starts a connection. `baud` may be 0 if the line has no such rate, as on USB. `seed` must differ
 * from the peer's, and from one start to the next, as noise or a count of boots does. Otherwise an
 * answer to the last run that is still on the line can acknowledge a message that has not arrived.
 */
void name_init(name_connection *c, uint32_t baud, uint32_t seed);

/*
 * Queues a copy of a message. Returns false if the window is full. It also does so, and sets an
 * error, for a message that is longer than name_max_send().
 */
bool name_send(name_connection *c, const uint8_t *payload, size_t size);

/* Writes the next message, of up to NAME_MAX_BYTES, and returns its size. -1 if there is none. */
int name_receive(name_connection *c, uint8_t *payload);

/* Takes in any number of bytes from the line. */
void name_input(name_connection *c, const uint8_t *bytes, size_t size, uint32_t now_ms);

/* Writes up to `room` bytes, which must all go to the line, and returns their number. */
size_t name_output(name_connection *c, uint8_t *bytes, size_t room, uint32_t now_ms);

/*
 * The next deadline: how long name_output() can wait, if no other call comes first. It is never
 * NAME_FOREVER while an error is not taken.
 */
uint32_t name_wait_ms(const name_connection *c, uint32_t now_ms);
#define NAME_FOREVER 0xFFFFFFFFul

/* Whether the peer has acknowledged every message. It is false while an error is not taken. */
bool name_is_flushed(const name_connection *c);

/*
 * Returns the latest error, once. One that ends a session is held back until name_receive() has no
 * more messages of that session. A new one then starts by itself. Call this after name_receive(),
 * and before name_send() and name_output(), to know which messages belong to which.
 */
name_error name_take_error(name_connection *c);

/* The longest message that both ends take. It is NAME_MAX_BYTES until the peer has been heard. */
size_t name_max_send(const name_connection *c);

/* Connects, and notices a silent peer, even while this end has nothing to send. */
void name_keep_alive(name_connection *c, bool is_on);

#if NAME_HALF_DUPLEX
/* Call these right after name_init(). What either end is told holds for both. */
void name_set_half_duplex(name_connection *c);
void name_set_rate(name_connection *c, uint16_t bytes_per_second); /* of a radio behind the UART */
#endif

#if NAME_ADDRESSES
/*
 * Makes it a node of a half-duplex bus, right after name_init(). It deals with one peer. For
 * several, give each a connection of its own, and give all of them every byte on the bus. That
 * includes the output of the others, if the bus has no echo.
 */
void name_join_bus(name_connection *c, uint8_t address, uint8_t peer);
#endif

#if NAME_STATISTICS
/* The counts run from name_init(). */
typedef struct {
    uint32_t sent, received;    /* messages */
    uint32_t repeated;          /* packets */
    uint32_t corrected;         /* bytes */
    uint32_t repaired;          /* packets that had lost or gained a byte */
    uint32_t damaged;           /* packets that were beyond that */
    unsigned unacknowledged;    /* bytes */
    unsigned round_trip_ms;     /* 0 until it has been measured */
    unsigned data_size, checks; /* bytes in the last packet of data that was sent */
} name_stats;

name_stats name_get_stats(const name_connection *c);
#endif

#include "state.h"

#ifdef __cplusplus
}
#endif

#endif
