/* ---- A session: how it begins and ends, and what a packet means ------------------------------ */

#define HELLO_SIZE 20u /* of its fields */
#define IDENTITY_SIZE 4u
#define DIRECTION 0x8000u /* the bit of a tag that tells the two ends apart */
#define FIRST_TIMEOUT_MS 600u
#define JITTER_MS 30u
#define QUIET_MS 1500u /* after which it asks a peer that has no room, or must be kept alive */
#define LONGEST_PACKET_MS 2000u
#define MOST_STALLS 32u /* answers that acknowledge nothing, after which they count as silence */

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

static APART bool is_nobody(const uint8_t *identity)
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
