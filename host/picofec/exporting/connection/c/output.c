/* ---- What to send next, and when ------------------------------------------------------------- */

#define HELLO_CODE 7u   /* 36 check bytes */
#define CONTROL_CODE 4u /* CONTROL_CHECKS */
#define STRONG_CHECKS 80u
#define LONGEST_BACKOFF_MS 2000u
#define LEAD_MS 30u /* that are written ahead of the line. More would go out in a stale code */
#define POLL_MS 200u
#define POLL_PACKETS 8u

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
    name_session *s = &c->session;
    const bool opens_turn = takes_turns(c) && !is_holding(c);
    const bool is_hello = s->owes_hello || !s->is_open;
    const bool is_asking = !until_asking(c, opens_turn);
    const bool is_ack = takes_turns(c) ? opens_turn : s->owes_ack && !(s->has_waited && is_asking);
    unsigned flags = 0;

    if (opens_turn)
        flags = begin_turn(c, !is_hello && is_asking);
    else if (takes_turns(c) && s->has_waited && is_unsettled(&c->sender))
        c->turns.turn_ms = 0; /* it only asks what has become of the last turn's data */
    s->has_waited = is_ack && is_asking;
    if (is_hello)
        write_hello(c, HELLO | flags);
    else if (is_ack)
        write_ack(c, ACK | flags);
    else
        write_data(c, !has_data(c) || (takes_turns(c) && !c->turns.turn_ms));
}
