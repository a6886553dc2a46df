/* codec.c: see codec.h. Written by picofec 0.2.0. */
#include "codec.h"

#include <stdbool.h>
#include <string.h>

/* An AVR keeps constants in RAM, unless they are marked and read like this. */
#ifdef __AVR__
#include <avr/pgmspace.h>
#define IN_FLASH PROGMEM
#define READ8(item) pgm_read_byte(&(item))
#define READ32(item) pgm_read_dword(&(item))
#else
#define IN_FLASH
#define READ8(item) (item)
#define READ32(item) (item)
#endif

static uint8_t count_ones(uint32_t value)
{
    uint8_t count = 0;

    for (; value; value >>= 8) {
        uint8_t sums = value & 0xFF; /* of pairs of bits, then of nibbles */

        sums -= (sums >> 1) & 0x55;
        sums = (sums & 0x33) + ((sums >> 2) & 0x33);
        count += (sums & 0x0F) + (sums >> 4);
    }
    return count;
}

static bool any_set(const uint8_t *bytes, size_t size)
{
    while (size--)
        if (*bytes++)
            return true;
    return false;
}

static int worse(int one, int other)
{
    return one > other ? one : other;
}

/* ---- rs:27,21 -------------------------------------------------------------------------------- */

/*
 * A block is up to K symbols of data, and then their remainder by the generator, whose roots are
 * alpha^0 to alpha^5.
 */
#define RS_N 27u
#define RS_K 21u
#define RS_ROOTS (RS_N - RS_K)

/* Highest power first, without the top term. */
static const uint8_t rs_generator[RS_ROOTS] IN_FLASH = {
    0x3F, 0x01, 0xDA, 0x20, 0xE3, 0x26,
};

/* GF(2^8), modulo 0x11D. Its primitive element alpha is 2. */
#define RS_ORDER 255u
typedef uint_fast8_t rs_count; /* up to that */

