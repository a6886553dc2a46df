/* ---- The sender: selective repeat on a stream of bytes --------------------------------------- */

/*
 * The line keeps its order, so an ACK settles every packet up to the one that it names. The bytes
 * of a lost one become due again, and are cut anew. Without NAME_ADAPTIVE no packet is remembered,
 * and the sender goes back to `base` if that lags once all are answered.
 */

#define ACK_SIZE 9u /* of its fields, without the bitmap */
#define BITMAP_BITS 64u
#define TURN_PACKETS 48u /* on half duplex, where one ACK must report on them all */
#define MOST_UNANSWERED 500u
#define LONGEST_ROUND_TRIP_MS 6000u

static void queue(name_sender *s, uint8_t byte)
{
    if (NAME_ADAPTIVE)
        mark(s->due, s->end, true);
    s->ring[s->end++ % NAME_WINDOW] = byte;
}

static bool is_due(const name_sender *s, unsigned at)
{
    return !NAME_ADAPTIVE || is_marked(s->due, at);
}

static void skip_what_is_sent(name_sender *s)
{
    while (s->next != s->end && !is_due(s, s->next))
        s->next++;
}

/* The bytes from `next` on that are queued, and for which the peer has room. */
static APART unsigned sendable(const name_sender *s)
{
    return excess(lesser(s->end - s->base, s->room), s->next - s->base);
}

static bool has_data(const name_connection *c)
{
    const name_sender *s = &c->sender;
    const unsigned size = sendable(s);

    if ((NAME_HALF_DUPLEX || NAME_WINDOW > MOST_UNANSWERED) &&
        s->unanswered >= (takes_turns(c) ? TURN_PACKETS : MOST_UNANSWERED))
        return false;
    if (!NAME_ADAPTIVE || !s->flying)
        return size != 0;
    if (s->flying == COUNT_OF(s->flight))
        return false;
    /* An ACK is to come, so new data waits for more than a sliver of room. */
    return size && (s->next != s->high ||
                    size >= lesser(s->end - s->next, lesser(c->session.body, LONGEST_CODED)));
}

/* Chooses the next packet of data, and takes its bytes off those that are due. */
static void cut(name_connection *c, name_flight *packet)
{
    name_sender *s = &c->sender;
    const unsigned most = lesser(sendable(s), NAME_BODY);
    unsigned waiting = NAME_ADAPTIVE ? 1 : most;

    while (waiting < most && is_due(s, s->next + waiting))
        waiting++;
    choose(c, waiting, packet);
    packet->number = (uint16_t)s->number;
    packet->start = (uint16_t)s->next;
    TALLY(c, repeated += s->next != s->high);
    TALLY(c, data_size = packet->size);
    if (NAME_STATISTICS || NAME_MAX_CHECKS > CONTROL_CHECKS)
        s->checks = checks_of[packet->code];
    for (unsigned i = 0; i < packet->size; i++) {
        if (NAME_ADAPTIVE)
            mark(s->due, s->next, false);
        if (s->next++ == s->high)
            s->high++;
    }
    skip_what_is_sent(s);
    s->unpolled += packet->size;
}

/* Whether an answer is awaited, other than to a reminder. */
static bool is_unsettled(const name_sender *s)
{
    return s->unanswered > s->reminders;
}

static void note_sent(name_connection *c, name_flight *packet, bool has_poll)
{
    name_sender *s = &c->sender;

    if (s->unpolled || !is_unsettled(s)) {
        s->sent_at = c->now + c->timers[BUSY_TIMER];
        s->reminders = 0;
    } else if (s->reminders < MOST_UNANSWERED - 1) {
        s->reminders++;
    }
    if (s->unanswered < MOST_UNANSWERED)
        s->unanswered++;
    if (has_poll)
        s->unpolled = 0;
    if (NAME_ADAPTIVE && packet->size) {
        packet->sent_at = (uint16_t)s->sent_at;
        s->flight[s->flying++] = *packet;
    }
    s->number = (s->number + 1) & NUMBER;
}

static void send_again(name_sender *s, unsigned at, unsigned size)
{
    for (; size; size--, at++) {
        const unsigned ahead = (at - s->base) & OFFSET;

        if (ahead < s->high - s->base) {
            mark(s->due, at, true);
            s->next = s->base + lesser(ahead, s->next - s->base);
        }
    }
}

/* A packet has been answered. The round trip follows a rise at once, and a fall slowly. */
static void measure(name_connection *c, unsigned sent_at)
{
    name_sender *s = &c->sender;
    const uint16_t elapsed = (uint16_t)(c->now - sent_at); /* negative if the line is that fast */
    const unsigned sample = elapsed > INT16_MAX ? 0 : lesser(elapsed, LONGEST_ROUND_TRIP_MS);

    s->round_trip = greater(sample + 1, s->round_trip - s->round_trip / 4);
}

/* Tells the fate of each packet up to `number`, to the tuner too. */
static void settle(name_connection *c, unsigned number, const uint8_t *fields, unsigned size)
{
    name_sender *s = &c->sender;
    const uint8_t *counts = fields + 4;
    news fresh = begin_report(&s->tuner, counts);
    const name_flight *packet = s->flight;

    for (; s->flying; s->flying--, packet++) {
        const unsigned age = (number - packet->number) & NUMBER, at = ACK_SIZE + age / 8;
        bool is_lost = at < size && fields[at] >> age % 8 & 1;

        if (age > NUMBER - s->unanswered) /* it was sent after that one */
            break;
        if (!age && is_unsettled(s))
            measure(c, packet->sent_at);
        if (age >= BITMAP_BITS)
            is_lost = ((packet->start + packet->size - 1u - s->base) & OFFSET) < BEHIND;
        count_packet(c, packet, is_lost, &fresh);
        if (is_lost)
            send_again(s, packet->start, packet->size);
    }
    memmove(s->flight, packet, s->flying * sizeof *packet);
    end_report(&s->tuner, counts);
}

/* Takes in the fields of an ACK. Whether it answers a packet that had no answer yet. */
static APART bool take_ack(
    name_connection *c, unsigned number, const uint8_t *fields, unsigned size)
{
    name_sender *s = &c->sender;
    const unsigned advance = (get16(fields) - s->base) & OFFSET;
    const unsigned later = (s->number - 1 - number) & NUMBER;
    const bool is_answer = later < s->unanswered;

    if (advance > s->high - s->base)
        return false;
    s->next = s->base + greater(advance, s->next - s->base);
    s->base += advance;
    s->room = get16(fields + 2);
    if (advance || s->base == s->high)
        c->session.stalls = 0;
    if (is_answer) {
        s->unanswered = later;
        if (later == s->reminders)
            measure(c, s->sent_at);
        if (NAME_ADAPTIVE)
            settle(c, number, fields, size);
    }
    skip_what_is_sent(s);
    if (!NAME_ADAPTIVE && !is_unsettled(s))
        s->next = s->base;
    else if (!is_unsettled(s) && s->next == s->high) /* the peer may not have kept it all */
        send_again(s, s->base, s->high - s->base);
    return is_answer;
}
