/* ---- Private: it is here only so that you can allocate a connection -------------------------- */

/* The longest body of a packet. Without correction, a truncated one swallows so many bytes. */
#if NAME_MAX_CHECKS == 0 || NAME_WINDOW < 256
#define NAME_BODY 64u
#elif NAME_WINDOW < 4096
#define NAME_BODY (NAME_WINDOW < 512 ? 128u : 255u)
#else
#define NAME_BODY 1023u
#endif

/* An array that its feature does not need shrinks to one item. */
#define NAME_IF(feature, items) ((feature) ? (items) : 1)

typedef struct {
    uint8_t syndromes[NAME_IF(NAME_MAX_CHECKS, NAME_MAX_CHECKS)];
    uint8_t locator[NAME_MAX_CHECKS + 1], spare[NAME_MAX_CHECKS + 1];
#if NAME_TABLES
    uint8_t exp[255], log[256];
#endif
} name_coder;

/* A body that a header has announced. `end` is 0 if there is none. */
typedef struct {
    unsigned start, end;
    uint8_t checks;
    bool is_credible;
} name_candidate;

typedef struct {
    name_candidate outer, inner;
    unsigned filled;         /* bytes of `raw` */
    unsigned size;           /* of the last good packet's content, which its tag follows */
    uint8_t corrected;       /* bytes of that packet */
    bool is_rough;           /* those were over a tenth */
    bool has_slipped;        /* it had lost or gained a byte */
    uint8_t failures, slips; /* damaged packets before it */
    uint32_t damaged;
    uint8_t recent[5];
    name_coder coder;
    uint8_t raw[NAME_BODY + 7], word[NAME_IF(NAME_MAX_CHECKS, NAME_BODY)];
} name_deframer;

typedef struct {
    unsigned read, offset; /* up to which the stream has been read, and has arrived */
    unsigned offered;      /* up to which the peer knows of room */
    unsigned number;       /* of the last packet */
    uint8_t report[5 + (NAME_WINDOW < 256 ? 2 : 8)]; /* the counts and the bitmap of an ACK */
    uint8_t ring[NAME_WINDOW];
    uint8_t held[NAME_IF(NAME_ADAPTIVE, NAME_WINDOW / 8)]; /* a bit for each byte beyond `offset` */
} name_receiver;

typedef struct {
    unsigned exposed, seen;       /* bytes that were sent, and that the peer has checked */
    unsigned errors, slips, lost; /* in sixteenths */
    unsigned error_rate;          /* in sixteenths of a byte in 256 */
    unsigned reported_errors;
    uint8_t reported_slips, reported_failures;
    uint8_t streak; /* of lost packets */
} name_tuner;

typedef struct {
    uint16_t number, start, size, sent_at;
    uint8_t code;
} name_flight;

typedef struct {
    unsigned base;     /* up to which the stream is acknowledged, */
    unsigned next;     /* where it goes on, */
    unsigned high;     /* up to which it has ever been sent, */
    unsigned end;      /* and has been queued */
    unsigned room;     /* that the peer has, from `base` on */
    unsigned longest;  /* message */
    unsigned unpolled; /* bytes since the last POLL */
    unsigned number;   /* of the next packet */
    unsigned unanswered, reminders; /* packets, and the last of them that only ask again */
    unsigned sent_at; /* when the packet before those was out */
    unsigned round_trip, timeout;
    uint8_t checks; /* of the last packet of data */
    unsigned flying;
    name_tuner tuner;
    name_flight flight[NAME_IF(NAME_ADAPTIVE, NAME_WINDOW / 64 + 3)];
    uint8_t ring[NAME_WINDOW];
    uint8_t due[NAME_IF(NAME_ADAPTIVE, NAME_WINDOW / 8)]; /* a bit for each byte to be sent */
} name_sender;

typedef struct {
    uint8_t peer[4]; /* its identity */
    unsigned own_tag;
    unsigned max_send, body; /* the limits of both ends together */
    uint8_t strongest;
    bool knows_peer, is_open, has_ended;
    bool owes_hello, owes_ack, owes_probe;
    bool has_waited; /* DATA that was due, for the last packet. It goes before another ACK */
    uint8_t stalls; /* answers since the last that acknowledged anything */
} name_session;

typedef struct {
    uint32_t own_rate;
    uint16_t stated_rate, random;
    unsigned guard, turn_ms; /* the pause before an answer, and what is left of this end's turn */
    uint8_t state, trial, polls;
    uint8_t junk; /* bytes since the last good packet, as far as they are worth counting */
    uint8_t address, peer;
    bool is_stated, is_on, is_bus; /* half duplex */
    bool is_holding, missed_opening, has_grown, has_shrunk;
} name_turns;

/* Small members come first, where an AVR reaches them in one instruction. */
struct name_connection {
    name_session session;
    uint8_t identity[4];
    uint32_t rate; /* bytes a second, or 0 */
    unsigned now, timers[5];
    unsigned packet_size, packet_written;
    uint8_t error;
    bool keeps_alive;
    name_sender sender;
    name_receiver receiver;
    name_deframer deframer;
    name_turns turns;
    uint32_t fraction; /* of a millisecond for which the line is busy, in parts of `rate` */
    uint8_t packet[5 + NAME_BODY];
#if NAME_STATISTICS
    name_stats stats;
#endif
};
