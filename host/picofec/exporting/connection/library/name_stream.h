/* name_stream.h: a connection over an Arduino Stream. %signature%, under the MIT licence. */
#ifndef NAME_STREAM_H_INCLUDED
#define NAME_STREAM_H_INCLUDED

#include <Arduino.h>

#include "name.h"

#if defined(__AVR__) && defined(RAMSTART)
static_assert(sizeof(name_connection) + 448 <= RAMEND - RAMSTART + 1, /* for Serial and the stack */
              "This chip has too little RAM. Export again with --small --max-bytes 32.");
#endif

/* name.h says more about each call. */
class name_stream {
public:
    name_connection connection; /* for the other calls of name.h */

    explicit name_stream(Stream &stream) : line(stream) {}

    /* Open the Stream first. `seed` must differ from the peer's, and at each start. */
    void begin(uint32_t baud, uint32_t seed) { name_init(&connection, baud, seed); }

#if NAME_HALF_DUPLEX
    /* For RS-485. It takes turns, and `driver_pin` is high while it sends. */
    void begin(uint32_t baud, uint32_t seed, uint8_t driver_pin)
    {
        begin(baud, seed);
        name_set_half_duplex(&connection);
        pin = driver_pin;
        digitalWrite(pin, LOW);
        pinMode(pin, OUTPUT);
    }
#else
    void begin(uint32_t, uint32_t, uint8_t) = delete; /* export with --include half-duplex */
#endif

    /* Moves bytes both ways. Call it before the Stream's receive buffer can fill. */
    void poll()
    {
        read();
        write();
    }

    bool send(const void *payload, size_t size)
    {
        return name_send(&connection, static_cast<const uint8_t *>(payload), size);
    }

    /* `payload` has room for NAME_MAX_BYTES. Returns the size, or -1 if there is no message. */
    int receive(void *payload) { return name_receive(&connection, static_cast<uint8_t *>(payload)); }

    name_error error() { return name_take_error(&connection); }
    bool flushed() const { return name_is_flushed(&connection); }

private:
    Stream &line;
    int capacity = 0; /* the most room for writing that it has reported */
    int pin = -1;
    bool is_driving = false;

    void read()
    {
        for (int waiting = line.available(); waiting > 0; waiting--) {
            const uint8_t got = static_cast<uint8_t>(line.read());

            name_input(&connection, &got, 1, millis());
        }
    }

    /* A Stream that has never reported room cannot tell. It gets one byte, and may wait for that. */
    void write()
    {
        const int room = line.availableForWrite();
        uint8_t bytes[32];

        if (room > capacity)
            capacity = room;
        size_t left = capacity ? static_cast<size_t>(room) : 1;
        bool is_idle = room == capacity;
        do {
            const size_t most = left < sizeof bytes ? left : sizeof bytes;
            const size_t size = name_output(&connection, bytes, most, millis());

            if (!size)
                break;
            drive(true);
            line.write(bytes, size);
            left -= size;
            is_idle = false;
        } while (left);
        if (is_idle)
            drive(false);
    }

    void drive(bool is_on)
    {
        if (!NAME_HALF_DUPLEX || pin < 0 || is_on == is_driving)
            return;
        if (!is_on)
            line.flush(); /* the buffer is empty, so this waits only for what the UART holds */
        digitalWrite(pin, is_on ? HIGH : LOW);
        is_driving = is_on;
    }
};

#endif
