/* ---- The CRC --------------------------------------------------------------------------------- */

#define CRC_SIZE 4u

/* XORs zlib's CRC-32 of some bytes into four others, low byte first. */
static void xor_crc(uint8_t *to, const uint8_t *bytes, unsigned size)
{
    uint32_t crc = 0xFFFFFFFFul;

    while (size--) {
        crc ^= *bytes++;
        for (uint8_t bit = 0; bit < 8; bit++)
            crc = crc & 1 ? crc >> 1 ^ 0xEDB88320u : crc >> 1;
    }
    for (uint8_t i = 0; i < CRC_SIZE; i++, crc >>= 8)
        to[i] = (uint8_t)(to[i] ^ ~crc);
}
