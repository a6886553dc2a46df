/* ---- A session: what a packet means, and what to send next ----------------------------------- */

#define HELLO_SIZE 20u /* of its fields */
#define HELLO_CHECKS 36u
#define CONTROL_CHECKS 12u /* of an ACK or a probe, */
#define STRONG_CHECKS 80u  /* unless the data has so many: then they get a HELLO's */
#define DIRECTION 0x8000u  /* the bit of a tag that tells the two ends apart */
#define LONGEST_PACKET_MS 2000u
#define LEAD_MS 30u /* that are written ahead of the line. More would go out in a stale code */
#define POLL_MS 200u
#define POLL_PACKETS 8u
#define QUIET_MS 1500u /* after which it asks a peer that has no room, or must be kept alive */
#define MOST_STALLS 32u
#define NEVER (~0u)

static void start_session(name_connection *c)
{
    memset(&c->session, 0, sizeof c->session);
    memset(&c->sender, 0, sizeof c->sender);
    memset(&c->receiver, 0, sizeof c->receiver);
    c->identity = crc32_of((const uint8_t *)&c->identity, sizeof c->identity) | 1;
    c->session.max_send = NAME_MAX_BYTES;
    c->receiver.number = NUMBER;
    c->receiver.offered = NAME_WINDOW;
    if (NAME_ADAPTIVE)
        c->sender.tuner.error_rate = FIRST_GUESS;
    c->timers[GIVE_UP_TIMER] = NAME_TIMEOUT_MS;
    c->timers[ASK_TIMER] = 0;
    if (NAME_HALF_DUPLEX)
        c->turns.is_holding = false;
}

/* What has arrived whole is still delivered, so the next session waits until that has been read. */
static void end_session(name_connection *c, name_error error)
{
    unsigned start;

    c->error = (uint8_t)error;
    c->session.has_ended = true;
    if (next_message(&c->receiver, &start) < 0)
        start_session(c);
}

static bool needs_peer(const name_connection *c)
{
    return !c->session.has_ended && (c->keeps_alive || c->sender.base != c->sender.end);
}

static void note_answer(name_connection *c)
{
    c->session.probes = 0;
    c->timers[ASK_TIMER] =
        c->sender.unanswered ? c->timers[BUSY_TIMER] + timeout_of(c) : QUIET_MS;
    if (c->session.stalls < MOST_STALLS) {
        c->session.stalls++;
        c->timers[GIVE_UP_TIMER] = NAME_TIMEOUT_MS;
    }
}

static void open_session(name_connection *c)
{
    c->session.is_open = true;
    note_answer(c);
    if (c->sender.longest > c->session.max_send)
        end_session(c, NAME_TOO_LONG_FOR_PEER);
}

static void adopt_limits(name_connection *c, const uint8_t *hello)
{
    name_session *s = &c->session;
    const unsigned rate = get16(hello + 16);

    s->max_send = get16(hello + 10) ? NAME_MAX_BYTES : lesser(get16(hello + 8), NAME_MAX_BYTES);
    c->sender.room = get16(hello + 12);
    s->body = NAME_BODY > LEAST_BODY ? lesser(get16(hello + 14), NAME_BODY) : LEAST_BODY;
    if (NAME_HALF_DUPLEX)
        adopt_line(c, rate, hello[19] & 1);
    if (NAME_BODY > LONGEST_CODED && (rate || c->turns.stated_rate || is_on_bus(c)))
        s->body = lesser(s->body, LONGEST_CODED); /* others wait for a shared medium */
    if (NAME_BODY > LEAST_BODY && airtime(c, s->body) > LONGEST_PACKET_MS)
        s->body = greater((unsigned)(c->rate * LONGEST_PACKET_MS / 1000), LEAST_BODY);
    s->strongest =
        code_up_to(lesser(hello[18], lesser(s->body, LONGEST_CODED) - overhead(c) - LEAST_DATA));
}

