/* ---- Private: it is here only so that you can allocate the structs --------------------------- */

typedef struct {
    uint16_t size;                    /* 0 if it is empty */
    bool is_due;                      /* its payload waits to be taken */
    uint8_t bytes[NAME_MAX_DATAGRAM]; /* a datagram, and then zeros */
} name_slot;

struct name_encoder {
    name_slot slots[NAME_K];
    uint16_t first;
    uint8_t count, taken; /* the group's payloads, and its datagrams that have gone */
    bool is_ended;
};

typedef struct {
    uint32_t age; /* the groups that have begun since */
    uint16_t first;
    uint8_t size;            /* its payloads, as far as they are known. 0 if it is not in use */
    bool is_ours;            /* a lone parity datagram may be anyone's */
    name_slot slots[NAME_N]; /* the parity starts at NAME_K, whatever the size */
} name_group;

struct name_decoder {
    name_counts counts; /* here `lost` includes what is awaited, and `foreign` no kept group */
    uint16_t end;       /* the number after the last payload that is known of */
    uint16_t oldest;    /* in the history */
    uint8_t due;        /* payloads: that of `arrived`, and then those of the `latest` group */
    uint8_t latest;
    name_slot arrived;
    uint32_t history[NAME_HISTORY];
    name_group groups[NAME_GROUPS];
};
