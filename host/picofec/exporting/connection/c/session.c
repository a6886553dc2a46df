/* ---- A session: what a packet means, and what to send next ----------------------------------- */

#define HELLO_SIZE 20u /* of its fields */
#define IDENTITY_SIZE 4u
#define HELLO_CODE 7u   /* 36 check bytes */
#define CONTROL_CODE 4u /* of an ACK or a probe */
#define CONTROL_CHECKS 12
#define STRONG_CHECKS 80u
#define JITTER_MS 30u
#define FIRST_TIMEOUT_MS 600u
#define LONGEST_BACKOFF_MS 2000u
#define DIRECTION 0x8000u  /* the bit of a tag that tells the two ends apart */
#define LONGEST_PACKET_MS 2000u
#define LEAD_MS 30u /* that are written ahead of the line. More would go out in a stale code */
#define POLL_MS 200u
#define POLL_PACKETS 8u
#define QUIET_MS 1500u /* after which it asks a peer that has no room, or must be kept alive */
#define MOST_STALLS 32u

static void await_answer(name_connection *c)
{
    c->timers[ASK_TIMER] = c->timers[BUSY_TIMER] + c->sender.timeout;
}

static APART void note_answer(name_connection *c)
{
    name_sender *s = &c->sender;

    s->timeout = s->round_trip ? s->round_trip + s->round_trip / 2 + JITTER_MS
                               : FIRST_TIMEOUT_MS + airtime(c, HEADER_SIZE + LEAST_BODY);
    c->timers[ASK_TIMER] = QUIET_MS;
    if (s->unanswered)
        await_answer(c);
    if (c->session.stalls < MOST_STALLS) {
        c->session.stalls++;
        c->timers[GIVE_UP_TIMER] = NAME_TIMEOUT_MS;
    }
}

static void start_session(name_connection *c)
{
    memset(&c->session, 0, sizeof c->session);
    memset(&c->sender, 0, sizeof c->sender);
    memset(&c->receiver, 0, sizeof c->receiver);
    xor_crc(c->identity, c->identity, IDENTITY_SIZE);
    c->identity[0] |= 1;
    c->session.strongest = code_up_to(NAME_MAX_CHECKS);
    c->session.max_send = NAME_MAX_BYTES;
    c->receiver.number = NUMBER;
    c->receiver.offered = NAME_WINDOW;
    if (NAME_ADAPTIVE)
        c->sender.tuner.error_rate = FIRST_GUESS;
    note_answer(c); /* which sets the timeouts */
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
    const unsigned rate = get16(hello + RATE);
    unsigned body = greater(lesser(get16(hello + BODY), NAME_BODY), LEAST_BODY);

    if (NAME_HALF_DUPLEX)
        adopt_line(c, rate, hello[FLAGS] & 1);
    if (NAME_BODY > LONGEST_CODED && (rate || c->turns.stated_rate || is_on_bus(c)))
        body = lesser(body, LONGEST_CODED); /* others wait for a shared medium */
    if (NAME_BODY > LEAST_BODY && airtime(c, body) > LONGEST_PACKET_MS)
        body = greater((unsigned)(c->rate * LONGEST_PACKET_MS / 1000), LEAST_BODY);
    s->body = body;
    s->strongest = code_up_to(lesser(hello[CHECKS], body - overhead(c) - LEAST_DATA));
    s->max_send = lesser(hello[MESSAGE + 2] ? NEVER : get16(hello + MESSAGE), NAME_MAX_BYTES);
    c->sender.room = get16(hello + WINDOW);
}

/* Positive if identity a is the greater, and 0 if they are equal. */
static int compare(const uint8_t *a, const uint8_t *b)
{
    uint8_t i = IDENTITY_SIZE - 1;

    while (i && a[i] == b[i])
        i--;
    return a[i] - b[i];
}

static bool is_nobody(const uint8_t *identity)
{
    return !(identity[0] | identity[1] | identity[2] | identity[3]);
}

