/*
 * codec.h: an error control codec in C99. It needs no heap and no static variables.
 *
 * Code: rs:27,21
 *
 * Bits count from the top of the first byte. No buffer may be NULL, and those of a call must
 * not overlap.
 *
 * Written by picofec 0.2.0, under the MIT licence:
 *   picofec export --code rs:27,21 --name codec --max-bytes 32 --packets --retries 3
 */
#ifndef CODEC_H_INCLUDED
#define CODEC_H_INCLUDED

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define CODEC_MAX_BYTES 32u /* in a message or a payload */
#define CODEC_MAX_WORD 44u /* bytes in the codeword of such a message */
#define CODEC_MAX_PACKET 56u /* bytes in a packet */

/* Bytes of stack with -Os, for any call but the self-test, without those of your codec_uart. */
#ifdef __AVR__
#define CODEC_MAX_STACK 407u
#else
#define CODEC_MAX_STACK 695u /* on a Cortex-M */
#endif

/* A codec_port takes up to 270 bytes more on either. */

enum {
    CODEC_CLEAN = 0,
    CODEC_CORRECTED = 1,
    CODEC_DETECTED = 2 /* damaged beyond repair: do not trust the message */
};

/* The bytes in the codeword of a message of `size` bytes; 0 beyond CODEC_MAX_BYTES. */
size_t codec_word_size(size_t size);

/* Writes the codeword of a message of `size` bytes, and returns codec_word_size(size). */
size_t codec_encode(uint8_t *word, const uint8_t *message, size_t size);

/*
 * Reads the codeword of a message of `size` bytes, writes that message, and returns one of the
 * statuses above. What cannot be repaired is left as it was received. Beyond CODEC_MAX_BYTES, it
 * writes nothing and returns CODEC_DETECTED.
 */
int codec_decode(uint8_t *message, const uint8_t *word, size_t size);

/* These size the framer, and are of no other use. */
#define CODEC_FRAMER_PAYLOAD 37u
#define CODEC_FRAMER_BODY 53u
#define CODEC_FRAMER_TRIES 8u

/* A place where a packet may end. */
typedef struct {
    uint16_t wait; /* bytes until then; 0 if there is none */
    uint16_t length;
} codec_try;

/* Finds packets in a stream that flips, loses and inserts bytes. All zeros is a fresh one. */
typedef struct {
    unsigned received;  /* good packets */
    unsigned corrected; /* those of them that the code has repaired */
    unsigned damaged;   /* headers that no good packet followed */

    /* Private: */
    uint32_t sync, field; /* the last eight bytes */
    uint16_t now;         /* where in the ring the next byte goes */
    uint16_t age;         /* bytes since the boundary, where a packet starts or should */
    uint16_t usual;       /* 1 more than the length of the last payload; 0 before the first */
    bool sure;            /* a header that leaves no doubt stands at the boundary */
    bool numbered;        /* the last packet belongs to acknowledged delivery */
    uint8_t oldest;       /* of the tries */
    codec_try tries[CODEC_FRAMER_TRIES];
    uint8_t ring[CODEC_FRAMER_BODY + 8]; /* a body, and the header after it */

    uint8_t payload[CODEC_FRAMER_PAYLOAD + 4]; /* yours to read: see codec_feed(). Its CRC follows */
} codec_framer;

/* Writes the packet for a payload, and returns its size; 0 beyond CODEC_MAX_BYTES. */
size_t codec_pack(uint8_t *packet, const uint8_t *payload, size_t size);

/* Makes a framer fresh. A static one needs no such call. */
void codec_reset(codec_framer *framer);

/*
 * Takes the next byte from the line. If that completes a packet, it returns the size of the
 * payload, which is in framer->payload until the next call. Otherwise it returns -1.
 */
int codec_feed(codec_framer *framer, uint8_t byte);

/* How a port reaches the line and the clock. Each function is given `context`. */
typedef struct {
    int (*read)(void *context); /* the next byte, or -1 at once if there is none */
    void (*write)(void *context, const uint8_t *bytes, size_t size);
    uint32_t (*milliseconds)(void *context);
    void *context;
} codec_uart;

/* Packets with acknowledgements: each payload arrives once and in order. */
typedef struct {
    unsigned retries; /* 3 at first. With 0, a packet is sent once and may be lost */
    uint32_t ack_ms;  /* 200 at first. It must cover a packet's way there and back */
    unsigned dropped; /* unacknowledged payloads that came while one was waiting */
    codec_framer framer;

    /* The rest is private. */
    codec_uart uart;
    uint32_t random;
    uint32_t expected, taken, refused;       /* numbers of what comes in */
    uint32_t next, awaited, acknowledged_ms; /* and of what goes out */
    uint8_t answer;                          /* the kind of that to `awaited` */
    bool in_step;                            /* the other end expects `next` */
    int waiting;                             /* the size of the payload in the inbox, or -1 */
    uint8_t inbox[CODEC_MAX_BYTES];
} codec_port;

enum {
    CODEC_SENT = 0,     /* with retries: the other end has it */
    CODEC_NOT_SENT = 1, /* it has not arrived, and can be sent again */
    CODEC_IN_DOUBT = 2  /* it may have arrived: no answer came, or the other end restarted */
};

/*
 * Starts a port. `seed` must differ from one start to the next, as noise or a count of boots does.
 * Otherwise a payload that is repeated across a restart may arrive twice.
 */
void codec_open(codec_port *port, const codec_uart *uart, uint32_t seed);

/* Sends a payload, waits for its acknowledgement, and returns one of the outcomes above. */
int codec_send(codec_port *port, const uint8_t *payload, size_t size);

/*
 * Writes the next payload, of up to CODEC_MAX_BYTES, and returns its size; or -1 at once if none has
 * come. A port reads and answers only during its calls, so call this often.
 */
int codec_receive(codec_port *port, uint8_t *payload);

#ifndef CODEC_NO_SELFTEST
/* Checks this build against known answers. Returns 0 if all is well, else the failed step. */
int codec_selftest(void);
#endif

#ifdef __cplusplus
}
#endif

#endif
