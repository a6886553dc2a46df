/* ---- The receiver: puts the stream in order, cuts it into messages, and reports -------------- */

#define BEHIND 0x8000u /* an offset so far ahead is one that has passed */
#define CONTINUES 0x80u /* the bit of a length's first byte that announces a second */

static unsigned room_of(const name_receiver *r)
{
    return NAME_WINDOW - (r->offset - r->read);
}

/* Whether all of the data has found a place. */
static bool store(name_receiver *r, unsigned at, const uint8_t *data, unsigned size)
{
    for (; size; size--, at++, data++) {
        const unsigned ahead = (at - r->offset) & OFFSET;

        if (ahead >= BEHIND)
            continue;
        if (ahead >= room_of(r) || (ahead && !NAME_ADAPTIVE))
            return false;
        r->ring[at % NAME_WINDOW] = *data;
        if (!ahead)
            r->offset++;
        else
            mark(r->held, at, true);
        while (NAME_ADAPTIVE && is_marked(r->held, r->offset))
            mark(r->held, r->offset++, false);
    }
    return true;
}

static void shift_into_bitmap(name_receiver *r, bool is_missing)
{
    for (uint8_t i = 0; i < sizeof r->missing; i++) {
        const uint8_t byte = r->missing[i];

        r->missing[i] = (uint8_t)(byte << 1 | is_missing);
        is_missing = byte & 0x80;
    }
}

/* Takes in the fields of DATA. Whether packets were missed before it. */
static bool take_data(name_connection *c, unsigned number, const uint8_t *fields, unsigned size)
{
    name_receiver *r = &c->receiver;
    const name_deframer *d = &c->deframer;
    const unsigned missed = lesser((number - r->number - 1) & NUMBER, 8 * sizeof r->missing);

    r->number = number;
    for (unsigned i = 0; i < missed; i++)
        shift_into_bitmap(r, true);
    shift_into_bitmap(r, !store(r, get16(fields), fields + 2, size - 2));
    if (NAME_MAX_CHECKS) {
        /* Damage beyond the number of missed packets was to someone else's. */
        r->failures = (uint8_t)(r->failures + lesser(d->failures, missed));
        r->slips = (uint8_t)(r->slips + lesser(d->slips, missed) + (size > 2 && d->has_slipped));
        r->checks = d->checks;
        if (size > 2) {
            r->errors += d->corrected;
            r->worst = (uint8_t)greater(r->worst, d->corrected);
        }
    }
    return missed != 0;
}

static void put_ack(name_connection *c)
{
    name_receiver *r = &c->receiver;
    uint8_t bitmap_size = sizeof r->missing;

    r->offered = r->read + NAME_WINDOW;
    put16(c, r->offset);
    put16(c, room_of(r));
    put16(c, r->errors);
    put8(c, r->slips);
    put8(c, r->failures);
    put8(c, r->worst);
    r->worst = 0;
    while (bitmap_size && !r->missing[bitmap_size - 1])
        bitmap_size--;
    for (uint8_t i = 0; i < bitmap_size; i++)
        put8(c, r->missing[i]);
}

/* Whether there is over twice the room that the peer knows of. */
static bool has_made_room(const name_receiver *r)
{
    const unsigned known = r->offered - r->offset;

    return excess(room_of(r), known) > known;
}

#define INCOMPLETE (-1)
#define TOO_LONG (-2)

/* The size of the next message, or one of those two. It says where the message starts. */
static int next_message(const name_receiver *r, unsigned *start)
{
    unsigned size;

    *start = r->read;
    if (*start == r->offset)
        return INCOMPLETE;
    size = r->ring[(*start)++ % NAME_WINDOW];
    if (NAME_MAX_BYTES >= CONTINUES && size >= CONTINUES) {
        if (*start == r->offset)
            return INCOMPLETE;
        size = (size - CONTINUES) | (unsigned)r->ring[(*start)++ % NAME_WINDOW] << 7;
    }
    if (size > NAME_MAX_BYTES)
        return TOO_LONG;
    return size <= r->offset - *start ? (int)size : INCOMPLETE;
}
