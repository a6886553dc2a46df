/* ---- Finding packets among damaged bytes ----------------------------------------------------- */

/*
 * A header inside a body may be a chance pattern, or show that the body was truncated. So two
 * bodies are followed at once: the outer one, which starts `raw`, and the latest inside it. Where
 * bodies are short, one will do, as a truncated one then swallows little.
 */
#define FOLLOWS_TWO (NAME_BODY > LEAST_BODY)

/* Wrong bits in a header. */
#define PART_TOLERANCE 3u /* in its sync word, and in the rest */
#define TOLERANCE 4u      /* in both */
#define CREDIBLE 2u       /* with which it is hardly ever a chance pattern */

static APART uint8_t weight(unsigned bits)
{
    uint8_t ones = 0;

    for (; bits; bits &= bits - 1)
        ones++;
    return ones;
}

/* Corrects a field, and returns the wrong bits in it and its check, or more than `most`. */
static APART unsigned correct_field(unsigned *field, unsigned check, unsigned most)
{
    unsigned error = 0;

    while (error <= 0xFFF) {
        const uint8_t ones = weight(error);
        const unsigned wrong = (unsigned)ones + weight(golay_check(*field ^ error) ^ check);

        if (wrong <= most) {
            *field ^= error;
            return wrong;
        }
        error += ones < most ? 1 : error & (0 - error); /* that skips patterns with more ones */
    }
    return TOLERANCE + 1;
}

/* Whether the last five bytes are the header of a body that this end can take. */
static bool read_header(const uint8_t *header, name_candidate *body)
{
    const unsigned sync = get16(header) ^ (SYNC_LOW << 8 | SYNC_HIGH);
    const unsigned check = (header[3] & 0x0Fu) << 8 | header[4];
    unsigned field = (unsigned)header[2] << 4 | header[3] >> 4;

    if (NAME_MAX_CHECKS) {
        unsigned wrong = weight(sync);

        if (wrong > PART_TOLERANCE)
            return false;
        wrong += correct_field(&field, check, lesser(PART_TOLERANCE, TOLERANCE - wrong));
        if (wrong > TOLERANCE)
            return false;
        body->is_credible = wrong <= CREDIBLE;
    } else if (sync || golay_check(field) != check) {
        return false;
    }
    body->checks = checks_of[excess(field >> 8, FIRST_CODED)];
    body->end = body->checks ? field & LONGEST_CODED : field;
    return body->end >= CONTROL_SIZE + CRC_SIZE + body->checks && body->end <= NAME_BODY;
}

static uint8_t usable_checks(const name_candidate *body)
{
    return (uint8_t)lesser(body->checks, NAME_MAX_CHECKS);
}

/* Without correction a body is tried only once, so it needs no copy. */
static uint8_t *word_of(name_deframer *d)
{
    return NAME_MAX_CHECKS ? d->word : d->raw;
}

/* Whether a body is good, if it has gained `slip` bytes at the place `at`. */
static bool decode(name_deframer *d, const name_candidate *body, unsigned at, int slip)
{
    const unsigned start = FOLLOWS_TWO ? body->start : 0, size = body->end - start;
    uint8_t *word = word_of(d);
    int wrong = 0;

    if (NAME_MAX_CHECKS) {
        memmove(word, d->raw + start, at);
        memmove(word + at, d->raw + start + at + slip, size - at);
    }
    whiten(word, size);
    if (NAME_MAX_CHECKS) /* a word of a stronger code than ours is a word of ours too */
        wrong = correct(&d->coder, word, (uint8_t)size, usable_checks(body));
    d->corrected = (uint8_t)(slip ? 0 : wrong);
    d->has_slipped = slip != 0;
    d->is_rough = NAME_MAX_CHECKS > CONTROL_CHECKS && 10 * wrong > (int)size;
    d->size = size - body->checks - CRC_SIZE;
    if (wrong < 0)
        return false;
    xor_crc(word + d->size, word, d->size); /* which leaves the tag, and two zeros */
    return !get16(word + d->size + 2);
}

