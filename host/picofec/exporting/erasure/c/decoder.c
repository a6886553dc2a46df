/* ---- The decoder, which delivers and counts as picofec's DatagramDecoder does ---------------- */

#define LONGEST_GAP 256u /* payloads. A longer jump in their numbers is taken for a restart */
#define NO_END 0xFFFFu
#define NO_KEY 0xFFFFFFFFul

/* 30 bits by which a payload is known again. NO_KEY if it fails its check. */
static uint32_t key_of(const name_slot *slot)
{
    const unsigned digest = digest_of(slot);

    if (slot->size < OVERHEAD || slot->bytes[slot->size - 1] != check_of(digest))
        return NO_KEY;
    return ((uint32_t)first_of(slot->bytes) << 6 | place_of(slot->bytes)) << 12 | digest >> 4;
}

static bool is_seen(const name_decoder *d, uint32_t key)
{
    for (unsigned i = 0; i < NAME_HISTORY; i++)
        if (d->history[i] == key)
            return true;
    return false;
}

static bool are_equal(const name_slot *a, const name_slot *b)
{
    return a->size == b->size && memcmp(a->bytes, b->bytes, a->size) == 0;
}

/* The payloads that it lacks, and has room for. */
static unsigned missing(const name_group *g)
{
    unsigned count = 0;

    for (unsigned i = 0; i < g->size && i < NAME_K; i++)
        count += !g->slots[i].size;
    return count;
}

static unsigned parity_held(const name_group *g)
{
    unsigned count = 0;

    for (unsigned i = NAME_K; i < NAME_N; i++)
        count += g->slots[i].size > 0;
    return count;
}

static name_group *find_group(name_decoder *d, unsigned first)
{
    for (name_group *g = d->groups; g < d->groups + NAME_GROUPS; g++)
        if (g->size && g->first == first)
            return g;
    return NULL;
}

static void drop_group(name_decoder *d, name_group *g)
{
    d->counts.foreign += g->size && !g->is_ours;
    g->size = 0;
}

/* A free one makes way first, then a foreign one, and only then one of the sender's. */
static int worth(const name_group *g)
{
    return g->size ? 1 + g->is_ours : 0;
}

static name_group *add_group(name_decoder *d, unsigned first)
{
    name_group *least = d->groups;

    for (name_group *g = d->groups; g < d->groups + NAME_GROUPS; g++) {
        g->age++;
        if (worth(g) < worth(least) || (worth(g) == worth(least) && g->age > least->age))
            least = g;
    }
    drop_group(d, least);
    memset(least, 0, sizeof *least);
    least->first = (uint16_t)first;
    return least;
}

/*
 * The group is the sender's, so all payloads up to its last are lost until they are delivered.
 * After a restart, that is only the `lacking` ones of this group.
 */
static void confirm(name_decoder *d, name_group *g, unsigned lacking)
{
    const unsigned end = ((unsigned)g->first + g->size) & NUMBER, ahead = (end - d->end) & NUMBER;

    g->is_ours = true;
    if (d->end != NO_END && ahead <= LONGEST_GAP)
        d->counts.lost += ahead;
    else if (d->end == NO_END || ((d->end - end) & NUMBER) > LONGEST_GAP)
        d->counts.lost += lacking;
    else /* it is late */
        return;
    d->end = (uint16_t)end;
}

static void deliver(name_decoder *d, name_slot *slot, uint32_t key)
{
    d->history[d->oldest] = key;
    d->oldest = (uint16_t)((d->oldest + 1u) % (NAME_HISTORY));
    d->counts.delivered++;
    d->counts.lost -= d->counts.lost > 0;
    d->due++;
    slot->is_due = true;
}

/* Notes which blocks are present, and fills in the other data. False if any fails its check. */
static bool restore(name_group *g, bool is_present[])
{
    const unsigned k = g->size, n = k + PARITY;
    uint8_t *blocks[NAME_N] = {NULL};
    uint16_t size = 0;
    bool is_right = true;

    for (unsigned i = 0; i < n; i++) {
        name_slot *slot = &g->slots[i < k ? i : i - k + NAME_K];

        blocks[i] = slot->bytes + HEADER_SIZE;
        is_present[i] = slot->size > 0;
        if (slot->size > size)
            size = slot->size;
    }
    name_decode_blocks(k, n, blocks, size - HEADER_SIZE, is_present);
    for (unsigned i = 0; i < k; i++)
        if (!is_present[i]) {
            name_slot *slot = &g->slots[i];

            set_header(slot->bytes, g->first, i, 0);
            slot->size = size;
            while (slot->size > HEADER_SIZE && !slot->bytes[slot->size - 1])
                slot->size--;
            is_right = is_right && key_of(slot) != NO_KEY;
        }
    return is_right;
}

