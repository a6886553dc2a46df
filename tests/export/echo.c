/* A port on the terminal argv[1], which sends each payload back. argv[2] is its seed. */
#define _POSIX_C_SOURCE 200809L
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "codec.h"

static int read_byte(void *terminal)
{
    struct pollfd wanted = {*(int *)terminal, POLLIN, 0};
    uint8_t byte;

    return poll(&wanted, 1, 1) > 0 && read(wanted.fd, &byte, 1) == 1 ? byte : -1;
}

static void write_bytes(void *terminal, const uint8_t *bytes, size_t size)
{
    if (write(*(int *)terminal, bytes, size) != (ssize_t)size)
        exit(3);
}

static uint32_t milliseconds(void *terminal)
{
    struct timespec now;

    (void)terminal;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

int main(int count, char **arguments)
{
    int terminal = count == 3 ? open(arguments[1], O_RDWR | O_NOCTTY) : -1;
    const codec_uart uart = {read_byte, write_bytes, milliseconds, &terminal};
    uint8_t payload[CODEC_MAX_BYTES];
    codec_port port;

    codec_open(&port, &uart, atoi(arguments[2]));
    port.ack_ms = 30;
    for (;;) {
        const int size = codec_receive(&port, payload);

        if (size >= 0) {
            printf("%d\n", codec_send(&port, payload, size));
            fflush(stdout);
        }
    }
}
