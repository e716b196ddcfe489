/* A fraction in Q15 for each pair. */
#include <stdint.h>

void ratios(const uint8_t part[64], const uint8_t rest[64], uint16_t y[64]) {
  for (int i = 0; i < 64; i++) y[i] = ((uint32_t)part[i] << 15) / (part[i] + rest[i] + 1);
}
