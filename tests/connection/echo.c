/* A connection on the terminal argv[1], which sends each message back. It ends with its input. */
#define _POSIX_C_SOURCE 200809L
#include <fcntl.h>
#include <poll.h>
#include <time.h>
#include <unistd.h>

#include "codec.h"

static uint32_t now(void)
{
    struct timespec time;

    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * 1000 + time.tv_nsec / 1000000;
}

int main(int count, char **arguments)
{
    static codec_connection c;
    static uint8_t message[CODEC_MAX_BYTES], bytes[256];
    const int terminal = count == 2 ? open(arguments[1], O_RDWR | O_NOCTTY) : -1;
    struct pollfd wanted[] = {{terminal, POLLIN, 0}, {STDIN_FILENO, POLLIN, 0}};
    int held = -1; /* the size of a message that the window has no room for yet */

    codec_init(&c, 115200, 1);
    while (terminal >= 0 && !wanted[1].revents) {
        ssize_t size = wanted[0].revents ? read(terminal, bytes, sizeof bytes) : 0;

        if (size < 0)
            return 1;
        codec_input(&c, bytes, size, now());
        while ((held >= 0 || (held = codec_receive(&c, message)) >= 0) &&
               codec_send(&c, message, held))
            held = -1;
        if (codec_take_error(&c))
            return 2;
        size = codec_output(&c, bytes, sizeof bytes, now());
        if (write(terminal, bytes, size) != size)
            return 1;
        poll(wanted, 2, (int)codec_wait_ms(&c, now())); /* CODEC_FOREVER is then -1 */
    }
    return terminal < 0;
}
