// As much of an Arduino as the sketch needs to run on the host, where a test works it by ctypes.
#pragma once
#include <stdint.h>
#include <string.h>

#define NUM_DIGITAL_PINS 20
enum { LOW, HIGH };
enum { INPUT, OUTPUT, INPUT_PULLUP };

extern "C" {
uint8_t pin_mode[NUM_DIGITAL_PINS], pin_latch[NUM_DIGITAL_PINS], pin_grounded[NUM_DIGITAL_PINS];
uint32_t clock_ms;
}

inline uint32_t millis() { return clock_ms; }
inline void delayMicroseconds(unsigned) {}
inline void pinMode(uint8_t pin, uint8_t mode) { pin_mode[pin] = mode; }
inline void digitalWrite(uint8_t pin, uint8_t level) { pin_latch[pin] = level; }

// A floating pin reads low, the worse way: it looks like a made contact.
inline int digitalRead(uint8_t pin) {
  if (pin_grounded[pin] || pin_mode[pin] == INPUT) return LOW;
  return pin_mode[pin] == OUTPUT ? pin_latch[pin] : (uint8_t)HIGH;
}

struct {
  const uint8_t *in;
  uint8_t *out;
  int waiting, written;
  void begin(long) {}
  int available() { return waiting; }
  int read() { waiting--; return *in++; }
  void write(uint8_t byte) { out[written++] = byte; }
} Serial;

void loop();

extern "C" int exchange(const uint8_t *in, int length, uint8_t *out) {
  Serial.in = in, Serial.waiting = length, Serial.out = out, Serial.written = 0;
  do loop(); while (Serial.waiting);
  return Serial.written;
}
