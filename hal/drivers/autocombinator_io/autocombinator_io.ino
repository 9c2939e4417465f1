// Autocombinator I/O: turns an Arduino into an I/O device with a watchdog.
//
// Upload it as it is. The rig file says what each pin does, so there is nothing here to edit.
// A contact joins its pin to ground. An output floats until it is first written, and during every
// reset, so give each relay driver a resistor that holds it off.
//
// At 115200 baud, 8N1, a frame is ':', its bytes in capital hexadecimal, and a line feed. The last
// two bytes are a CRC-16/CCITT-FALSE of the rest. Numbers are sent high byte first. A mask is nine
// bytes, with pin 0 as the lowest bit of the first.
//
//   request  'R' number(2) inputs(9)                              pull these pins up
//            'A' number(2) timeout_ms(2) falling(9) off_high(9)   arm the watchdog
//            'W' number(2) pins(9) high(9)                        write, and feed the watchdog
//   reply    'r', 'a' or 'w' number(2) version status levels(9)
//
// A write is obeyed only while the watchdog is armed, and only if its number comes after that of
// the last. So no old frame, still on its way, can bring back an output that has fallen.

#include <Arduino.h>

const uint8_t VERSION = 1;
const uint8_t MASK = 9;
const uint8_t LONGEST = 3 + 2 + 2 * MASK + 2;
const uint8_t FIRST_PIN = 2;  // 0 and 1 are the serial port.
const uint8_t PINS = NUM_DIGITAL_PINS < 8 * MASK ? NUM_DIGITAL_PINS : 8 * MASK;

const uint8_t ARMED = 0;
const uint8_t NEVER_ARMED = 1;
const uint8_t TRIPPED = 2;
const uint8_t NO_SUCH_PIN = 3;
const uint8_t OUT_OF_ORDER = 4;
const uint8_t NOT_UNDERSTOOD = 5;

uint8_t state = NEVER_ARMED;
uint16_t timeoutMs, lastNumber;
uint32_t fedAt;
uint8_t falling[MASK], offHigh[MASK], driven[MASK], pulledUp[MASK];

uint8_t frame[LONGEST];
uint8_t digits;
bool inFrame;

bool has(const uint8_t *mask, uint8_t pin) {
  return (mask[pin / 8] >> (pin % 8)) & 1;
}

void mark(uint8_t *mask, uint8_t pin, bool on) {
  uint8_t place = 1 << (pin % 8);
  mask[pin / 8] = on ? mask[pin / 8] | place : mask[pin / 8] & ~place;
}

bool allExist(const uint8_t *mask) {
  for (uint8_t pin = 0; pin < 8 * MASK; pin++) {
    if (has(mask, pin) && (pin < FIRST_PIN || pin >= PINS)) return false;
  }
  return true;
}

uint16_t twoBytes(const uint8_t *bytes) {
  return (uint16_t)bytes[0] << 8 | bytes[1];
}

uint16_t checksum(const uint8_t *bytes, uint8_t length) {
  uint16_t crc = 0xFFFF;
  for (uint8_t index = 0; index < length; index++) {
    crc ^= (uint16_t)bytes[index] << 8;
    for (uint8_t shift = 0; shift < 8; shift++) {
      crc = crc & 0x8000 ? (crc << 1) ^ 0x1021 : crc << 1;
    }
  }
  return crc;
}

void drive(uint8_t pin, bool high) {
  // The level comes first, or a relay that is on when low would click.
  digitalWrite(pin, high ? HIGH : LOW);
  if (!has(driven, pin)) {
    pinMode(pin, OUTPUT);
    digitalWrite(pin, high ? HIGH : LOW);
    mark(driven, pin, true);
    mark(pulledUp, pin, false);
  }
}

void watch() {
  // Unsigned subtraction is right even when millis() wraps round, after 49 days.
  if (state != ARMED || (uint32_t)(millis() - fedAt) <= timeoutMs) return;
  state = TRIPPED;
  for (uint8_t pin = FIRST_PIN; pin < PINS; pin++) {
    if (has(driven, pin) && has(falling, pin)) drive(pin, has(offHigh, pin));
  }
}