/* Whether it was the peer's. */
static bool take_hello(name_connection *c, const uint8_t *hello)
{
    name_session *s = &c->session;
    const uint32_t peer = get32(hello);
    const bool names_us = get32(hello + 4) == c->identity;

    if (!peer || peer == c->identity || get16(hello + 12) - 1 >= BEHIND ||
        get16(hello + 14) < LEAST_BODY)
        return false;
    if (!NAME_HALF_DUPLEX && hello[19] & 1) {
        end_session(c, NAME_PEER_TAKES_TURNS);
        return false;
    }
    if (s->is_open) {
        if (names_us && peer == s->peer)
            return true;
        end_session(c, NAME_PEER_RESTARTED);
        if (s->has_ended)
            return false;
    } else if (names_us) {
        s->is_open = true;
    }
    s->peer = s->is_open || !get32(hello + 4) ? peer : 0;
    s->own_tag = ((unsigned)(peer ^ c->identity) & (DIRECTION - 1)) |
                 (c->identity > peer ? DIRECTION : 0);
    adopt_limits(c, hello);
    if (s->is_open)
        open_session(c);
    return true;
}

/* Takes in a good packet that is addressed to this end, if at all. Whether it was the peer's. */
static bool take_packet(name_connection *c, unsigned control, const uint8_t *fields, unsigned size)
{
    name_session *s = &c->session;
    const unsigned kind = control & KIND, tag = c->deframer.tag;

    if (kind == HELLO) {
        if (tag || size < HELLO_SIZE || !take_hello(c, fields))
            return false;
    } else if (s->peer && tag == (s->own_tag ^ DIRECTION)) {
        if (!s->is_open)
            open_session(c);
        TALLY(c, corrected += c->deframer.corrected);
        TALLY(c, repaired += c->deframer.has_slipped);
        if (kind == DATA && size >= 2 && s->is_open) {
            const bool has_gap = take_data(c, control & NUMBER, fields, size);

            s->owes_ack |= control & POLL || (has_gap && !takes_turns(c));
        } else if (kind == ACK && size >= ACK_SIZE && take_ack(c, control & NUMBER, fields, size)) {
            note_answer(c);
        }
        if (kind == ACK && takes_turns(c))
            hear_opening(c, control);
        return true;
    } else if (s->is_open || (s->peer && tag == s->own_tag)) {
        return false;
    }
    /* A HELLO, or a packet of a session that is gone. Either is answered by a HELLO. */
    s->owes_hello |= (control & POLL) != 0;
    if (NAME_HALF_DUPLEX) {
        c->turns.is_on |= (control & MORE) != 0;
        hear_opening(c, control);
    }
    return kind == HELLO || control & POLL;
}

static void route_packet(name_connection *c)
{
    name_deframer *d = &c->deframer;
    const unsigned control = get16(d->word), head = CONTROL_SIZE + (is_on_bus(c) ? 2u : 0u);
    bool is_ours = !c->session.has_ended && !(control & ADDRESSED) == !is_on_bus(c);

    if (is_on_bus(c))
        is_ours &= d->size >= head && d->word[2] == c->turns.address && d->word[3] == c->turns.peer;
    is_ours = is_ours && take_packet(c, control, d->word + head, d->size - head);
    if (NAME_HALF_DUPLEX)
        hear_packet(c, control, is_ours);
    d->failures = d->slips = 0;
}

static void finish_packet(name_connection *c, unsigned control, uint8_t code)
{
    end_packet(c, code, control & KIND ? c->session.own_tag : 0);
    if (control & POLL || (control & KIND) == DATA)
        c->timers[ASK_TIMER] = c->timers[BUSY_TIMER] + timeout_of(c);
    if (takes_turns(c) && !(control & MORE))
        end_turn(c, control);
}

static void count_probe(name_connection *c)
{
    if (c->session.probes < UINT8_MAX)
        c->session.probes++;
}

static uint8_t control_code(const name_connection *c, unsigned data_checks)
{
    const bool is_strong = NAME_MAX_CHECKS >= STRONG_CHECKS && data_checks >= STRONG_CHECKS;
    const uint8_t code = code_up_to(is_strong ? HELLO_CHECKS : CONTROL_CHECKS);

    return (uint8_t)(NAME_MAX_CHECKS ? lesser(code, c->session.strongest) : 0);
}

