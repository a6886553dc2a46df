/* Sends each message back. */
#include "board.h"

static uplink_connection connection;

/* A message waits here while the window is full. No more are read, so the peer has to slow down. */
static void echo(void)
{
    static uint8_t message[UPLINK_MAX_BYTES];
    static int size = -1;

    for (;;) {
        if (size < 0)
            size = uplink_receive(&connection, message);
        if (uplink_take_error(&connection))
            size = -1; /* whoever sent it has gone */
        if (size < 0 || !uplink_send(&connection, message, (size_t)size))
            return;
        size = -1;
    }
}

int main(void)
{
    board_init();
    uplink_init(&connection, BAUD, board_seed());
    for (;;) {
        board_input(&connection);
        echo();
        board_output(&connection);
        board_sleep(uplink_wait_ms(&connection, board_now_ms()));
    }
}
