/*
 * name.h: picofec's erasure code in C99, for blocks and for datagrams that are lost whole.
 *
 *     name_encoder_put(&e, payload, size);
 *     for (int n; (n = name_encoder_take(&e, datagram)) >= 0;) ... send n bytes
 *
 *     name_decoder_feed(&d, datagram, size);
 *     for (int n; (n = name_decoder_take(&d, payload)) >= 0;) ... use n bytes
 *
 * No call waits, and there is no heap and no global state. Calls on one struct must not overlap.
 */
#ifndef NAME_H_INCLUDED
#define NAME_H_INCLUDED

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "name_settings.h"

#ifdef __cplusplus
extern "C" {
#endif

/* A call that does not return NAME_OK has changed nothing. */
typedef enum {
    NAME_OK,
    NAME_BAD_ARGUMENT, /* not 1 <= k <= n <= 256, or a pointer that is needed is NULL */
    NAME_TOO_FEW,      /* fewer than k blocks are present */
    NAME_TOO_LONG,     /* the payload has more than NAME_MAX_BYTES */
    NAME_BUSY          /* first take what is waiting */
} name_result;

/*
 * `blocks` points to n buffers of `size` bytes, which do not overlap. The settings do not bound k,
 * n or size. Encoding writes all but the first k, with the same bytes as zfec. Decoding writes
 * those of the first k that are not present. A later one that is not present may be NULL.
 */
name_result name_encode_blocks(unsigned k, unsigned n, uint8_t *const blocks[], size_t size);
name_result name_decode_blocks(unsigned k, unsigned n, uint8_t *const blocks[], size_t size,
                               const bool is_present[]);

#define NAME_MAX_DATAGRAM (NAME_MAX_BYTES + 4)

typedef struct name_encoder name_encoder;
typedef struct name_decoder name_decoder;

/* `start` must be random at each start, or the receiver may take new payloads for duplicates. */
void name_encoder_init(name_encoder *e, uint16_t start);

/* Queues a copy of a payload. After a group ends, it is NAME_BUSY until the group is taken. */
name_result name_encoder_put(name_encoder *e, const uint8_t *payload, size_t size);

/* Ends the group early, so that its parity can be taken. Call it when no payload follows soon. */
void name_encoder_flush(name_encoder *e);

/* Writes the next datagram, of up to NAME_MAX_DATAGRAM bytes, and returns its size, or -1. */
int name_encoder_take(name_encoder *e, uint8_t *datagram);

void name_decoder_init(name_decoder *d);

/* Takes in a datagram of any size. It is NAME_BUSY until the last one's payloads are taken. */
name_result name_decoder_feed(name_decoder *d, const uint8_t *datagram, size_t size);

/* Writes the next payload, of up to NAME_MAX_BYTES, and returns its size. -1 if there is none. */
int name_decoder_take(name_decoder *d, uint8_t *payload);

/* Stops waiting for what is missing, so that `lost` counts it all. */
void name_decoder_finish(name_decoder *d);

typedef struct {
    uint32_t delivered, rebuilt; /* payloads: all, and those among them that parity restored */
    uint32_t lost;               /* payloads that are no longer waited for */
    uint32_t duplicates;         /* datagrams */
    uint32_t foreign;            /* datagrams that fit no group, or fail their check */
    uint32_t oversized;          /* datagrams beyond NAME_MAX_BYTES, NAME_K or NAME_N */
} name_counts;

name_counts name_decoder_counts(const name_decoder *d);

#include "state.h"

#ifdef __cplusplus
}
#endif

#endif
