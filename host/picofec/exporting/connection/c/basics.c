/* ---- The format's constants, and the clock --------------------------------------------------- */

#if NAME_WINDOW < 64 || NAME_WINDOW > 32768 || (NAME_WINDOW & (NAME_WINDOW - 1))
#error "NAME_WINDOW is a power of two from 64 to 32768"
#elif NAME_MAX_BYTES > 16383 || NAME_MAX_BYTES + (NAME_MAX_BYTES < 128 ? 1 : 2) > NAME_WINDOW
#error "NAME_MAX_BYTES is at most 16383, and must fit NAME_WINDOW with a byte or two of length"
#elif NAME_MAX_CHECKS > 136 || NAME_TIMEOUT_MS < 3000 || NAME_TIMEOUT_MS > 60000
#error "NAME_MAX_CHECKS is at most 136, and NAME_TIMEOUT_MS from 3000 to 60000"
#elif NAME_ADDRESSES && !NAME_HALF_DUPLEX
#error "NAME_ADDRESSES needs NAME_HALF_DUPLEX"
#endif

/* Sizes in bytes. */
#define HEADER_SIZE 5u
#define CONTROL_SIZE 2u
#define LEAST_BODY 64u     /* that every end takes */
#define LONGEST_CODED 255u /* body */
#define REPAIR_CHECKS 8u   /* the fewest with which a lost or inserted byte can be found */
#define CONTROL_CHECKS 12 /* of an ACK or a probe, as a rule */

/* The control word. */
#define KIND 0xC000u
#define HELLO 0x0000u
#define DATA 0x4000u
#define ACK 0x8000u
#define POLL 0x2000u
#define MORE 0x1000u
#define MISSED 0x0800u
#define ADDRESSED 0x0400u
#define NUMBER 0x03FFu

#define OFFSET 0xFFFFu /* the bits of a stream offset that are sent */

/* Where a HELLO has its fields, behind its sender's identity. */
enum { KNOWN_PEER = 4, MESSAGE = 8, WINDOW = 12, BODY = 14, RATE = 16, CHECKS = 18, FLAGS = 19 };

/* The same for an ACK's report, which follows its offset and its room. */
enum { ERRORS = 0, SLIPS = 2, FAILURES = 3, WORST = 4, BITMAP = 5 };

/* A code is an index into this. */
static const uint8_t checks_of[] = {0, 2, 4, 8, 12, 16, 24, 36, 48, 60, 80, 104, 136};

#define NEVER (~0u)

/* Each timer counts down to 0, and stays there. */
enum {
    GIVE_UP_TIMER,
    ASK_TIMER,  /* until a HELLO or a probe is due */
    BUSY_TIMER, /* until all that has been written is on the line */
    TURN_TIMER, /* until a turn may begin */
    JAM_TIMER   /* until bytes with no packet among them are taken for noise */
};

#if NAME_STATISTICS
#define TALLY(c, change) ((c)->stats.change)
#else
#define TALLY(c, change) ((void)0)
#endif

/* An AVR has few pointer registers. Inlined, these functions would cost it more flash and stack. */
#if defined(__AVR__) && defined(__GNUC__)
#define APART __attribute__((noinline))
#else
#define APART
#endif

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

static unsigned lesser(unsigned a, unsigned b)
{
    return a < b ? a : b;
}

static unsigned greater(unsigned a, unsigned b)
{
    return a > b ? a : b;
}

/* a - b, or 0 if that is negative. */
static unsigned excess(unsigned a, unsigned b)
{
    return a > b ? a - b : 0;
}

static unsigned get16(const uint8_t *bytes)
{
    return bytes[0] | (unsigned)bytes[1] << 8;
}

static void set16(uint8_t *bytes, unsigned value)
{
    bytes[0] = (uint8_t)value;
    bytes[1] = (uint8_t)(value >> 8);
}

/* A bitmap has a bit for each byte of a ring. */
static bool is_marked(const uint8_t *bitmap, unsigned offset)
{
    return bitmap[offset % NAME_WINDOW / 8] >> offset % 8 & 1;
}

static void mark(uint8_t *bitmap, unsigned offset, bool value)
{
    uint8_t *byte = &bitmap[offset % NAME_WINDOW / 8];
    const unsigned bit = 1u << offset % 8;

    *byte = (uint8_t)(value ? *byte | bit : *byte & ~bit);
}

static bool takes_turns(const name_connection *c)
{
    return NAME_HALF_DUPLEX && c->turns.is_on;
}

static bool is_on_bus(const name_connection *c)
{
    return NAME_ADDRESSES && c->turns.is_bus;
}

static bool needs_peer(const name_connection *c)
{
    return !c->session.has_ended && (c->keeps_alive || c->sender.base != c->sender.end);
}

static uint8_t code_up_to(unsigned checks)
{
    uint8_t code = (uint8_t)(NAME_MAX_CHECKS ? COUNT_OF(checks_of) - 1 : 0);

    while (code && checks_of[code] > lesser(checks, NAME_MAX_CHECKS))
        code--;
    return code;
}

/* The bytes of a body of DATA that are neither data nor checks. */
static unsigned overhead(const name_connection *c)
{
    return CONTROL_SIZE + (is_on_bus(c) ? 2u : 0u) + 2 + CRC_SIZE;
}

static APART unsigned airtime(const name_connection *c, unsigned size)
{
    return c->rate ? (unsigned)((uint32_t)size * 1000 / c->rate) : 0;
}

/* Fractions of a millisecond add up. Left out, they would fill a wide window's worth of queue. */
static void occupy_line(name_connection *c, unsigned size)
{
    c->timers[BUSY_TIMER] += airtime(c, size);
    if (NAME_WINDOW > 256 && c->rate) {
        c->fraction += (uint32_t)size * 1000 % c->rate;
        c->timers[BUSY_TIMER] += c->fraction >= c->rate;
        c->fraction %= c->rate;
    }
}

/* A long pause between two calls counts only as a short silence: the peer was not asked in it. */
#define LONGEST_PAUSE_MS (NAME_TIMEOUT_MS / 16u)

static void run_timers(name_connection *c, unsigned now)
{
    const unsigned elapsed = now - c->now;

    c->now = now;
    for (uint8_t i = 0; i < COUNT_OF(c->timers); i++)
        c->timers[i] =
            excess(c->timers[i], i == GIVE_UP_TIMER ? lesser(elapsed, LONGEST_PAUSE_MS) : elapsed);
    if (!needs_peer(c))
        c->timers[GIVE_UP_TIMER] = NAME_TIMEOUT_MS;
}
