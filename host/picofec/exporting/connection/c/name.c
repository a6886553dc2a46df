/* name.c: see name.h. It speaks picofec's packet format 2. */
#include "name.h"

#include <string.h>

#include "../../common/crc.c"
#include "../../common/field.c"
#include "basics.c"
#include "reed_solomon.c"
#include "packet.c"
#include "deframer.c"
#include "receiver.c"
#include "tuner.c"
#include "sender.c"
#include "turns.c"
#include "session.c"
#include "output.c"

/* ---- The calls ------------------------------------------------------------------------------- */

#define BITS_IN_A_BYTE 10u /* on a UART, with its start bit and its stop bit */

void name_init(name_connection *c, uint32_t baud, uint32_t seed)
{
    memset(c, 0, sizeof *c);
#if NAME_TABLES
    fill_tables(&c->deframer.coder);
#endif
    set16(c->identity, (uint16_t)seed);
    set16(c->identity + 2, (uint16_t)(seed >> 16));
    c->rate = baud / BITS_IN_A_BYTE;
    start_session(c);
    if (NAME_HALF_DUPLEX) {
        set_own_rate(c, c->rate);
        c->turns.random = (uint16_t)get16(c->identity);
    }
}

bool name_send(name_connection *c, const uint8_t *payload, size_t size)
{
    name_sender *s = &c->sender;
    const bool is_long = NAME_MAX_BYTES >= CONTINUES && size >= CONTINUES;

    if (c->session.has_ended)
        return true; /* it is lost with the rest, as the error will tell */
    if (size > c->session.max_send) {
        if (!c->error)
            c->error = NAME_TOO_LONG_TO_SEND;
        return false;
    }
    if (size + is_long >= NAME_WINDOW - (s->end - s->base))
        return false;
    s->longest = greater(s->longest, (unsigned)size);
    queue(s, (uint8_t)(is_long ? size | CONTINUES : size));
    if (is_long)
        queue(s, (uint8_t)(size >> 7));
    while (size--)
        queue(s, *payload++);
    TALLY(c, sent++);
    return true;
}

int name_receive(name_connection *c, uint8_t *payload)
{
    name_receiver *r = &c->receiver;
    unsigned at;
    const int size = next_message(r, &at);

    if (size < 0) {
        if (c->session.has_ended)
            start_session(c); /* not sooner, or an answer to the last message would get into it */
        else if (size == TOO_LONG)
            end_session(c, NAME_TOO_LONG_TO_RECEIVE);
        return -1;
    }
    r->read = at + (unsigned)size;
    while (at != r->read)
        *payload++ = r->ring[at++ % NAME_WINDOW];
    TALLY(c, received++);
    c->session.owes_ack |= has_made_room(r);
    return size;
}

void name_input(name_connection *c, const uint8_t *bytes, size_t size, uint32_t now_ms)
{
    run_timers(c, (unsigned)now_ms);
    for (size_t i = 0; i < size; i++) {
        if (NAME_HALF_DUPLEX)
            hear_byte(c);
        if (deframe(&c->deframer, bytes[i]))
            route_packet(c);
        if (NAME_STATISTICS && !c->session.is_open && !is_on_bus(c) && is_format_1(&c->deframer))
            end_session(c, NAME_PEER_HAS_FORMAT_1);
    }
    if (size && takes_turns(c))
        hear_pause(c);
}

size_t name_output(name_connection *c, uint8_t *bytes, size_t room, uint32_t now_ms)
{
    size_t size = 0;

    run_timers(c, (unsigned)now_ms);
    if (!c->timers[GIVE_UP_TIMER])
        end_session(c, c->session.stalls < MOST_STALLS ? NAME_PEER_SILENT : NAME_LINE_TOO_BAD);
    while (size < room) {
        if (c->packet_written == c->packet_size) {
            if (until_writing(c))
                break;
            write_packet(c);
        }
        bytes[size++] = c->packet[c->packet_written++];
    }
    return size;
}

uint32_t name_wait_ms(const name_connection *c, uint32_t now_ms)
{
    unsigned wait = c->packet_written == c->packet_size ? until_writing(c) : 0;

    if (needs_peer(c) || c->error) /* name_output() may just have given up */
        wait = lesser(wait, lesser(c->timers[GIVE_UP_TIMER], LONGEST_PAUSE_MS));
    return wait == NEVER ? NAME_FOREVER : excess(wait, (unsigned)now_ms - c->now);
}

bool name_is_flushed(const name_connection *c)
{
    return !c->error && c->sender.base == c->sender.end;
}

name_error name_take_error(name_connection *c)
{
    const name_error error = (name_error)c->error;

    if (c->session.has_ended)
        return NAME_NO_ERROR;
    c->error = NAME_NO_ERROR;
    return error;
}

size_t name_max_send(const name_connection *c)
{
    return c->session.max_send;
}

void name_keep_alive(name_connection *c, bool is_on)
{
    c->keeps_alive = is_on;
}

#if NAME_HALF_DUPLEX
void name_set_half_duplex(name_connection *c)
{
    c->turns.is_stated = c->turns.is_on = true;
}

void name_set_rate(name_connection *c, uint16_t bytes_per_second)
{
    c->turns.stated_rate = bytes_per_second;
    if (bytes_per_second)
        set_own_rate(c, bytes_per_second);
}
#endif

#if NAME_ADDRESSES
void name_join_bus(name_connection *c, uint8_t address, uint8_t peer)
{
    name_turns *t = &c->turns;

    name_set_half_duplex(c);
    t->is_bus = true;
    t->address = address;
    t->peer = peer;
    t->guard = 0;
    c->identity[1] ^= address; /* so that one seed will do for all nodes */
    c->identity[2] ^= peer;
    start_session(c);
    t->random = (uint16_t)get16(c->identity);
}
#endif

#if NAME_STATISTICS
name_stats name_get_stats(const name_connection *c)
{
    name_stats stats = c->stats;

    stats.damaged = c->deframer.damaged;
    stats.unacknowledged = c->sender.end - c->sender.base;
    stats.round_trip_ms = c->sender.round_trip;
    stats.checks = c->sender.checks;
    return stats;
}
#endif
