// Sends each message back. %signature%.
// For an Uno, export with --small --max-bytes 32.
#include <name_stream.h>

const uint32_t BAUD_RATE = 38400;
const uint32_t SERIAL_NUMBER = 1;  // give each board its own

name_stream peer(Serial);
uint8_t payload[NAME_MAX_BYTES];
int held = -1;  // the size of a message that waits for room

// It must differ at each start. Leave A0 open, or use a count of boots or a random generator.
uint32_t seed() {
  uint32_t noise = SERIAL_NUMBER;
  for (int i = 0; i < 64; i++) noise = 31 * noise + analogRead(A0);
  return noise;
}

void setup() {
  Serial.begin(BAUD_RATE);
  peer.begin(BAUD_RATE, seed());
}

void loop() {
  peer.poll();
  if (held < 0) held = peer.receive(payload);
  if (peer.error()) held = -1;  // its sender is gone, or would not take it back
  if (held >= 0 && peer.send(payload, held)) held = -1;
}
