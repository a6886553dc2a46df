/* ---- Reed-Solomon over GF(256), with the roots 2^0, 2^1 and so on ---------------------------- */

static uint8_t halved(uint8_t a)
{
    return (uint8_t)(a & 1 ? a >> 1 ^ 0x8E : a >> 1);
}

/* Writes the check bytes behind `size` bytes of a word. */
static APART void append_checks(name_coder *rs, uint8_t *word, uint8_t size, uint8_t checks)
{
    uint8_t *generator = rs->locator, *remainder = word + size; /* highest power first */

    generator[0] = 1;
    for (uint8_t degree = 1, root = 1; degree <= checks; degree++, root = doubled(root)) {
        generator[degree] = remainder[degree - 1] = 0;
        for (uint8_t i = degree; i; i--)
            generator[i] ^= times(rs, generator[i - 1], root);
    }
    while (size--) {
        uint8_t carry = 0;
        const uint8_t feedback = *word++ ^ remainder[0];

        for (uint8_t i = checks; i--;) {
            const uint8_t next = remainder[i];

            remainder[i] = carry ^ times(rs, generator[i + 1], feedback);
            carry = next;
        }
    }
}

/* Coefficient i of the product of the syndromes and the locator. Both go lowest power first. */
static APART uint8_t convolved(const name_coder *rs, uint8_t i)
{
    uint8_t sum = 0;

    for (uint8_t j = 0; j <= i; j++)
        sum ^= times(rs, rs->syndromes[i - j], rs->locator[j]);
    return sum;
}

/* Berlekamp and Massey: finds the shortest shift register that gives the syndromes. */
static uint8_t find_locator(name_coder *rs, uint8_t checks)
{
    uint8_t length = 0;

    rs->locator[0] = rs->spare[0] = 1;
    for (uint8_t step = 0; step < checks; step++) {
        const uint8_t discrepancy = convolved(rs, step);
        uint8_t inverse = 0; /* unless the register must grow */

        if (discrepancy && 2 * length <= step) {
            inverse = divided(rs, 1, discrepancy);
            length = (uint8_t)(step + 1 - length);
        }
        rs->locator[step + 1] = 0;
        for (uint8_t i = (uint8_t)(step + 1); i; i--) {
            rs->spare[i] = inverse ? times(rs, inverse, rs->locator[i]) : rs->spare[i - 1];
            rs->locator[i] ^= times(rs, discrepancy, rs->spare[i - 1]);
        }
        rs->spare[0] = inverse;
    }
    return length;
}

/* Forney: the error that the root x of the locator stands for. */
static uint8_t error_at(const name_coder *rs, uint8_t x, uint8_t length)
{
    uint8_t value = 0, odd_terms = 0;

    for (uint8_t i = length; i; i--) {
        value = times(rs, value, x) ^ convolved(rs, (uint8_t)(i - 1));
        odd_terms = times(rs, i % 2 ? odd_terms ^ rs->locator[i] : odd_terms, x);
    }
    return divided(rs, value, odd_terms);
}

/* Corrects a word, and returns the number of wrong bytes. With -1, the word is left in ruins. */
static APART int correct(name_coder *rs, uint8_t *word, uint8_t size, uint8_t checks)
{
    uint8_t length, found = 0;

    for (uint8_t i = 0, root = 1; i < checks; i++, root = doubled(root)) {
        uint8_t sum = 0;

        for (uint8_t at = 0; at < size; at++)
            sum = times(rs, sum, root) ^ word[at];
        rs->syndromes[i] = sum;
    }
    length = find_locator(rs, checks);
    if (2 * length > checks)
        return -1;
    for (uint8_t x = 1; size-- && found < length; x = halved(x)) { /* Chien's search */
        uint8_t sum = rs->locator[length];

        for (uint8_t i = length; i--;)
            sum = times(rs, sum, x) ^ rs->locator[i];
        if (!sum) {
            word[size] ^= error_at(rs, x, length);
            found++;
        }
    }
    return found == length ? length : -1;
}