uint8_t pullUp(const uint8_t *inputs) {
  if (!allExist(inputs)) return NO_SUCH_PIN;
  for (uint8_t pin = FIRST_PIN; pin < PINS; pin++) {
    if (has(inputs, pin) && !has(pulledUp, pin)) {
      pinMode(pin, INPUT_PULLUP);
      mark(pulledUp, pin, true);
      mark(driven, pin, false);
      delayMicroseconds(500);  // Until a long wire has charged, it reads as a made contact.
    }
  }
  return state;
}

uint8_t arm(uint16_t number, const uint8_t *body) {
  if (!allExist(body + 2)) return NO_SUCH_PIN;
  timeoutMs = twoBytes(body);
  memcpy(falling, body + 2, MASK);
  memcpy(offHigh, body + 2 + MASK, MASK);
  lastNumber = number;
  fedAt = millis();
  state = ARMED;
  return state;
}

uint8_t writePins(uint16_t number, const uint8_t *pins, const uint8_t *high) {
  if (!allExist(pins)) return NO_SUCH_PIN;
  if (state != ARMED) return state;
  uint16_t ahead = number - lastNumber;
  if (ahead == 0 || ahead >= 0x8000) return OUT_OF_ORDER;
  lastNumber = number;
  fedAt = millis();
  for (uint8_t pin = FIRST_PIN; pin < PINS; pin++) {
    if (has(pins, pin)) drive(pin, has(high, pin));
  }
  return state;
}

void reply(uint8_t status) {
  uint8_t bytes[5 + MASK + 2] = {(uint8_t)(frame[0] | 0x20), frame[1], frame[2], VERSION, status};
  for (uint8_t pin = FIRST_PIN; pin < PINS; pin++) mark(bytes + 5, pin, digitalRead(pin) == HIGH);
  uint16_t crc = checksum(bytes, 5 + MASK);
  bytes[5 + MASK] = crc >> 8;
  bytes[6 + MASK] = crc & 0xFF;
  Serial.write(':');
  for (uint8_t index = 0; index < sizeof bytes; index++) {
    Serial.write("0123456789ABCDEF"[bytes[index] >> 4]);
    Serial.write("0123456789ABCDEF"[bytes[index] & 0x0F]);
  }
  Serial.write('\n');
}

void obey(uint8_t length) {
  // A small letter is a reply: our own, if the line echoes.
  if (length < 5 || checksum(frame, length) != 0 || frame[0] & 0x20) return;
  uint16_t number = twoBytes(frame + 1);
  const uint8_t *body = frame + 3;
  uint8_t size = length - 5;
  if (frame[0] == 'R' && size == MASK) {
    reply(pullUp(body));
  } else if (frame[0] == 'A' && size == 2 + 2 * MASK) {
    reply(arm(number, body));
  } else if (frame[0] == 'W' && size == 2 * MASK) {
    reply(writePins(number, body, body + MASK));
  } else {
    reply(NOT_UNDERSTOOD);
  }
}

void hear(uint8_t letter) {
  bool decimal = letter >= '0' && letter <= '9';
  if (letter == ':') {
    inFrame = true;
    digits = 0;
  } else if (inFrame && digits < 2 * LONGEST && (decimal || (letter >= 'A' && letter <= 'F'))) {
    uint8_t value = decimal ? letter - '0' : letter - 'A' + 10;
    frame[digits / 2] = digits % 2 ? frame[digits / 2] | value : value << 4;
    digits++;
  } else {
    if (inFrame && letter == '\n' && digits % 2 == 0) obey(digits / 2);
    inFrame = false;
  }
}

void setup() {
  Serial.begin(115200);
}

// One letter each time round, so that no flood of them can keep the watchdog waiting.
void loop() {
  watch();
  if (Serial.available() > 0) hear(Serial.read());
}
