/* two_ends BUFFER IS_RS485: two codec_streams exchange messages, at a byte in each millisecond. */
#include <cassert>
#include <cstdlib>
#include <deque>

#include "codec_stream.h"

static const int MESSAGES = 40;
static uint32_t now;
static bool is_output[2], is_high[2], is_rs485;
static size_t buffer; /* 0 for a Stream that has none, and waits in write() */

uint32_t millis() { return now; }
void pinMode(int pin, int mode) { is_output[pin] = mode == OUTPUT; }
void digitalWrite(int pin, int level) { is_high[pin] = level == HIGH; }

struct Uart : Stream {
    std::deque<uint8_t> received, queued, shifting;
    Uart *far;
    int pin;

    int available() override { return int(received.size()); }
    int availableForWrite() override { return buffer ? int(buffer - queued.size()) : 0; }

    int read() override
    {
        const int byte = received.at(0);

        received.pop_front();
        return byte;
    }

    size_t write(const uint8_t *bytes, size_t size) override
    {
        queued.insert(queued.end(), bytes, bytes + size);
        assert(queued.size() <= (buffer ? buffer : 1)); /* or it would have waited */
        return size;
    }

    void flush() override
    {
        assert(queued.empty()); /* or it would wait for more than the shift register */
        finish_byte();
    }

    void finish_byte()
    {
        if (shifting.empty())
            return;
        assert(!is_rs485 || (is_output[pin] && is_high[pin]));
        if (!is_high[far->pin]) /* a transceiver is deaf while it drives */
            far->received.push_back(shifting[0]);
        shifting.clear();
    }

    void tick()
    {
        finish_byte();
        if (!queued.empty()) {
            shifting.push_back(queued[0]);
            queued.pop_front();
        }
    }
};

int main(int, char **arguments)
{
    Uart uarts[2];
    codec_stream ends[2] = {codec_stream(uarts[0]), codec_stream(uarts[1])};
    int sent[2] = {}, arrived[2] = {};

    buffer = size_t(atoi(arguments[1]));
    is_rs485 = atoi(arguments[2]);
    for (uint8_t i = 0; i < 2; i++) {
        uarts[i].far = &uarts[1 - i];
        uarts[i].pin = i;
        is_rs485 ? ends[i].begin(9600, i, i) : ends[i].begin(9600, i);
    }
    for (now = 0; now < 20000; now++)
        for (int i = 0; i < 2; i++) {
            int message[CODEC_MAX_BYTES / sizeof(int)] = {sent[i]};

            if (sent[i] < MESSAGES && ends[i].send(message, sizeof message))
                sent[i]++;
            uarts[i].tick();
            ends[i].poll();
            while (ends[i].receive(message) >= 0)
                assert(message[0] == arrived[i]++);
            assert(!ends[i].error());
        }
    for (int i = 0; i < 2; i++)
        assert(arrived[i] == MESSAGES && ends[i].flushed() && !is_high[i]);
}
