/* The twins of the functions in wrappings.py. Each works in place, and returns the new size. */

static size_t undo_hdlc(uint8_t *frame, size_t size)
{
    size_t kept = 0;
    uint8_t flip = 0;

    for (size_t i = 0; i < size; i++) {
        const bool is_escape = frame[i] == 0x7D;

        if (!is_escape)
            frame[kept++] = frame[i] ^ flip;
        flip = is_escape ? 0x20 : 0;
    }
    return kept;
}

static size_t undo_slip(uint8_t *frame, size_t size)
{
    size_t kept = 0;

    for (size_t i = 0; i < size; i++) {
        if (frame[i] == 0xDB && i + 1 < size && (frame[i + 1] | 1) == 0xDD)
            frame[kept++] = frame[++i] == 0xDC ? 0xC0 : 0xDB;
        else
            frame[kept++] = frame[i];
    }
    return kept;
}

static size_t undo_dle(uint8_t *frame, size_t size)
{
    size_t kept = 0;
    bool is_escaped = false, has_ended = false; /* nothing is stuffed after DLE ETX */

    for (size_t i = 0; i < size; i++) {
        has_ended |= is_escaped && frame[i] == 0x03;
        is_escaped = frame[i] == 0x10 && !is_escaped && !has_ended;
        if (!is_escaped)
            frame[kept++] = frame[i];
    }
    return kept;
}

static size_t undo_cobs(uint8_t *frame, size_t size)
{
    size_t kept = 0, i = 0;

    while (size && !frame[size - 1])
        size--;
    while (i < size && !frame[i])
        i++;
    while (i < size) {
        const uint8_t code = frame[i];

        if (!code || code > size - i)
            return 0;
        memmove(frame + kept, frame + i + 1, code - 1u);
        kept += code - 1u;
        i += code;
        if (i < size && code < 0xFF)
            frame[kept++] = 0;
    }
    return kept;
}

static int hex_byte(const uint8_t *digits)
{
    const char text[] = {(char)digits[0], (char)digits[1], 0};

    return isxdigit(digits[0]) && isxdigit(digits[1]) ? (int)strtol(text, NULL, 16) : -1;
}

static size_t undo_hex(uint8_t *frame, size_t size)
{
    static const char marks[] = "\x02\x03\r\n #$*:;~";
    size_t start = 0, end = size;

    while (end && memchr(marks, frame[end - 1], sizeof marks - 1))
        end--;
    while (start < end && memchr(marks, frame[start], sizeof marks - 1))
        start++;
    for (size_t i = start; i < end; i += 2)
        if (i + 1 == end || hex_byte(frame + i) < 0)
            return size; /* it is in bytes already */
    for (size_t i = start; i < end; i += 2)
        frame[(i - start) / 2] = (uint8_t)hex_byte(frame + i);
    return (end - start) / 2;
}

static size_t undo_padding(uint8_t *frame, size_t size, uint8_t bits)
{
    for (size_t i = size; i--;)
        frame[i] = (uint8_t)((i ? frame[i - 1] << (8 - bits) : 0) | frame[i] >> bits);
    return size;
}

static size_t undo_line_end(uint8_t *frame, size_t size)
{
    while (size && (frame[size - 1] == '\r' || frame[size - 1] == '\n'))
        size--;
    return size;
}