static const uint8_t rs_exp[RS_ORDER] IN_FLASH = {
    0x01, 0x02, 0x04, 0x08, 0x10, 0x20, 0x40, 0x80, 0x1D, 0x3A, 0x74, 0xE8, 0xCD, 0x87, 0x13, 0x26,
    0x4C, 0x98, 0x2D, 0x5A, 0xB4, 0x75, 0xEA, 0xC9, 0x8F, 0x03, 0x06, 0x0C, 0x18, 0x30, 0x60, 0xC0,
    0x9D, 0x27, 0x4E, 0x9C, 0x25, 0x4A, 0x94, 0x35, 0x6A, 0xD4, 0xB5, 0x77, 0xEE, 0xC1, 0x9F, 0x23,
    0x46, 0x8C, 0x05, 0x0A, 0x14, 0x28, 0x50, 0xA0, 0x5D, 0xBA, 0x69, 0xD2, 0xB9, 0x6F, 0xDE, 0xA1,
    0x5F, 0xBE, 0x61, 0xC2, 0x99, 0x2F, 0x5E, 0xBC, 0x65, 0xCA, 0x89, 0x0F, 0x1E, 0x3C, 0x78, 0xF0,
    0xFD, 0xE7, 0xD3, 0xBB, 0x6B, 0xD6, 0xB1, 0x7F, 0xFE, 0xE1, 0xDF, 0xA3, 0x5B, 0xB6, 0x71, 0xE2,
    0xD9, 0xAF, 0x43, 0x86, 0x11, 0x22, 0x44, 0x88, 0x0D, 0x1A, 0x34, 0x68, 0xD0, 0xBD, 0x67, 0xCE,
    0x81, 0x1F, 0x3E, 0x7C, 0xF8, 0xED, 0xC7, 0x93, 0x3B, 0x76, 0xEC, 0xC5, 0x97, 0x33, 0x66, 0xCC,
    0x85, 0x17, 0x2E, 0x5C, 0xB8, 0x6D, 0xDA, 0xA9, 0x4F, 0x9E, 0x21, 0x42, 0x84, 0x15, 0x2A, 0x54,
    0xA8, 0x4D, 0x9A, 0x29, 0x52, 0xA4, 0x55, 0xAA, 0x49, 0x92, 0x39, 0x72, 0xE4, 0xD5, 0xB7, 0x73,
    0xE6, 0xD1, 0xBF, 0x63, 0xC6, 0x91, 0x3F, 0x7E, 0xFC, 0xE5, 0xD7, 0xB3, 0x7B, 0xF6, 0xF1, 0xFF,
    0xE3, 0xDB, 0xAB, 0x4B, 0x96, 0x31, 0x62, 0xC4, 0x95, 0x37, 0x6E, 0xDC, 0xA5, 0x57, 0xAE, 0x41,
    0x82, 0x19, 0x32, 0x64, 0xC8, 0x8D, 0x07, 0x0E, 0x1C, 0x38, 0x70, 0xE0, 0xDD, 0xA7, 0x53, 0xA6,
    0x51, 0xA2, 0x59, 0xB2, 0x79, 0xF2, 0xF9, 0xEF, 0xC3, 0x9B, 0x2B, 0x56, 0xAC, 0x45, 0x8A, 0x09,
    0x12, 0x24, 0x48, 0x90, 0x3D, 0x7A, 0xF4, 0xF5, 0xF7, 0xF3, 0xFB, 0xEB, 0xCB, 0x8B, 0x0B, 0x16,
    0x2C, 0x58, 0xB0, 0x7D, 0xFA, 0xE9, 0xCF, 0x83, 0x1B, 0x36, 0x6C, 0xD8, 0xAD, 0x47, 0x8E,
};
static const uint8_t rs_log[RS_ORDER + 1] IN_FLASH = {
    0x00, 0x00, 0x01, 0x19, 0x02, 0x32, 0x1A, 0xC6, 0x03, 0xDF, 0x33, 0xEE, 0x1B, 0x68, 0xC7, 0x4B,
    0x04, 0x64, 0xE0, 0x0E, 0x34, 0x8D, 0xEF, 0x81, 0x1C, 0xC1, 0x69, 0xF8, 0xC8, 0x08, 0x4C, 0x71,
    0x05, 0x8A, 0x65, 0x2F, 0xE1, 0x24, 0x0F, 0x21, 0x35, 0x93, 0x8E, 0xDA, 0xF0, 0x12, 0x82, 0x45,
    0x1D, 0xB5, 0xC2, 0x7D, 0x6A, 0x27, 0xF9, 0xB9, 0xC9, 0x9A, 0x09, 0x78, 0x4D, 0xE4, 0x72, 0xA6,
    0x06, 0xBF, 0x8B, 0x62, 0x66, 0xDD, 0x30, 0xFD, 0xE2, 0x98, 0x25, 0xB3, 0x10, 0x91, 0x22, 0x88,
    0x36, 0xD0, 0x94, 0xCE, 0x8F, 0x96, 0xDB, 0xBD, 0xF1, 0xD2, 0x13, 0x5C, 0x83, 0x38, 0x46, 0x40,
    0x1E, 0x42, 0xB6, 0xA3, 0xC3, 0x48, 0x7E, 0x6E, 0x6B, 0x3A, 0x28, 0x54, 0xFA, 0x85, 0xBA, 0x3D,
    0xCA, 0x5E, 0x9B, 0x9F, 0x0A, 0x15, 0x79, 0x2B, 0x4E, 0xD4, 0xE5, 0xAC, 0x73, 0xF3, 0xA7, 0x57,
    0x07, 0x70, 0xC0, 0xF7, 0x8C, 0x80, 0x63, 0x0D, 0x67, 0x4A, 0xDE, 0xED, 0x31, 0xC5, 0xFE, 0x18,
    0xE3, 0xA5, 0x99, 0x77, 0x26, 0xB8, 0xB4, 0x7C, 0x11, 0x44, 0x92, 0xD9, 0x23, 0x20, 0x89, 0x2E,
    0x37, 0x3F, 0xD1, 0x5B, 0x95, 0xBC, 0xCF, 0xCD, 0x90, 0x87, 0x97, 0xB2, 0xDC, 0xFC, 0xBE, 0x61,
    0xF2, 0x56, 0xD3, 0xAB, 0x14, 0x2A, 0x5D, 0x9E, 0x84, 0x3C, 0x39, 0x53, 0x47, 0x6D, 0x41, 0xA2,
    0x1F, 0x2D, 0x43, 0xD8, 0xB7, 0x7B, 0xA4, 0x76, 0xC4, 0x17, 0x49, 0xEC, 0x7F, 0x0C, 0x6F, 0xF6,
    0x6C, 0xA1, 0x3B, 0x52, 0x29, 0x9D, 0x55, 0xAA, 0xFB, 0x60, 0x86, 0xB1, 0xBB, 0xCC, 0x3E, 0x5A,
    0xCB, 0x59, 0x5F, 0xB0, 0x9C, 0xA9, 0xA0, 0x51, 0x0B, 0xF5, 0x16, 0xEB, 0x7A, 0x75, 0x2C, 0xD7,
    0x4F, 0xAE, 0xD5, 0xE9, 0xE6, 0xE7, 0xAD, 0xE8, 0x74, 0xD6, 0xF4, 0xEA, 0xA8, 0x50, 0x58, 0xAF,
};