/* Delivers all that is missing, if there is parity enough and each block passes its check. */
static void rebuild(name_decoder *d, name_group *g)
{
    const unsigned wanted = missing(g), parity = parity_held(g);
    bool is_present[NAME_N] = {false};

    if (!wanted || wanted > parity)
        return;
    if (!restore(g, is_present)) { /* the parity is not of this data */
        d->counts.foreign += parity;
        for (unsigned i = 0; i < NAME_N; i++)
            if (i >= g->size || !is_present[i])
                memset(&g->slots[i], 0, sizeof g->slots[i]);
        if (wanted == g->size)
            g->size = 0;
        return;
    }
    confirm(d, g, wanted);
    d->latest = (uint8_t)(g - d->groups);
    for (unsigned i = 0; i < g->size; i++) {
        const uint32_t key = is_present[i] ? NO_KEY : key_of(&g->slots[i]);

        if (key != NO_KEY && !is_seen(d, key)) {
            deliver(d, &g->slots[i], key);
            d->counts.rebuilt++;
        }
    }
}

/* A payload beyond NAME_K is delivered too, but not kept. */
static void take_data(name_decoder *d, unsigned first, unsigned place)
{
    const uint32_t key = key_of(&d->arrived);
    name_group *g = find_group(d, first);
    const bool is_held = g && place < NAME_K && g->slots[place].size;

    if (key == NO_KEY) {
        d->counts.foreign++;
        return;
    }
    if (is_seen(d, key) || (is_held && are_equal(&g->slots[place], &d->arrived))) {
        d->counts.duplicates++;
        return;
    }
    if (is_held || (g && parity_held(g) && place >= g->size)) {
        drop_group(d, g); /* that one is of another run of the sender */
        g = NULL;
    }
    if (!g)
        g = add_group(d, first);
    if (place >= g->size)
        g->size = (uint8_t)(place + 1);
    confirm(d, g, place < NAME_K ? missing(g) : place + 1);
    if (place < NAME_K)
        g->slots[place] = d->arrived;
    deliver(d, &d->arrived, key);
    rebuild(d, g);
}

static void take_parity(name_decoder *d, unsigned first, unsigned size, unsigned index)
{
    name_group *found = find_group(d, first), *g = found ? found : add_group(d, first);
    const unsigned parity = parity_held(g);

    if (size < g->size || (parity && size != g->size)) {
        d->counts.foreign++;
    } else if (g->slots[index].size) {
        if (are_equal(&g->slots[index], &d->arrived))
            d->counts.duplicates++;
        else
            d->counts.foreign++;
    } else if (!parity || missing(g)) {
        g->size = (uint8_t)size;
        g->slots[index] = d->arrived;
        if (missing(g) < size || parity || first == d->end)
            confirm(d, g, missing(g));
        rebuild(d, g);
    }
}

void name_decoder_init(name_decoder *d)
{
    memset(d, 0, sizeof *d);
    memset(d->history, 0xFF, sizeof d->history);
    d->end = NO_END;
}

name_result name_decoder_feed(name_decoder *d, const uint8_t *datagram, size_t size)
{
    if (size && !datagram)
        return NAME_BAD_ARGUMENT;
    if (d->due)
        return NAME_BUSY;
    if (size < OVERHEAD) {
        d->counts.foreign++;
        return NAME_OK;
    }

    const unsigned place = place_of(datagram), parity = datagram[2] & FIELD;

    if (size > NAME_MAX_DATAGRAM || parity > PARITY || (parity && place >= NAME_K)) {
        d->counts.oversized++;
        return NAME_OK;
    }
    memset(&d->arrived, 0, sizeof d->arrived);
    memcpy(d->arrived.bytes, datagram, size);
    d->arrived.size = (uint16_t)size;
    if (parity)
        take_parity(d, first_of(datagram), place + 1, NAME_K + parity - 1);
    else
        take_data(d, first_of(datagram), place);
    return NAME_OK;
}

int name_decoder_take(name_decoder *d, uint8_t *payload)
{
    name_slot *slot = d->arrived.is_due ? &d->arrived : d->groups[d->latest].slots;

    if (!d->due)
        return -1;
    while (!slot->is_due)
        slot++;
    slot->is_due = false;
    d->due--;
    memcpy(payload, slot->bytes + HEADER_SIZE, slot->size - OVERHEAD);
    return (int)(slot->size - OVERHEAD);
}

void name_decoder_finish(name_decoder *d)
{
    for (unsigned i = 0; i < NAME_GROUPS; i++)
        drop_group(d, &d->groups[i]);
}

name_counts name_decoder_counts(const name_decoder *d)
{
    name_counts counts = d->counts;

    for (const name_group *g = d->groups; g < d->groups + NAME_GROUPS; g++) {
        const unsigned awaited = g->is_ours ? missing(g) : 0;

        counts.lost = counts.lost > awaited ? counts.lost - awaited : 0;
        counts.foreign += g->size && !g->is_ours;
    }
    return counts;
}