/* Whether it was the peer's. */
static bool take_hello(name_connection *c, const uint8_t *hello)
{
    name_session *s = &c->session;
    bool names_us = !compare(hello + KNOWN_PEER, c->identity);

    if (is_nobody(hello) || !compare(hello, c->identity) || get16(hello + WINDOW) - 1 >= BEHIND ||
        get16(hello + BODY) < LEAST_BODY)
        return false;
    if (!NAME_HALF_DUPLEX && hello[FLAGS] & 1) {
        end_session(c, NAME_PEER_TAKES_TURNS);
        return false;
    }
    if (s->is_open) {
        if (names_us && !compare(hello, s->peer))
            return true;
        end_session(c, NAME_PEER_RESTARTED);
        if (s->has_ended)
            return false;
        names_us = false; /* this end has a new identity */
    }
    s->knows_peer = names_us || is_nobody(hello + KNOWN_PEER);
    for (uint8_t i = 0; i < IDENTITY_SIZE; i++)
        s->peer[i] = s->knows_peer ? hello[i] : 0;
    s->own_tag = (get16(hello) ^ get16(c->identity)) | DIRECTION;
    if (compare(hello, c->identity) > 0)
        s->own_tag ^= DIRECTION;
    adopt_limits(c, hello);
    if (names_us)
        open_session(c);
    return true;
}

