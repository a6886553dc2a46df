/* ---- Blocks: the values of a polynomial at 0, 1, 2, 4 and so on ------------------------------ */

static uint8_t next_point(uint8_t x)
{
    return x ? doubled(x) : (uint8_t)1;
}

/* Lagrange: finds a block from those below `end` that are known. With NULL, all of them are. */
static void interpolate(uint8_t *const blocks[], const bool is_known[], unsigned end, size_t size,
                        unsigned wanted, uint8_t *out)
{
    name_coder field = {{0}, {0}};
    uint8_t x = 0, xi = 0;

#if NAME_TABLES
    fill_tables(&field);
#endif
    while (wanted--)
        x = next_point(x);
    memset(out, 0, size);
    for (unsigned i = 0; i < end; i++, xi = next_point(xi)) {
        const uint8_t *block = blocks[i];
        uint8_t above = 1, below = 1, xj = 0, factor;

        if (is_known && !is_known[i])
            continue;
        for (unsigned j = 0; j < end; j++, xj = next_point(xj))
            if (j != i && (!is_known || is_known[j])) {
                above = times(&field, above, x ^ xj);
                below = times(&field, below, xi ^ xj);
            }
        factor = divided(&field, above, below);
        for (size_t at = 0; at < size; at++)
            out[at] ^= times(&field, block[at], factor);
    }
}

static bool are_usable(unsigned k, unsigned n, uint8_t *const blocks[], const bool is_present[])
{
    if (k < 1 || k > n || n > 256 || !blocks)
        return false;
    for (unsigned i = 0; i < n; i++)
        if (!blocks[i] && (i < k || !is_present || is_present[i]))
            return false;
    return true;
}

name_result name_encode_blocks(unsigned k, unsigned n, uint8_t *const blocks[], size_t size)
{
    if (!are_usable(k, n, blocks, NULL))
        return NAME_BAD_ARGUMENT;
    for (unsigned i = k; i < n; i++)
        interpolate(blocks, NULL, k, size, i, blocks[i]);
    return NAME_OK;
}

name_result name_decode_blocks(unsigned k, unsigned n, uint8_t *const blocks[], size_t size,
                               const bool is_present[])
{
    unsigned end = 0, found = 0;

    if (!is_present || !are_usable(k, n, blocks, is_present))
        return NAME_BAD_ARGUMENT;
    while (end < n && found < k)
        found += is_present[end++];
    if (found < k)
        return NAME_TOO_FEW;
    for (unsigned i = 0; i < k; i++)
        if (!is_present[i])
            interpolate(blocks, is_present, end, size, i, blocks[i]);
    return NAME_OK;
}
