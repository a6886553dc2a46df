/* ---- Taking turns on a half-duplex line ------------------------------------------------------ */

#define FIRST_GUARD_MS 100u
#define FIRST_GUARD_BYTES 40u /* on a slow line, where a second try costs much more */
#define LONGEST_GUARD_MS 1100u
#define SLOTS 16u /* of two bytes each, among which the nodes of a bus draw one */
#define STRAY 2u  /* bytes that may follow a turn, as a driver that lets go of a bus makes them */
#define JAM_MS 5000u
#define HANDOVERS 12u /* a turn lasts as long as handing the line over and back so often */
#define SHORTEST_TURN_MS 100u
#define LONGEST_TURN_MS 3000u

/* The state of the line. */
enum {
    TAKEN,   /* someone is in the middle of a turn, or may be about to answer */
    GRANTED, /* the peer has handed it over */
    VACANT   /* on a bus: the last turn has asked for no answer */
};

/* How this end's last turn puts its guard time on trial. */
enum { NO_TRIAL, ANSWERED, ANSWERED_AND_POLLED };

/* What either end knows of the line holds for both. */
static void adopt_line(name_connection *c, unsigned rate, bool is_half_duplex)
{
    name_turns *t = &c->turns;

    if (!t->is_bus) {
        t->is_on = t->is_stated || is_half_duplex;
        c->rate = rate && (rate < t->own_rate || !t->own_rate) ? rate : t->own_rate;
    }
}

static void set_own_rate(name_connection *c, uint32_t rate)
{
    c->rate = c->turns.own_rate = rate;
    if (!c->turns.is_bus)
        c->turns.guard =
            lesser(greater(airtime(c, FIRST_GUARD_BYTES), FIRST_GUARD_MS), LONGEST_GUARD_MS);
}

/* The line has just been in use. */
static void wait_for_turn(name_connection *c)
{
    const name_turns *t = &c->turns;
    const unsigned slot = airtime(c, 2) + 1;
    unsigned wait = slot + t->guard;

    if (t->state != GRANTED) {
        const unsigned span = t->state == VACANT ? SLOTS * slot : c->sender.timeout;
        const unsigned backoff = (unsigned)((uint32_t)span * (t->random >> 8) / 256);

        wait += t->state == VACANT ? backoff : span + backoff;
    } else if (t->polls > 1) {
        wait = 0; /* a repeated POLL shows that the program calls too rarely for a guard time */
    }
    c->timers[TURN_TIMER] = c->timers[BUSY_TIMER] + wait;
}

static void hear_byte(name_connection *c)
{
    name_turns *t = &c->turns;

    if (t->junk <= STRAY && ++t->junk > STRAY) {
        t->state = TAKEN;
        c->timers[JAM_TIMER] = JAM_MS;
    }
}

static void hear_packet(name_connection *c, unsigned control, bool is_from_peer)
{
    name_turns *t = &c->turns;

    t->junk = 0;
    t->state = TAKEN;
    if (is_from_peer && control & POLL && t->polls < 2)
        t->polls++;
    if (!(control & MORE)) {
        t->random = xorshift(t->random);
        if (t->is_bus && !(control & POLL))
            t->state = VACANT;
        else if (is_from_peer)
            t->state = GRANTED;
    }
}

/* No more bytes have come so far. */
static void hear_pause(name_connection *c)
{
    if (c->turns.junk <= STRAY || c->timers[JAM_TIMER])
        wait_for_turn(c);
}

/* It doubles until a turn has been heard, and shrinks quickly until one has been missed. */
static void adjust_guard(name_turns *t, bool was_missed)
{
    if (was_missed) {
        t->guard += (t->has_shrunk ? t->guard / 2 : t->guard) + 2;
        t->guard = lesser(t->guard, LONGEST_GUARD_MS);
        t->has_grown = true;
    } else {
        t->guard = t->guard * (t->has_grown ? 15u : 12u) / 16;
        t->has_shrunk = true;
    }
}

/* The first packet of the peer's turn says whether ours began too soon. */
static void hear_opening(name_connection *c, unsigned control)
{
    name_turns *t = &c->turns;

    if (t->trial != NO_TRIAL)
        adjust_guard(t, control & MISSED);
    t->trial = NO_TRIAL;
    t->missed_opening = false;
}

/* Returns the flags of its first packet. `has_more` says that there is more to send than that. */
static unsigned begin_turn(name_connection *c, bool has_more)
{
    name_turns *t = &c->turns;
    const bool is_answer = t->state == GRANTED, has_missed = t->missed_opening;
    const unsigned handover = lesser(c->sender.round_trip + t->guard, LONGEST_TURN_MS / HANDOVERS);

    if (t->trial == ANSWERED_AND_POLLED && !is_answer)
        adjust_guard(t, true); /* the peer cannot report a turn that it has missed altogether */
    t->trial = is_answer ? ANSWERED : NO_TRIAL;
    t->missed_opening = true;
    t->turn_ms = greater(HANDOVERS * handover, SHORTEST_TURN_MS);
    /* On a bus an answer is one packet, lest two nodes keep the line. */
    t->is_holding = has_more && !(is_answer && t->is_bus);
    return (has_missed ? MISSED : 0) | (t->is_holding ? MORE : 0);
}

static void end_turn(name_connection *c, unsigned control)
{
    name_turns *t = &c->turns;

    if (t->trial != NO_TRIAL && control & POLL)
        t->trial = ANSWERED_AND_POLLED;
    t->is_holding = false;
    t->polls = 0;
    hear_packet(c, control, false);
    wait_for_turn(c);
}
