/* name.c: see name.h. It speaks version 1 of picofec's datagrams. */
#include "name.h"

#include <string.h>

#if NAME_K < 1 || NAME_K > 64 || NAME_N < NAME_K || NAME_N > NAME_K + 63
#error "NAME_K is from 1 to 64, and NAME_N from NAME_K to NAME_K + 63"
#elif NAME_MAX_BYTES < 1 || NAME_MAX_BYTES > 16383
#error "NAME_MAX_BYTES is from 1 to 16383"
#elif NAME_GROUPS < 1 || NAME_GROUPS > 255 || NAME_HISTORY < 1 || NAME_HISTORY > 1024
#error "NAME_GROUPS is from 1 to 255, and NAME_HISTORY from 1 to 1024"
#endif

typedef struct {
    uint8_t exp[NAME_TABLES ? 255 : 1], log[NAME_TABLES ? 256 : 1];
} name_coder;

#include "../../common/crc.c"
#include "../../common/field.c"
#include "blocks.c"
#include "datagram.c"
#include "encoder.c"
#include "decoder.c"
