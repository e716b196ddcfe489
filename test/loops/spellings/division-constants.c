/* Quotient and remainder by constants. */
#include <stdint.h>

void digits(const uint16_t x[128], uint16_t tens[128], uint8_t ones[128]) {
  for (int i = 0; i < 128; i++) {
    tens[i] = x[i] / 10;
    ones[i] = x[i] % 10;
  }
}