static uint8_t rs_times(uint8_t a, uint8_t b)
{
    unsigned sum;

    if (!a || !b)
        return 0;
    sum = READ8(rs_log[a]) + READ8(rs_log[b]);
    return READ8(rs_exp[sum < RS_ORDER ? sum : sum - RS_ORDER]);
}

/* a is not 0. */
static uint8_t rs_power(uint8_t a, unsigned exponent)
{
    return READ8(rs_exp[READ8(rs_log[a]) * exponent % RS_ORDER]);
}

/* Coefficient i of the product of the syndromes and a locator. Both go lowest power first. */
static uint8_t rs_product(const uint8_t *syndromes, const uint8_t *locator, rs_count i)
{
    uint8_t sum = 0;

    for (rs_count j = 0; j <= i; j++)
        sum ^= rs_times(locator[j], syndromes[i - j]);
    return sum;
}

/*
 * Berlekamp and Massey: makes the locator the shortest shift register that gives the syndromes,
 * and returns its length. It starts as 1.
 */
static rs_count rs_solve(uint8_t *locator, const uint8_t *syndromes)
{
    uint8_t spare[RS_ROOTS + 1];
    rs_count length = 0;

    memcpy(spare, locator, sizeof spare);
    for (rs_count step = length; step < RS_ROOTS; step++) {
        const uint8_t discrepancy = rs_product(syndromes, locator, step);
        uint8_t inverse = 0; /* unless the register must grow */

        if (discrepancy && 2 * length <= step) {
            inverse = rs_power(discrepancy, RS_ORDER - 1);
            length = step + 1 - length;
        }
        for (rs_count i = step + 1; i; i--) {
            spare[i] = inverse ? rs_times(locator[i], inverse) : spare[i - 1];
            locator[i] ^= rs_times(spare[i - 1], discrepancy);
        }
        spare[0] = inverse;
    }
    return length;
}

/*
 * Chien's search among n places, which count from the last as 0. It lists each p where alpha^-p is
 * a root of the locator, and tells whether there are as many as its length.
 */
static bool rs_search(
    uint8_t *places, const uint8_t *locator, rs_count length, rs_count n)
{
    uint8_t terms[RS_ROOTS + 1]; /* of the reversed locator, at alpha^p */
    rs_count found = 0;

    for (rs_count i = 0; i <= length; i++)
        terms[i] = locator[length - i];
    for (rs_count p = 0; p < n && found < length; p++) {
        uint8_t sum = 0;

        for (rs_count i = 0; i <= length; i++) {
            sum ^= terms[i];
            terms[i] = rs_times(terms[i], READ8(rs_exp[i]));
        }
        if (!sum)
            places[found++] = p;
    }
    return found == length;
}

/* Writes the check symbols after k of data. */
static void rs_seal(uint8_t *block, rs_count k)
{
    uint8_t *checks = block + k;

    memset(checks, 0, RS_ROOTS);
    for (rs_count at = 0; at < k; at++) {
        const uint8_t feedback = block[at] ^ checks[0];
        uint8_t carry = 0;

        for (rs_count i = RS_ROOTS; i--;) {
            const uint8_t next = checks[i];

            checks[i] = carry ^ rs_times(feedback, READ8(rs_generator[i]));
            carry = next;
        }
    }
}

/* Forney: the error at a place. `evaluator` is the product of the syndromes and the locator. */
static uint8_t rs_error(
    rs_count place, const uint8_t *evaluator, const uint8_t *locator, rs_count length)
{
    const uint8_t x = rs_power(2, RS_ORDER - place);
    uint8_t value = 0, odd_terms = 0;

    for (rs_count i = length; i; i--) {
        value = rs_times(value, x) ^ evaluator[i - 1];
        odd_terms = rs_times(i % 2 ? odd_terms ^ locator[i] : odd_terms, x);
    }
    return rs_times(value, rs_power(odd_terms, RS_ORDER - 1));
}

/* Writes the k symbols of data in a block, repaired if it can. */
static int rs_correct(uint8_t *data, const uint8_t *block, rs_count k)
{
    const rs_count n = k + RS_ROOTS;
    uint8_t syndromes[RS_ROOTS] = {0}, locator[RS_ROOTS + 1] = {1};
    uint8_t places[RS_ROOTS];
    rs_count length;

    memcpy(data, block, k);
    for (rs_count at = 0; at < n; at++) {
        const uint8_t element = block[at];

        for (rs_count i = 0; i < RS_ROOTS; i++)
            syndromes[i] = rs_times(syndromes[i], READ8(rs_exp[i])) ^ element;
    }
    if (!any_set(syndromes, RS_ROOTS))
        return CODEC_CLEAN;

    length = rs_solve(locator, syndromes);
    if (2u * length > RS_ROOTS || !rs_search(places, locator, length, n))
        return CODEC_DETECTED;
    for (rs_count i = length; i--;) /* the evaluator takes their room */
        syndromes[i] = rs_product(syndromes, locator, i);
    for (rs_count i = 0; i < length; i++) {
        const uint8_t error = rs_error(places[i], syndromes, locator, length);

        if (places[i] >= RS_ROOTS)
            data[n - 1 - places[i]] ^= error;
    }
    return CODEC_CORRECTED;
}

