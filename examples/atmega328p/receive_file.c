/* Takes a file from `picofec send-file` into flash. docs/formats/files.md has the messages. */
#include <avr/boot.h>
#include <avr/pgmspace.h>
#include <avr/wdt.h>
#include <string.h>
#include <util/atomic.h>

#include "board.h"

#define STORE 0x4000u   /* where the file goes: above this program, */
#define CAPACITY 0x3000u /* and below the boot section */
#define LINGER_MS 2000u

#if UPLINK_MAX_BYTES < 32
#error "This program needs an export with --max-bytes 32 or more"
#endif

enum { OFFER = 0xF6, DATA = 0xF7, START = 0xF9, DONE = 0xFA, ABORT = 0xFB };

/* An AVR is little-endian and has no padding, so this is how an OFFER starts. */
typedef struct {
    uint8_t kind, has_more;
    uint64_t size;
} offer;

static uplink_connection connection;
static enum { WAITING, RECEIVING, STORED } state;
static uint16_t file_size, received;
static uint8_t page[SPM_PAGESIZE];

/* Only the boot section can write flash. The rest, with the handlers, is unreadable meanwhile. */
BOOTLOADER_SECTION __attribute__((noinline)) static void write_page(uint16_t address)
{
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
        boot_page_erase(address);
        boot_spm_busy_wait();
        for (uint8_t i = 0; i < SPM_PAGESIZE; i += 2)
            boot_page_fill(address + i, page[i] | (uint16_t)page[i + 1] << 8);
        boot_page_write(address);
        boot_spm_busy_wait();
        boot_rww_enable();
    }
}

/* The sender waits for the answers, so the window has room for each. */
static void answer(uint8_t kind, const void *rest, size_t size)
{
    uint8_t message[UPLINK_MAX_BYTES] = {kind};

    memcpy(message + 1, rest, size);
    uplink_send(&connection, message, 1 + size);
}

static void refuse(const char *reason)
{
    state = WAITING;
    answer(ABORT, reason, strlen(reason));
}

static void take_offer(const offer *file)
{
    const uint64_t offset = 0;

    if (file->has_more) {
        refuse("send one file only");
    } else if (file->size > CAPACITY) {
        refuse("the file is too large");
    } else {
        state = RECEIVING;
        file_size = (uint16_t)file->size;
        received = 0;
        answer(START, &offset, sizeof offset);
    }
}

static void take_byte(uint8_t byte)
{
    const uint16_t place = received % SPM_PAGESIZE, address = STORE + received - place;

    if (place == 0)
        memset(page, 0xFF, sizeof page);
    page[place] = byte;
    if (++received == file_size || place == SPM_PAGESIZE - 1) {
        write_page(address);
        if (memcmp_P(page, (const void *)address, sizeof page) != 0)
            refuse("the flash has failed");
    }
}

static void take_message(const uint8_t *message, int size)
{
    if (size >= (int)sizeof(offer) && message[0] == OFFER)
        take_offer((const offer *)message);
    else if (size > 0 && message[0] == DATA)
        for (int i = 1; i < size && state == RECEIVING && received < file_size; i++)
            take_byte(message[i]);
    if (state == RECEIVING && received == file_size) {
        state = STORED;
        answer(DONE, "", 0);
    }
}

int main(void)
{
    uint8_t message[UPLINK_MAX_BYTES];
    uint32_t heard_at = 0;
    int size;

    board_init();
    uplink_init(&connection, BAUD, board_seed());
    /* It lingers, because the sender may still lack the acknowledgement of its last bytes. */
    while (state != STORED || !uplink_is_flushed(&connection) ||
           board_now_ms() - heard_at < LINGER_MS) {
        if (board_input(&connection))
            heard_at = board_now_ms();
        do {
            size = uplink_receive(&connection, message);
            /* A new sender must not get the answer to an old one. It starts with an offer. */
            if (!uplink_take_error(&connection))
                take_message(message, size);
        } while (size >= 0);
        board_output(&connection);
        board_sleep(uplink_wait_ms(&connection, board_now_ms()));
    }
    wdt_disable();
    return 0; /* a bootloader would now start what it has received */
}
