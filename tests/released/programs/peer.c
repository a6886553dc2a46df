/* peer.py for the exported C. VERSION is that of the export. */
#define _POSIX_C_SOURCE 200809L
#include <assert.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "codec.h"

static const size_t sizes[] = {0, 1, 17, 32};
static int terminal;
static codec_port port;
static uint8_t payload[CODEC_MAX_BYTES];

static int read_byte(void *context)
{
    struct pollfd wanted = {*(int *)context, POLLIN, 0};
    uint8_t byte;

    return poll(&wanted, 1, 1) > 0 && read(wanted.fd, &byte, 1) == 1 ? byte : -1;
}

static void write_bytes(void *context, const uint8_t *bytes, size_t size)
{
    if (write(*(int *)context, bytes, size) != (ssize_t)size)
        exit(3);
}

static uint32_t milliseconds(void *context)
{
    struct timespec now;

    (void)context;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static void start(uint32_t seed)
{
    const codec_uart uart = {read_byte, write_bytes, milliseconds, &terminal};

    codec_open(&port, &uart, seed);
    port.retries = atoi(getenv("PEER_RETRIES"));
    port.ack_ms = 20;
}

static size_t receive(void)
{
    int size;

    while ((size = codec_receive(&port, payload)) < 0)
        continue;
    return size;
}

static void echo(void)
{
    start(1);
    for (;;)
        assert(codec_send(&port, payload, receive()) != CODEC_NOT_SENT);
}

static void call(void)
{
    for (unsigned first = 0; first <= 100; first += 100) {
        start(2 + first);
        for (size_t n = 0; n < sizeof sizes / sizeof *sizes; n++) {
            for (size_t i = 0; i < sizes[n]; i++)
                payload[i] = first + i;
            assert(codec_send(&port, payload, sizes[n]) == CODEC_SENT);
            for (size_t i = 0, size = receive(); i < size; i++)
                printf("%02x", payload[i]);
            puts("");
        }
    }
}

int main(void)
{
    terminal = open(getenv("PEER_DEVICE"), O_RDWR | O_NOCTTY);
    puts(VERSION);
    fflush(stdout);
    if (strcmp(getenv("PEER_ROLE"), "echo") == 0)
        echo();
    call();
    return 0;
}
