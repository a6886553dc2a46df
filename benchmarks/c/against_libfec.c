/* Decodes many words of RS(255,223), with an exported codec or with libfec. */
#include <fec.h>
#include <string.h>

#include "codec.h"

#define N 255
#define K 223

void by_export(uint8_t *messages, const uint8_t *words, size_t count)
{
    for (size_t i = 0; i < count; i++)
        codec_decode(messages + K * i, words + N * i, K);
}

/* With no `codec`, by its decoder for this one code, in which the parameters are constants. */
void by_libfec(uint8_t *messages, const uint8_t *words, size_t count, void *codec)
{
    for (size_t i = 0; i < count; i++) {
        uint8_t word[N];

        memcpy(word, words + N * i, N);
        if (codec)
            decode_rs_char(codec, word, NULL, 0);
        else
            decode_rs_8(word, NULL, 0, 0);
        memcpy(messages + K * i, word, K);
    }
}
