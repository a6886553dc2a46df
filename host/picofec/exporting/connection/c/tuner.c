/* ---- Choosing the code and the size of packets ----------------------------------------------- */

/*
 * Wrong bytes call for check bytes, and a lost or inserted byte, a slip, for a few more. Whatever
 * still destroys packets calls for shorter ones. The counts are halved now and then, so that they
 * tell of the last few thousand bytes.
 */

#define ONE 16u              /* in the counts and the rates */
#define TRACE (ONE / 4)      /* a count below this has been forgotten */
#define MEMORY 8192u         /* bytes, at which the counts are halved */
#define FIRST_GUESS (18 * ONE) /* wrong bytes in 256, on a line of which nothing is known */
#define WORST_GUESS (100 * ONE)
#define PROVEN_CLEAN 4000u /* bytes with no error, after which long packets go uncoded */
#define SHORT_DATA 64u     /* bytes, which are coded even then */
#define LEAST_DATA 8u
#define SURPRISE 2u /* losses in a row, with a failure, that show that the line has changed */

/* What an ACK reports beyond the one before it, of packets that are not accounted for yet. */
typedef struct {
    uint8_t slips, failures;
} news;

static void set_error_rate(name_tuner *t, unsigned errors, unsigned bytes)
{
    const uint32_t rate = (uint32_t)errors * 256 / bytes;

    t->error_rate = rate < WORST_GUESS ? (unsigned)rate : WORST_GUESS;
}

static news begin_report(name_tuner *t, const uint8_t *counts)
{
    news fresh;

    fresh.slips = (uint8_t)(counts[SLIPS] - t->reported_slips);
    fresh.failures = (uint8_t)(counts[FAILURES] - t->reported_failures);
    t->reported_slips = counts[SLIPS];
    t->reported_failures = counts[FAILURES];
    t->slips += ONE * fresh.slips;
    return fresh;
}

/* How many errors a failed packet had is not known, only that they were too many. */
static void count_failure(name_connection *c, uint8_t code, unsigned size)
{
    name_tuner *t = &c->sender.tuner;
    const unsigned errors = ONE * (checks_of[code] / 2u + 1);

    if (t->streak >= SURPRISE && code < c->session.strongest) {
        const unsigned least = greater(t->error_rate, FIRST_GUESS);

        set_error_rate(t, errors + errors / 2, size);
        t->error_rate = greater(t->error_rate, least);
        t->exposed = t->seen = t->errors = t->slips = t->lost = 0;
        return;
    }
    t->seen += size;
    t->errors += errors;
    if (code || !c->session.strongest)
        t->lost += ONE;
}

static void count_packet(name_connection *c, const name_flight *packet, bool is_lost, news *fresh)
{
    name_tuner *t = &c->sender.tuner;
    const uint8_t checks = checks_of[packet->code];
    const unsigned size = HEADER_SIZE + overhead(c) + packet->size + checks;

    t->exposed += is_lost ? size / 2 : size;
    t->streak = (uint8_t)(is_lost ? lesser(t->streak + 1u, SURPRISE) : 0);
    if (!is_lost) {
        t->seen += size;
    } else if (fresh->failures) {
        fresh->failures--;
        count_failure(c, packet->code, size);
    } else if (fresh->slips && checks < lesser(REPAIR_CHECKS, checks_of[c->session.strongest])) {
        fresh->slips--; /* a stronger code would have saved it */
    } else {
        t->lost += ONE;
    }
}

static void end_report(name_tuner *t, const uint8_t *counts)
{
    t->errors += ONE * ((get16(counts + ERRORS) - t->reported_errors) & OFFSET);
    t->reported_errors = get16(counts + ERRORS);
    while (t->exposed > MEMORY) {
        t->exposed /= 2;
        t->seen /= 2;
        t->errors /= 2;
        t->slips /= 2;
        t->lost /= 2;
    }
    if (t->seen) /* with an allowance for errors that have not shown yet */
        set_error_rate(t, t->errors + ONE * 3 / 4, t->seen);
}

static bool is_lossy(const name_tuner *t)
{
    return t->streak || t->lost >= TRACE || t->slips >= TRACE;
}

/* Whether a code corrects the mean number of errors in a word, and 1.8 standard deviations more. */
static bool suffices(const name_tuner *t, uint8_t checks, unsigned word)
{
    const unsigned mean = (unsigned)((uint32_t)t->error_rate * word / 256);
    const unsigned reserve = ONE / 2 + (t->slips >= TRACE ? 2 * ONE : 0); /* for a guess */
    const unsigned margin = lesser(excess(ONE / 2 * checks, mean + reserve), 255);

    if (!checks)
        return word > SHORT_DATA && t->seen >= PROVEN_CLEAN && (t->errors | t->slips) < TRACE;
    return margin && margin * margin / 52 >= mean; /* 52 is 1.8 * 1.8 * ONE */
}

/* With h bytes of overhead, and a loss in every s bytes, the best size n has n(n + h) = hs. */
static unsigned size_for_losses(const name_tuner *t, unsigned size, unsigned extra)
{
    if (t->lost >= TRACE) {
        const uint32_t most = (uint32_t)t->exposed * ONE / t->lost * extra;

        while (size > LEAST_DATA && (uint32_t)size * (size + extra) > most)
            size -= size / 8;
    }
    return size;
}

/* The weakest code that will do, and as many of the waiting bytes as suit it. */
static void choose(const name_connection *c, unsigned waiting, name_flight *packet)
{
    const name_tuner *t = &c->sender.tuner;

    for (packet->code = NAME_ADAPTIVE ? 0 : c->session.strongest;; packet->code++) {
        const uint8_t checks = NAME_MAX_CHECKS ? checks_of[packet->code] : 0;
        const unsigned body = checks ? lesser(c->session.body, LONGEST_CODED) : c->session.body;
        const unsigned extra = overhead(c) + checks;
        const unsigned size = lesser(waiting, body - extra);

        packet->size =
            (uint16_t)(NAME_ADAPTIVE ? size_for_losses(t, size, HEADER_SIZE + extra) : size);
        if (!NAME_ADAPTIVE || packet->code >= c->session.strongest ||
            suffices(t, checks, packet->size + extra))
            return;
    }
}