static size_t rs_length(size_t size)
{
    return size + (size + RS_K - 1) / RS_K * RS_ROOTS;
}

static void rs_encode(uint8_t *word, const uint8_t *message, size_t size)
{
    while (size) {
        const rs_count k = size < RS_K ? size : RS_K;

        memcpy(word, message, k);
        rs_seal(word, k);
        word += k + RS_ROOTS;
        message += k;
        size -= k;
    }
}

static int rs_decode(uint8_t *message, const uint8_t *word, size_t size)
{
    int worst = CODEC_CLEAN;

    while (size) {
        const rs_count k = size < RS_K ? size : RS_K;
        const int status = rs_correct(message, word, k);

        worst = worse(worst, status);
        word += k + RS_ROOTS;
        message += k;
        size -= k;
    }
    return worst;
}

/* ---- The codec ------------------------------------------------------------------------------- */

#define LONGEST_MESSAGE (CODEC_FRAMER_PAYLOAD + 4) /* a payload and its CRC */

static size_t size_of_word(size_t size)
{
    return rs_length(size);
}

static size_t encode_word(uint8_t *word, const uint8_t *message, size_t size)
{
    if (size > LONGEST_MESSAGE)
        return 0;
    rs_encode(word, message, size);
    return rs_length(size);
}

static int decode_word(uint8_t *message, const uint8_t *word, size_t size)
{
    if (size > LONGEST_MESSAGE)
        return CODEC_DETECTED;
    return rs_decode(message, word, size);
}

size_t codec_word_size(size_t size)
{
    return size <= CODEC_MAX_BYTES ? size_of_word(size) : 0;
}

size_t codec_encode(uint8_t *word, const uint8_t *message, size_t size)
{
    return size <= CODEC_MAX_BYTES ? encode_word(word, message, size) : 0;
}

int codec_decode(uint8_t *message, const uint8_t *word, size_t size)
{
    return size <= CODEC_MAX_BYTES ? decode_word(message, word, size) : CODEC_DETECTED;
}

/* ---- Packets --------------------------------------------------------------------------------- */

/*
 * Version 1 of picofec's packet format:
 *
 *   sync (4) | length field (4) | whitened( code( payload | CRC-32 (4) ) )
 */
#define SYNC 0x8DB4E8D2u
#define WHITE 0xE000u
#define HEADER 8u
#define CRC_SIZE 4u
#define NUMBERED 0x5Au /* is XORed into each byte of the CRC, in acknowledged delivery */
#define LONGEST CODEC_FRAMER_PAYLOAD
#define LONGEST_BODY CODEC_FRAMER_BODY
#define RING (LONGEST_BODY + HEADER)
#define TRIES CODEC_FRAMER_TRIES
#define ANNOUNCED 0x8000u /* marks the length of a try that a header stands for */

/* Wrong bits in the sync, and as many again in the length field: */
#define TOLERANCE 6u /* that still pass for a header */
#define NO_DOUBT 2u /* that leave no doubt about it */
#define UNRIVALLED 3u /* with which no other length field is as near */

/* The length field of length 0, and what each bit of a length XORs into it. */
#define FIELD_OF_ZERO 0x7D5C8DFCu
static const uint32_t field_rows[] IN_FLASH = {
    0x002C4DABu, 0x00589B55u, 0x00B136A9u, 0x01626D51u,
    0x02C4DAA1u, 0x0589B541u,
};

static uint32_t field_of(unsigned length)
{
    uint32_t field = FIELD_OF_ZERO;

    for (const uint32_t *row = field_rows; length; length >>= 1, row++)
        if (length & 1)
            field ^= READ32(*row);
    return field;
}

/* The length whose field differs from this one in the fewest bits; of several, the least. */
static unsigned nearest_length(uint32_t field, uint8_t *errors)
{
    unsigned nearest = 0;

    *errors = UINT8_MAX;
    for (unsigned length = 0; length <= LONGEST && *errors > UNRIVALLED; length++) {
        const uint8_t wrong = count_ones(field ^ field_of(length));

        if (wrong < *errors) {
            *errors = wrong;
            nearest = length;
        }
    }
    return nearest;
}

