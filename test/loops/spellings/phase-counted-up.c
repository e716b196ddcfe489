/* An output for every eighth sample, by a counter. */
#include <stdint.h>

void average(const int16_t x[512], int16_t y[64]) {
  int32_t sum = 0;
  int phase = 0, out = 0;
  for (int n = 0; n < 512; n++) {
    sum += x[n];
    if (++phase == 8) {
      y[out++] = sum >> 3;
      sum = phase = 0;
    }
  }
}
