/* As much of Arduino's core as the class over Stream uses, for a test on the host. */
#include <stddef.h>
#include <stdint.h>

enum { LOW, HIGH, OUTPUT };

uint32_t millis();
void pinMode(int pin, int mode);
void digitalWrite(int pin, int level);

class Stream {
public:
    virtual int available() = 0;
    virtual int read() = 0;
    virtual int availableForWrite() = 0;
    virtual size_t write(const uint8_t *bytes, size_t size) = 0;
    virtual void flush() = 0;
};
