/* ---- GF(256) modulo 0x11D. With NAME_TABLES, a name_coder holds the tables ------------------- */

static uint8_t doubled(uint8_t a)
{
    return (uint8_t)(a & 0x80 ? a << 1 ^ 0x1D : a << 1);
}

#if NAME_TABLES
static void fill_tables(name_coder *rs)
{
    for (uint8_t i = 0, power = 1; i < 255; i++, power = doubled(power)) {
        rs->exp[i] = power;
        rs->log[power] = i;
    }
}

static uint8_t times(const name_coder *rs, uint8_t a, uint8_t b)
{
    const unsigned sum = (unsigned)rs->log[a] + rs->log[b];

    return a && b ? rs->exp[sum < 255 ? sum : sum - 255] : 0;
}
#else
/* It is quickest if b is small. */
static uint8_t times(const name_coder *rs, uint8_t a, uint8_t b)
{
    uint8_t product = 0;

    (void)rs;
    for (; b; b = (uint8_t)(b >> 1), a = doubled(a))
        if (b & 1)
            product ^= a;
    return product;
}
#endif

/* a / b, which is a times b^254. */
static uint8_t divided(const name_coder *rs, uint8_t a, uint8_t b)
{
    for (uint8_t i = 0; i < 7; i++) {
        b = times(rs, b, b);
        a = times(rs, a, b);
    }
    return a;
}