static size_t size_of_body(unsigned length)
{
    return size_of_word(length + CRC_SIZE);
}

/* The next byte that whitens a body. `x` starts at WHITE plus the length of the payload. */
static uint8_t next_white(uint16_t *x)
{
    *x ^= *x << 7;
    *x ^= *x >> 9;
    *x ^= *x << 8;
    return *x & 0xFF;
}

/* XORs zlib's CRC-32 of a payload into the four bytes after it, low byte first. */
static void add_crc32(uint8_t *payload, unsigned length)
{
    uint32_t crc = 0xFFFFFFFFu;

    while (length--) {
        crc ^= *payload++;
        for (uint8_t bit = 0; bit < 8; bit++)
            crc = (crc >> 1) ^ (crc & 1 ? 0xEDB88320u : 0);
    }
    for (uint8_t i = 0; i < CRC_SIZE; i++, crc >>= 8)
        *payload++ ^= ~crc & 0xFF;
}

/* Writes a packet. `payload` has room for its CRC. */
static size_t wrap(uint8_t *packet, uint8_t *payload, unsigned length, uint8_t mark)
{
    uint32_t sync = SYNC, field = field_of(length);
    uint16_t white = WHITE + length;
    size_t size;

    for (uint8_t i = HEADER / 2; i--; sync >>= 8, field >>= 8) {
        packet[i] = sync & 0xFF;
        packet[i + HEADER / 2] = field & 0xFF;
    }
    memset(payload + length, mark, CRC_SIZE);
    add_crc32(payload, length);
    size = encode_word(packet + HEADER, payload, length + CRC_SIZE);
    for (size_t i = 0; i < size; i++)
        packet[HEADER + i] ^= next_white(&white);
    return HEADER + size;
}

/* Decodes the body that ended `ago` bytes ago. If it is good, the boundary moves to its end. */
static bool attempt(codec_framer *framer, unsigned length, uint8_t ago)
{
    const size_t size = size_of_body(length);
    const uint8_t *mark = framer->payload + length;
    uint8_t body[LONGEST_BODY] = {0};
    size_t at = framer->now + (RING - ago - size);
    uint16_t white = WHITE + length;
    int status;

    for (size_t i = 0; i < size && i < sizeof body; i++, at++)
        body[i] = framer->ring[at < RING ? at : at - RING] ^ next_white(&white);
    status = decode_word(framer->payload, body, length + CRC_SIZE);
    if (status == CODEC_DETECTED)
        return false;
    add_crc32(framer->payload, length);
    if ((mark[0] != 0 && mark[0] != NUMBERED) || memcmp(mark, mark + 1, CRC_SIZE - 1) != 0)
        return false;

    framer->numbered = mark[0] == NUMBERED;
    framer->received++;
    framer->corrected += status == CODEC_CORRECTED;
    framer->age = ago;
    framer->sure = false;
    framer->usual = length + 1;
    return true;
}

/*
 * Plans a try where a packet whose header ends here would end. Each place has at most one, and one
 * that is ANNOUNCED displaces another. The oldest makes way. Chance likenesses of a header within
 * a body push its try out less than once in 10^9 packets.
 */
static void expect(codec_framer *framer, unsigned length)
{
    const uint16_t wait = size_of_body(length & ~ANNOUNCED);
    codec_try *oldest = &framer->tries[framer->oldest];

    for (codec_try *each = framer->tries; each < framer->tries + TRIES; each++) {
        if (each->wait == wait) {
            if (!(length & ANNOUNCED))
                return;
            each->wait = 0;
        }
    }
    if (oldest->wait && (oldest->length & ANNOUNCED))
        framer->damaged++;
    oldest->wait = wait;
    oldest->length = length;
    framer->oldest = (framer->oldest + 1) % TRIES;
}

/* Makes the try that is due at this byte, if there is one. Returns its length if it succeeds. */
static int try_due(codec_framer *framer)
{
    int delivered = -1;

    for (codec_try *each = framer->tries; each < framer->tries + TRIES; each++) {
        const unsigned length = each->length & ~ANNOUNCED;

        if (!each->wait || --each->wait)
            continue;
        if (attempt(framer, length, 0)) {
            delivered = length;
        } else if (each->length & ANNOUNCED) {
            framer->damaged++;
            if (framer->sure && framer->age == HEADER + size_of_body(length)) {
                framer->age = 0; /* its end is known all the same */
                framer->sure = false;
            }
        }
    }
    return delivered;
}

/* What lies between the boundary and a header may be a packet that has lost its own. */
static int try_gap(codec_framer *framer)
{
    if (framer->age >= 2 * HEADER + CRC_SIZE)
        for (int length = LONGEST; length >= 0; length--)
            if (size_of_body(length) + 2 * HEADER == framer->age)
                return attempt(framer, length, HEADER) ? length : -1;
    return -1;
}

