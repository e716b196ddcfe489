/* A search for the highest bit, by a moving mask. */
#include <stdint.h>

void exponents(const uint16_t x[160], uint8_t y[160]) {
  for (int n = 0; n < 160; n++) {
    int exponent = 7;
    for (int mask = 0x4000; !(x[n] & mask) && exponent > 0; mask >>= 1) exponent--;
    y[n] = exponent;
  }
}
