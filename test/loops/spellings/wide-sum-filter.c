/* A filter that rounds and saturates a 64-bit sum. */
#include <stdint.h>

void filter(const int16_t h[20], const int16_t x[147], int16_t y[128]) {
  for (int n = 0; n < 128; n++) {
    int64_t sum = 0x4000;
    for (int k = 0; k < 20; k++) sum += h[k] * x[n + k];
    sum >>= 15;
    if (sum > 32767) sum = 32767;
    else if (sum < -32768) sum = -32768;
    y[n] = sum;
  }
}