/* Takes in a good packet that is addressed to this end, if at all. Whether it was the peer's. */
static bool take_packet(name_connection *c, unsigned control, const uint8_t *fields, unsigned size)
{
    name_session *s = &c->session;
    const unsigned kind = control & KIND, number = control & NUMBER, tag = get16(fields + size);

    if (kind == HELLO) {
        if (tag || size < HELLO_SIZE || !take_hello(c, fields))
            return false;
    } else if (s->knows_peer && tag == (s->own_tag ^ DIRECTION)) {
        if (!s->is_open)
            open_session(c);
        TALLY(c, corrected += c->deframer.corrected);
        TALLY(c, repaired += c->deframer.has_slipped);
        if (kind == DATA && size >= 2 && s->is_open) {
            const bool has_gap = take_data(&c->receiver, &c->deframer, number, fields, size);

            s->owes_ack |= control & POLL || (has_gap && !takes_turns(c));
        } else if (kind == ACK && size >= ACK_SIZE && take_ack(c, number, fields, size)) {
            note_answer(c);
        }
        if (kind == ACK && takes_turns(c))
            hear_opening(c, control);
        return true;
    } else if (s->is_open || (s->knows_peer && tag == s->own_tag)) {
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
    const uint8_t *word = word_of(d);
    const unsigned control = get16(word), head = CONTROL_SIZE + (is_on_bus(c) ? 2u : 0u);
    bool is_ours = !c->session.has_ended && !(control & ADDRESSED) == !is_on_bus(c);

    if (is_on_bus(c))
        is_ours &= d->size >= head && word[2] == c->turns.address && word[3] == c->turns.peer;
    is_ours = is_ours && take_packet(c, control, word + head, d->size - head);
    if (NAME_HALF_DUPLEX)
        hear_packet(c, control, is_ours);
    d->failures = d->slips = 0;
}

static void finish_packet(name_connection *c, unsigned control, uint8_t code)
{
    name_sender *s = &c->sender;

    code = (uint8_t)lesser(code, c->session.strongest);
    end_packet(c, code, (control & KIND) == HELLO ? 0 : c->session.own_tag);
    if (control & (POLL | DATA)) {
        if (!c->timers[ASK_TIMER] && s->timeout < LONGEST_BACKOFF_MS)
            s->timeout += s->timeout / 4; /* it backs off while no answer comes */
        await_answer(c);
    }
    if (takes_turns(c) && !(control & MORE))
        end_turn(c, control);
}

/* On a very bad line, ACKs and probes get the code of a HELLO. */
static uint8_t control_code(const name_connection *c)
{
    const bool is_rough = c->deframer.is_rough || c->sender.checks >= STRONG_CHECKS;

    return NAME_MAX_CHECKS > CONTROL_CHECKS && is_rough ? HELLO_CODE : CONTROL_CODE;
}

static void write_hello(name_connection *c, unsigned control)
{
    c->session.owes_hello = false;
    if (!c->session.is_open && needs_peer(c))
        control |= POLL;
    begin_packet(c, control);
    put(c, c->identity, IDENTITY_SIZE);
    put(c, c->session.peer, IDENTITY_SIZE);
    put16(c, NAME_MAX_BYTES);
    put16(c, 0);
    put16(c, NAME_WINDOW);
    put16(c, NAME_BODY);
    put16(c, NAME_HALF_DUPLEX ? c->turns.stated_rate : 0);
    put16(c, NAME_MAX_CHECKS | (NAME_HALF_DUPLEX && c->turns.is_stated ? 0x100u : 0));
    finish_packet(c, control, HELLO_CODE);
}

static void write_ack(name_connection *c, unsigned control)
{
    c->session.owes_ack = false;
    control |= c->receiver.number;
    begin_packet(c, control);
    put_ack(c, &c->receiver);
    finish_packet(c, control, control_code(c));
}

static bool is_time_to_poll(const name_connection *c)
{
    const name_sender *s = &c->sender;

    return !NAME_ADAPTIVE || !has_data(c) || s->number % POLL_PACKETS == 0 ||
           s->unpolled >= lesser(s->room, NAME_WINDOW) / 4 || airtime(c, s->unpolled) >= POLL_MS;
}

/* Without data it is a probe, whose ACK tells the fate of all before it. A turn ends with one. */
static void write_data(name_connection *c, bool is_probe)
{
    name_sender *s = &c->sender;
    name_flight packet = {0, 0, 0, 0, 0};
    unsigned control = DATA | POLL | s->number;

    if (is_probe) {
        packet.code = control_code(c);
    } else {
        cut(c, &packet);
        if (takes_turns(c))
            control ^= POLL | MORE;
        else if (!is_time_to_poll(c))
            control ^= POLL;
    }
    begin_packet(c, control);
    put16(c, packet.start);
    for (unsigned i = 0; i < packet.size; i++)
        put(c, &s->ring[(packet.start + i) % NAME_WINDOW], 1);
    finish_packet(c, control, packet.code);
    note_sent(c, &packet, control & POLL);
    if (takes_turns(c))
        c->turns.turn_ms = excess(c->turns.turn_ms, airtime(c, c->packet_size));
    else if (NAME_ADAPTIVE) /* a probe behind the last packet reveals its loss with no timeout */
        c->session.owes_probe = !is_probe && is_lossy(&s->tuner);
}

static bool is_holding(const name_connection *c)
{
    return NAME_HALF_DUPLEX && c->turns.is_holding;
}

/* How long it is until data, a probe or a HELLO is due. A turn may as well ask at once. */
static unsigned until_asking(const name_connection *c, bool opens_turn)
{
    if (c->session.is_open && has_data(c) && !(takes_turns(c) && is_unsettled(&c->sender)))
        return 0;
    if (!needs_peer(c))
        return NEVER;
    if (is_unsettled(&c->sender) && (opens_turn || (NAME_ADAPTIVE && c->session.owes_probe)))
        return 0;
    return c->timers[ASK_TIMER];
}

/* How long it is until any packet is due, and the line is ready for it. */
static unsigned until_writing(const name_connection *c)
{
    const name_session *s = &c->session;
    const bool is_owing = s->owes_hello || s->owes_ack || is_holding(c);
    const unsigned due = is_owing ? 0 : until_asking(c, false);

    if (s->has_ended)
        return NEVER;
    if (takes_turns(c) && !is_holding(c))
        return greater(due, c->timers[TURN_TIMER]);
    return greater(due, excess(c->timers[BUSY_TIMER], LEAD_MS));
}

static APART void write_packet(name_connection *c)
{
    const name_session *s = &c->session;
    const bool opens_turn = takes_turns(c) && !is_holding(c);
    const bool is_hello = s->owes_hello || !s->is_open;
    unsigned flags = 0;

    if (opens_turn)
        flags = begin_turn(c, !is_hello && !until_asking(c, true));
    if (is_hello)
        write_hello(c, HELLO | flags);
    else if (takes_turns(c) ? opens_turn : s->owes_ack)
        write_ack(c, ACK | flags);
    else
        write_data(c, !has_data(c) || (takes_turns(c) && !c->turns.turn_ms));
}