/* Like codec_feed(), for numbered packets too. The search goes on even inside a packet. */
static int take(codec_framer *framer, uint8_t byte)
{
    uint8_t errors, in_field, allowed;
    unsigned length;
    int delivered;

    framer->ring[framer->now] = byte;
    if (++framer->now == RING)
        framer->now = 0;
    framer->sync = framer->sync << 8 | framer->field >> 24;
    framer->field = framer->field << 8 | byte;
    if (framer->age <= LONGEST_BODY + 2 * HEADER)
        framer->age++;
    delivered = try_due(framer);

    errors = count_ones(framer->sync ^ SYNC);
    allowed = framer->sure ? NO_DOUBT : TOLERANCE;
    if (errors > allowed && framer->age != HEADER)
        return delivered;
    length = nearest_length(framer->field, &in_field);
    if (errors < in_field)
        errors = in_field;
    if (errors <= allowed) {
        if (!framer->sure && delivered < 0)
            delivered = try_gap(framer);
        expect(framer, length | ANNOUNCED);
        framer->age = HEADER;
        framer->sure = errors <= NO_DOUBT;
    }
    if (framer->age == HEADER && !framer->sure) { /* a header should be here, and is in doubt */
        expect(framer, length);
        if (framer->usual)
            expect(framer, framer->usual - 1);
    }
    return delivered;
}

size_t codec_pack(uint8_t *packet, const uint8_t *payload, size_t size)
{
    uint8_t copy[CODEC_MAX_BYTES + CRC_SIZE];

    if (size > CODEC_MAX_BYTES)
        return 0;
    memcpy(copy, payload, size);
    return wrap(packet, copy, size, 0);
}

void codec_reset(codec_framer *framer)
{
    memset(framer, 0, sizeof *framer);
}

int codec_feed(codec_framer *framer, uint8_t byte)
{
    const int size = take(framer, byte);

    return framer->numbered || size > (int)CODEC_MAX_BYTES ? -1 : size;
}

/* ---- Acknowledged delivery ------------------------------------------------------------------- */

/*
 * Its messages are the payloads of numbered packets:
 *
 *   kind (1) | number (4, low byte first) | rest
 *
 * The receiver owns the numbers. It starts at a random one, and takes a payload under no other
 * than the next. So nothing that was meant for an earlier run of either end is taken for new.
 */
enum {
    HELLO,  /* I have just started */
    ASK,    /* which number do you expect? */
    DATA,   /* a payload, sent for the first time under this number */
    AGAIN,  /* the same once more */
    TAKEN,  /* I have it */
    OFFER,  /* nobody has taken that; use the number in the rest */
    UNKNOWN /* that was for an earlier run, which may have taken it */
};
#define NO_ANSWER HELLO
#define NUMBER_SIZE 4u
#define HEAD (1 + NUMBER_SIZE)
#define LAST_NUMBER 0x3FFFFFFFu
#define NO_NUMBER 0xFFFFFFFFu
#define FRESH_MS 100u /* after an acknowledgement, in which the other end cannot have restarted */

static uint32_t read_number(const uint8_t *bytes)
{
    uint32_t number = 0;

    for (uint8_t i = NUMBER_SIZE; i--;)
        number = number << 8 | bytes[i];
    return number;
}

static void write_number(uint8_t *bytes, uint32_t number)
{
    for (uint8_t i = 0; i < NUMBER_SIZE; i++, number >>= 8)
        bytes[i] = number & 0xFF;
}

/* A linear congruential generator, so that seeds which are close give numbers far apart. */
static uint32_t draw_number(codec_port *port)
{
    port->random = port->random * 1664525u + 1013904223u;
    return port->random >> 2;
}

static uint32_t now_ms(const codec_port *port)
{
    return port->uart.milliseconds(port->uart.context);
}

/* Sends a packet. `payload` has room for its CRC. */
static void transmit(codec_port *port, uint8_t *payload, unsigned length, uint8_t mark)
{
    uint8_t packet[HEADER + LONGEST_BODY];

    port->uart.write(port->uart.context, packet, wrap(packet, payload, length, mark));
}

static void say(codec_port *port, uint8_t kind, uint32_t number, const uint8_t *rest, size_t size)
{
    uint8_t message[LONGEST + CRC_SIZE];

    message[0] = kind;
    write_number(message + 1, number);
    if (size)
        memcpy(message + HEAD, rest, size);
    transmit(port, message, HEAD + size, NUMBERED);
}

static bool store(codec_port *port, const uint8_t *payload, size_t size)
{
    if (port->waiting >= 0 || size > CODEC_MAX_BYTES)
        return false;
    memcpy(port->inbox, payload, size);
    port->waiting = size;
    return true;
}