static void write_hello(name_connection *c, unsigned control)
{
    c->session.owes_hello = false;
    if (!c->session.is_open && needs_peer(c)) {
        control |= POLL;
        count_probe(c);
    }
    begin_packet(c, control);
    put32(c, c->identity);
    put32(c, c->session.peer);
    put32(c, NAME_MAX_BYTES);
    put16(c, NAME_WINDOW);
    put16(c, NAME_BODY);
    put16(c, NAME_HALF_DUPLEX ? c->turns.stated_rate : 0);
    put8(c, NAME_MAX_CHECKS);
    put8(c, NAME_HALF_DUPLEX && c->turns.is_stated);
    finish_packet(c, control, code_up_to(HELLO_CHECKS));
}

static void write_ack(name_connection *c, unsigned control)
{
    c->session.owes_ack = false;
    control |= c->receiver.number;
    begin_packet(c, control);
    put_ack(c);
    finish_packet(c, control, control_code(c, c->receiver.checks));
}

static bool is_time_to_poll(name_connection *c, unsigned size)
{
    name_sender *s = &c->sender;

    s->unpolled += size;
    return !NAME_ADAPTIVE || !has_data(c) || s->number % POLL_PACKETS == 0 ||
           s->unpolled >= lesser(s->room, NAME_WINDOW) / 4 || airtime(c, s->unpolled) >= POLL_MS;
}

/* Without data it is a probe, whose ACK tells the fate of all before it. Each turn ends with one. */
static void write_data(name_connection *c, bool is_probe)
{
    name_sender *s = &c->sender;
    name_flight packet = {0, 0, 0, 0};
    unsigned control = DATA | POLL | s->number;

    if (is_probe) {
        count_probe(c);
        packet.code = control_code(c, s->checks);
    } else {
        cut(c, &packet);
        if (takes_turns(c))
            control ^= POLL | MORE;
        else if (!is_time_to_poll(c, packet.size))
            control ^= POLL;
    }
    begin_packet(c, control);
    put16(c, packet.start);
    for (unsigned i = 0; i < packet.size; i++)
        put8(c, s->ring[(packet.start + i) % NAME_WINDOW]);
    finish_packet(c, control, packet.code);
    note_sent(c, control & POLL);
    if (takes_turns(c))
        c->turns.turn_ms = excess(c->turns.turn_ms, airtime(c, c->packet_size));
    else if (NAME_ADAPTIVE && !is_probe && is_lossy(&s->tuner) && !has_data(c))
        c->timers[ASK_TIMER] = 0; /* a probe behind the last packet reveals its loss at once */
}

static bool is_holding(const name_connection *c)
{
    return NAME_HALF_DUPLEX && c->turns.is_holding;
}

/* How long it is until data, a probe or a HELLO is due. */
static unsigned until_asking(const name_connection *c)
{
    if (c->session.is_open && has_data(c) && !(takes_turns(c) && c->sender.unanswered))
        return 0;
    return needs_peer(c) ? c->timers[ASK_TIMER] : NEVER;
}

/* How long it is until any packet is due, and the line is ready for it. */
static unsigned until_writing(const name_connection *c)
{
    const name_session *s = &c->session;
    const unsigned due = s->owes_hello || s->owes_ack || is_holding(c) ? 0 : until_asking(c);

    if (s->has_ended)
        return NEVER;
    if (takes_turns(c) && !is_holding(c))
        return greater(due, c->timers[TURN_TIMER]);
    return greater(due, excess(c->timers[BUSY_TIMER], LEAD_MS));
}

static void write_packet(name_connection *c)
{
    const name_session *s = &c->session;
    const bool opens_turn = takes_turns(c) && !is_holding(c);
    const bool is_hello = s->owes_hello || !s->is_open;
    unsigned flags = 0;

    if (opens_turn)
        flags = begin_turn(c, !is_hello && (!until_asking(c) || (c->sender.unanswered && needs_peer(c))));
    if (is_hello)
        write_hello(c, HELLO | flags);
    else if (takes_turns(c) ? opens_turn : s->owes_ack)
        write_ack(c, ACK | flags);
    else
        write_data(c, !has_data(c) || (takes_turns(c) && !c->turns.turn_ms));
}