/*
 * Guesses where a byte was lost or inserted. A guess that is off by n places leaves n errors.
 * Without tables it spares the time for long bodies, and for a second round between the guesses.
 */
static bool repair(name_deframer *d, int slip)
{
    const unsigned checks = usable_checks(&d->outer), step = checks / 2 - 1;

    if (checks < REPAIR_CHECKS || (!NAME_TABLES && FOLLOWS_TWO && d->outer.end > LEAST_BODY))
        return false;
    for (uint8_t halves = 1; halves <= 1 + NAME_TABLES; halves++)
        for (unsigned at = step * halves / 2; at < d->outer.end; at += step)
            if (decode(d, &d->outer, at, slip))
                return true;
    return false;
}

static void drop_outer(name_deframer *d)
{
    if (NAME_STATISTICS && d->outer.end && d->outer.is_credible)
        d->damaged++;
    d->outer.end = 0;
}

/* A header tells what happened to a damaged body just before it. Whether that is now repaired. */
static bool explain_damage(name_deframer *d)
{
    const int slip = (int)d->filled - (int)(d->outer.end + HEADER_SIZE);

    if (!d->outer.end || !d->outer.is_credible || slip < -1 || slip > 1)
        return false;
    if (NAME_SLIP_REPAIR && slip && repair(d, slip)) {
        d->outer.end = 0;
        return true;
    }
    if (slip)
        d->slips++;
    else
        d->failures++;
    drop_outer(d);
    return false;
}

/* Whether a body is still to be completed, and keeps its place against a newer one. */
static bool prevails(const name_deframer *d, const name_candidate *old, const name_candidate *newer)
{
    return d->filled < old->end && (old->is_credible || !newer->is_credible);
}

static void follow(name_deframer *d, name_candidate *body)
{
    if (!d->outer.end || (body->is_credible && !prevails(d, &d->outer, body))) {
        drop_outer(d);
        d->outer = *body;
        d->filled = d->inner.end = 0;
    } else if (FOLLOWS_TWO && (body->is_credible || !prevails(d, &d->inner, body))) {
        body->start = d->filled;
        body->end += d->filled;
        d->inner = *body;
    }
}

/* No header has come where the outer body ended, so the inner one takes its place. */
static void move_on(name_deframer *d)
{
    drop_outer(d);
    if (FOLLOWS_TWO && d->inner.end) {
        d->filled -= d->inner.start;
        memmove(d->raw, d->raw + d->inner.start, d->filled);
        d->outer = d->inner;
        d->outer.end -= d->inner.start;
        d->outer.start = d->inner.end = 0;
    }
}

/* Takes in a byte. Whether that has brought a good packet. */
static bool deframe(name_deframer *d, uint8_t byte)
{
    name_candidate body = {0, 0, 0, true};
    bool is_good = false;

    memmove(d->recent, d->recent + 1, HEADER_SIZE - 1);
    d->recent[HEADER_SIZE - 1] = byte;
    if (d->outer.end) {
        d->raw[d->filled++] = byte;
        if (d->filled == d->outer.end && decode(d, &d->outer, 0, 0)) {
            is_good = true;
            d->outer.end = 0;
        } else if (FOLLOWS_TWO && d->filled == d->inner.end && decode(d, &d->inner, 0, 0)) {
            is_good = true;
            drop_outer(d);
        } else if (d->filled > d->outer.end + HEADER_SIZE + 1) {
            move_on(d);
        }
    }
    if (read_header(d->recent, &body)) {
        is_good |= NAME_MAX_CHECKS && explain_damage(d);
        follow(d, &body);
    }
    return is_good;
}

static bool is_format_1(const name_deframer *d)
{
    return !memcmp(d->recent + 1, "\x8D\xB4\xE8\xD2", 4); /* its sync word */
}