/* Answers ASK, DATA or AGAIN. A new payload that finds no room gets no answer. */
static void reply(codec_port *port, uint8_t kind, uint32_t number, const uint8_t *rest, size_t size)
{
    uint8_t offer[NUMBER_SIZE];

    if (kind != ASK && number == port->expected) {
        if (!store(port, rest, size))
            return;
        port->taken = number;
        port->expected = (number + 1) & LAST_NUMBER;
    }
    if (kind != ASK && number == port->taken) {
        say(port, TAKEN, number, NULL, 0);
    } else if (kind == AGAIN && number != port->refused) {
        say(port, UNKNOWN, number, NULL, 0);
    } else {
        if (kind == DATA)
            port->refused = number;
        write_number(offer, port->expected);
        say(port, OFFER, number, offer, sizeof offer);
    }
}

static void hear(codec_port *port, const uint8_t *message, size_t size)
{
    uint8_t kind;
    uint32_t number;

    if (size < HEAD)
        return;
    kind = message[0];
    number = read_number(message + 1);
    if (number > LAST_NUMBER || kind > UNKNOWN || (kind == OFFER && size < HEAD + NUMBER_SIZE))
        return;
    if (kind == HELLO) {
        port->in_step = false;
    } else if (kind < TAKEN) {
        reply(port, kind, number, message + HEAD, size - HEAD);
    } else if (number == port->awaited && port->answer == NO_ANSWER) {
        port->answer = kind;
        port->in_step = kind == TAKEN;
        port->next = kind == OFFER ? read_number(message + HEAD) : (number + 1) & LAST_NUMBER;
    }
}

/* Takes in what has come, up to two packets' worth. With `patient`, it stops at a payload. */
static void listen_to(codec_port *port, bool patient)
{
    for (size_t i = 0; i < 2 * RING && !(patient && port->waiting >= 0); i++) {
        const int byte = port->uart.read(port->uart.context);
        int size;

        if (byte < 0)
            break;
        if ((size = take(&port->framer, byte)) < 0)
            continue;
        if (port->framer.numbered)
            hear(port, port->framer.payload, size);
        else if (!store(port, port->framer.payload, size))
            port->dropped++;
    }
}

/* Sends a message until it is answered, and returns the kind of that answer. */
static uint8_t exchange(
    codec_port *port, uint8_t kind, uint32_t number, const uint8_t *rest, size_t size)
{
    port->awaited = number;
    port->answer = NO_ANSWER;
    port->in_step = false;
    for (unsigned tried = 0; tried <= port->retries && port->answer == NO_ANSWER; tried++) {
        uint32_t start;
        bool late;

        say(port, kind == DATA && tried ? (uint8_t)AGAIN : kind, number, rest, size);
        start = now_ms(port);
        do {
            late = now_ms(port) - start >= port->ack_ms; /* first: the answer may wait unread */
            listen_to(port, false);
        } while (!late && port->answer == NO_ANSWER);
    }
    port->awaited = NO_NUMBER;
    return port->answer;
}

void codec_open(codec_port *port, const codec_uart *uart, uint32_t seed)
{
    memset(port, 0, sizeof *port);
    port->retries = 3;
    port->ack_ms = 200;
    port->uart = *uart;
    port->random = seed;
    port->expected = draw_number(port);
    port->taken = port->refused = port->awaited = NO_NUMBER;
    port->waiting = -1;
    say(port, HELLO, 0, NULL, 0);
}

static void send_once(codec_port *port, const uint8_t *payload, size_t size)
{
    uint8_t copy[CODEC_MAX_BYTES + CRC_SIZE];

    memcpy(copy, payload, size);
    transmit(port, copy, size, 0);
}

int codec_send(codec_port *port, const uint8_t *payload, size_t size)
{
    if (size > CODEC_MAX_BYTES)
        return CODEC_NOT_SENT;
    if (!port->retries) {
        send_once(port, payload, size);
        return CODEC_SENT;
    }
    listen_to(port, false);
    if (!port->in_step || now_ms(port) - port->acknowledged_ms > FRESH_MS)
        if (exchange(port, ASK, draw_number(port), NULL, 0) != OFFER)
            return CODEC_NOT_SENT;
    for (unsigned offers = 0; offers <= port->retries; offers++) {
        const uint8_t answer = exchange(port, DATA, port->next, payload, size);

        if (answer == TAKEN) {
            port->acknowledged_ms = now_ms(port);
            return CODEC_SENT;
        }
        if (answer != OFFER)
            return CODEC_IN_DOUBT;
    }
    return CODEC_NOT_SENT; /* the other end keeps restarting */
}

