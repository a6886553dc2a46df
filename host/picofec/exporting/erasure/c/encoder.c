/* ---- The encoder, which computes each parity datagram when it is taken ----------------------- */

void name_encoder_init(name_encoder *e, uint16_t start)
{
    memset(e, 0, sizeof *e);
    e->first = start & NUMBER;
}

name_result name_encoder_put(name_encoder *e, const uint8_t *payload, size_t size)
{
    name_slot *slot = e->slots + e->count;

    if (size > NAME_MAX_BYTES)
        return NAME_TOO_LONG;
    if (size && !payload)
        return NAME_BAD_ARGUMENT;
    if (e->is_ended)
        return NAME_BUSY;
    set_header(slot->bytes, e->first, e->count, 0);
    if (size)
        memcpy(slot->bytes + HEADER_SIZE, payload, size);
    slot->size = (uint16_t)(size + OVERHEAD);
    slot->bytes[HEADER_SIZE + size] = check_of(digest_of(slot));
    e->is_ended = ++e->count == NAME_K;
    return NAME_OK;
}

static void begin_group_if_due(name_encoder *e)
{
    if (e->is_ended && e->taken == e->count + PARITY)
        name_encoder_init(e, (uint16_t)(e->first + e->count));
}

void name_encoder_flush(name_encoder *e)
{
    e->is_ended = e->count > 0;
    begin_group_if_due(e);
}

static unsigned write_parity(name_encoder *e, uint8_t *datagram)
{
    uint8_t *blocks[NAME_K] = {NULL};
    unsigned size = 0;

    for (unsigned i = 0; i < e->count; i++) {
        blocks[i] = e->slots[i].bytes + HEADER_SIZE;
        if (e->slots[i].size > size)
            size = e->slots[i].size;
    }
    set_header(datagram, e->first, e->count - 1u, e->taken + 1u - e->count);
    interpolate(blocks, NULL, e->count, size - HEADER_SIZE, e->taken, datagram + HEADER_SIZE);
    return size;
}

int name_encoder_take(name_encoder *e, uint8_t *datagram)
{
    unsigned size;

    if (e->taken < e->count) {
        size = e->slots[e->taken].size;
        memcpy(datagram, e->slots[e->taken].bytes, size);
    } else if (e->is_ended) {
        size = write_parity(e, datagram);
    } else {
        return -1;
    }
    e->taken++;
    begin_group_if_due(e);
    return (int)size;
}
