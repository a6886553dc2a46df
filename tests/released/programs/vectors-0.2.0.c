/* A user's test of a codec with the vectors of 0.2.0: every macro, array and member. */
#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "codec.h"
#include "codec_vectors.h"

int main(void)
{
    uint8_t out[CODEC_MAX_PACKET];
    int guaranteed = 0, statuses = 0;

    for (size_t i = 0; i < CODEC_VECTOR_COUNT; i++) {
        const codec_vector *it = &codec_vectors[i];
        unsigned errors = 0;

        assert(codec_encode(out, it->message, it->size) == it->word_size);
        assert(memcmp(out, it->codeword, it->word_size) == 0);
        for (size_t bit = 0; bit < 8 * it->word_size; bit++)
            errors += (it->codeword[bit / 8] ^ it->received[bit / 8]) >> bit % 8 & 1;
        assert(errors == it->errors);
        assert(codec_decode(out, it->received, it->size) == it->status);
        assert(memcmp(out, it->decoded, it->size) == 0);
        guaranteed |= it->guaranteed;
        statuses |= 1 << it->status;
    }
    for (size_t i = 0; i < CODEC_PACKET_VECTOR_COUNT; i++) {
        const codec_packet_vector *it = &codec_packet_vectors[i];

        assert(codec_pack(out, it->payload, it->size) == it->packet_size);
        assert(memcmp(out, it->packet, it->packet_size) == 0);
    }
    printf("some are guaranteed: %d\nall statuses occur: %d\n", guaranteed, statuses == 7);
    return 0;
}