int codec_receive(codec_port *port, uint8_t *payload)
{
    int size;

    listen_to(port, true);
    if ((size = port->waiting) >= 0)
        memcpy(payload, port->inbox, size);
    port->waiting = -1;
    return size;
}

/* ---- Known answers, from picofec's reference ------------------------------------------------- */

#ifndef CODEC_NO_SELFTEST
#define KNOWN_SIZE 13u
#define KNOWN_WORD 19u

/* The first is the codeword of its message. */
static const struct {
    uint8_t word[KNOWN_WORD], message[KNOWN_SIZE], status;
} known[] IN_FLASH = {
    { /* no wrong bits */
        {
            0x7B, 0x61, 0x4E, 0x42, 0x8A, 0x18, 0x6F, 0x4A,
            0x4C, 0x11, 0x6D, 0xAF, 0xE8, 0x8B, 0xB2, 0xBF,
            0xB6, 0x39, 0xDF,
        },
        {
            0x7B, 0x61, 0x4E, 0x42, 0x8A, 0x18, 0x6F, 0x4A,
            0x4C, 0x11, 0x6D, 0xAF, 0xE8,
        },
        CODEC_CLEAN
    },
    { /* 13 wrong bits */
        {
            0x7B, 0x61, 0xDF, 0x42, 0x11, 0xF4, 0x6F, 0x4A,
            0x4C, 0x11, 0x6D, 0xAF, 0xE8, 0x8B, 0xB2, 0xBF,
            0xB6, 0x39, 0xDF,
        },
        {
            0x7B, 0x61, 0x4E, 0x42, 0x8A, 0x18, 0x6F, 0x4A,
            0x4C, 0x11, 0x6D, 0xAF, 0xE8,
        },
        CODEC_CORRECTED
    },
    { /* 14 wrong bits */
        {
            0x90, 0x61, 0x4E, 0x42, 0x87, 0x18, 0x6F, 0x4A,
            0x4C, 0x28, 0x6D, 0xAF, 0xE8, 0xAB, 0xB2, 0xBF,
            0xB6, 0x39, 0xDF,
        },
        {
            0x90, 0x61, 0x4E, 0x42, 0x87, 0x18, 0x6F, 0x4A,
            0x4C, 0x28, 0x6D, 0xAF, 0xE8,
        },
        CODEC_DETECTED
    },
};

/* The packet for that message. */
static const uint8_t known_packet[] IN_FLASH = {
    0x8D, 0xB4, 0xE8, 0xD2, 0x7C, 0xA3, 0x9B, 0xAF, 0x85, 0xAC, 0x65, 0xD0, 0x4C, 0x98, 0xC9, 0xB0,
    0xE9, 0x50, 0xF8, 0xC1, 0x91, 0xDE, 0x3E, 0xA5, 0xF1, 0xC6, 0x23, 0xEA, 0x65, 0x59, 0x71,
};

static void recall(uint8_t *bytes, const uint8_t *answer, size_t size)
{
    for (size_t i = 0; i < size; i++)
        bytes[i] = READ8(answer[i]);
}

static bool matches(const uint8_t *bytes, const uint8_t *answer, size_t size)
{
    for (size_t i = 0; i < size; i++)
        if (bytes[i] != READ8(answer[i]))
            return false;
    return true;
}

int codec_selftest(void)
{
    uint8_t message[KNOWN_SIZE], word[sizeof known_packet];
    codec_framer framer;
    int size = -1;

    recall(message, known[0].message, KNOWN_SIZE);
    if (codec_encode(word, message, KNOWN_SIZE) != KNOWN_WORD ||
        !matches(word, known[0].word, KNOWN_WORD))
        return 1;

    for (size_t i = 0; i < sizeof known / sizeof known[0]; i++) {
        recall(word, known[i].word, KNOWN_WORD);
        if (codec_decode(message, word, KNOWN_SIZE) != READ8(known[i].status) ||
            !matches(message, known[i].message, KNOWN_SIZE))
            return 2;
    }

    recall(message, known[0].message, KNOWN_SIZE);
    if (codec_pack(word, message, KNOWN_SIZE) != sizeof word ||
        !matches(word, known_packet, sizeof word))
        return 3;

    codec_reset(&framer);
    codec_feed(&framer, 0x55); /* junk, and then a header with errors in both halves */
    word[1] ^= 0x11;
    word[6] ^= 0x0E;
    for (size_t i = 0; i < sizeof word; i++)
        size = codec_feed(&framer, word[i]);
    if (size != (int)KNOWN_SIZE || !matches(framer.payload, known[0].message, KNOWN_SIZE))
        return 4;
    return 0;
}
#endif
