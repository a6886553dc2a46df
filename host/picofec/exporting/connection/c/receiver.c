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
    for (uint8_t *byte = r->report + BITMAP; byte != r->report + sizeof r->report; byte++) {
        const bool carry = *byte & 0x80;

        *byte = (uint8_t)(*byte << 1 | is_missing);
        is_missing = carry;
    }
}

/* Takes in the fields of DATA. Whether packets were missed before it. */
static APART bool take_data(
    name_receiver *r, name_deframer *d, unsigned number, const uint8_t *fields, unsigned size)
{
    const bool has_gap = number != ((r->number + 1) & NUMBER);

    while ((++r->number & NUMBER) != number) {
        shift_into_bitmap(r, true);
        if (NAME_MAX_CHECKS && d->failures) { /* any more damage was to someone else's packets */
            d->failures--;
            r->report[FAILURES]++;
        } else if (NAME_MAX_CHECKS && d->slips) {
            d->slips--;
            r->report[SLIPS]++;
        }
    }
    r->number = number;
    if (NAME_MAX_CHECKS && size > 2) {
        set16(r->report + ERRORS, get16(r->report + ERRORS) + d->corrected);
        if (d->has_slipped)
            r->report[SLIPS]++;
        if (d->corrected > r->report[WORST])
            r->report[WORST] = d->corrected;
    }
    shift_into_bitmap(r, !store(r, get16(fields), fields + 2, size - 2));
    return has_gap;
}

static void put_ack(name_connection *c, name_receiver *r)
{
    uint8_t size = sizeof r->report;

    while (size > BITMAP && !r->report[size - 1])
        size--;
    put16(c, r->offset);
    put16(c, room_of(r));
    put(c, r->report, size);
    r->report[WORST] = 0;
    r->offered = r->read + NAME_WINDOW;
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
