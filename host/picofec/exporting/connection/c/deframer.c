/* ---- Finding packets among damaged bytes ----------------------------------------------------- */

/*
 * A header inside a body may be a chance pattern, or show that the body was truncated. So two
 * bodies are followed at once: the outer one, which starts `raw`, and the latest inside it.
 * A build with no correction follows one, right in `word`, and takes only flawless headers.
 */

/* Wrong bits in a header. */
#define PART_TOLERANCE 3u /* in its sync word, and in the rest */
#define TOLERANCE 4u      /* in both */
#define CREDIBLE 2u       /* with which it is hardly ever a chance pattern */

static uint8_t weight(unsigned bits)
{
    uint8_t ones = 0;

    for (; bits; bits &= bits - 1)
        ones++;
    return ones;
}

/* Corrects a field, and returns the wrong bits in it and its check, or more than `most`. */
static unsigned correct_field(unsigned *field, unsigned check, unsigned most)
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

/* Whether a body is good, if it has gained `slip` bytes at the place `at`. */
static bool decode(name_connection *c, const name_candidate *body, unsigned at, int slip)
{
    name_deframer *d = &c->deframer;
    const unsigned size = body->end - body->start;
    uint32_t tag;

    if (NAME_MAX_CHECKS)
        for (unsigned i = 0; i < size; i++)
            d->word[i] = d->raw[body->start + i + (i < at ? 0 : (unsigned)slip)];
    whiten(d->word, size);
    if (NAME_MAX_CHECKS) {
        /* A word of a stronger code than ours is a word of ours too. */
        const uint8_t checks = (uint8_t)lesser(body->checks, NAME_MAX_CHECKS);
        const int wrong = correct(&c->coder, d->word, (uint8_t)size, checks);

        if (wrong < 0)
            return false;
        d->corrected = (uint8_t)(slip ? 0 : wrong);
        d->has_slipped = slip != 0;
        d->checks = body->checks;
    }
    d->size = size - body->checks - CRC_SIZE;
    tag = crc32_of(d->word, d->size) ^ get32(d->word + d->size);
    d->tag = (uint16_t)tag;
    return tag == d->tag;
}

/* Guesses where a byte was lost or inserted. A guess that is off by n places leaves n errors. */
static bool repair(name_connection *c, const name_candidate *body, int slip)
{
    const unsigned checks = lesser(body->checks, NAME_MAX_CHECKS), step = checks / 2 - 1;

    if (checks >= REPAIR_CHECKS)
        for (uint8_t halves = 1; halves <= 2; halves++)
            for (unsigned at = step * halves / 2; at < body->end; at += step)
                if (decode(c, body, at, slip))
                    return true;
    return false;
}

/* A header tells what happened to a damaged body just before it. Whether that is now repaired. */
static bool explain_damage(name_connection *c)
{
    name_deframer *d = &c->deframer;
    const int slip = (int)d->filled - (int)(d->outer.end + HEADER_SIZE);

    if (!d->outer.end || !d->outer.is_credible || slip < -1 || slip > 1)
        return false;
    if (NAME_SLIP_REPAIR && slip && repair(c, &d->outer, slip)) {
        d->outer.end = d->inner.end = 0;
        return true;
    }
    TALLY(c, damaged++);
    if (slip)
        d->slips++;
    else
        d->failures++;
    d->outer.end = d->inner.end = 0;
    return false;
}

static bool gives_way(const name_deframer *d, const name_candidate *old, bool to_credible)
{
    return !old->end || (to_credible && (!old->is_credible || d->filled >= old->end));
}

static void follow(name_deframer *d, name_candidate *body)
{
    if (gives_way(d, &d->outer, body->is_credible)) {
        d->outer = *body;
        d->filled = d->inner.end = 0;
    } else if (body->is_credible || gives_way(d, &d->inner, true)) {
        body->start = d->filled;
        body->end += d->filled;
        d->inner = *body;
    }
}

/* No header has come where the outer body ended, so the inner one takes its place. */
static void give_up_on_outer(name_connection *c)
{
    name_deframer *d = &c->deframer;

    TALLY(c, damaged += d->outer.is_credible);
    d->outer.end = 0;
    if (d->inner.end) {
        d->filled -= d->inner.start;
        memmove(d->raw, d->raw + d->inner.start, d->filled);
        d->outer = d->inner;
        d->outer.end -= d->inner.start;
        d->outer.start = d->inner.end = 0;
    }
}

/* Takes in a byte. Whether that has brought a good packet. */
static bool deframe(name_connection *c, uint8_t byte)
{
    name_deframer *d = &c->deframer;
    name_candidate body = {0, 0, 0, false};
    bool is_good = false;

    memmove(d->recent, d->recent + 1, HEADER_SIZE - 1);
    d->recent[HEADER_SIZE - 1] = byte;
    if (!NAME_MAX_CHECKS) {
        if (d->outer.end) {
            d->word[d->filled++] = byte;
            if (d->filled == d->outer.end) {
                is_good = decode(c, &d->outer, 0, 0);
                TALLY(c, damaged += !is_good);
                d->outer.end = d->filled = 0;
            }
        } else if (!read_header(d->recent, &d->outer)) {
            d->outer.end = 0;
        }
        return is_good;
    }

    if (d->outer.end) {
        d->raw[d->filled++] = byte;
        is_good = d->filled == d->outer.end && decode(c, &d->outer, 0, 0);
        if (!is_good && d->filled == d->inner.end && decode(c, &d->inner, 0, 0)) {
            TALLY(c, damaged += d->outer.is_credible);
            is_good = true;
        }
        if (is_good)
            d->outer.end = d->inner.end = 0;
    }
    if (read_header(d->recent, &body)) {
        is_good |= explain_damage(c);
        follow(d, &body);
    }
    if (d->outer.end && d->filled > d->outer.end + HEADER_SIZE)
        give_up_on_outer(c);
    return is_good;
}

static bool is_format_1(const name_deframer *d)
{
    return get32(d->recent + 1) == 0xD2E8B48Du; /* its sync word, read backwards */
}
