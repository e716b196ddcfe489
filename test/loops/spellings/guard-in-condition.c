/* The guard is part of the loop's condition. */
#include <stdint.h>

void filter(const int16_t h[16], const int16_t x[100], int16_t y[100]) {
  for (int n = 0; n < 100; n++) {
    int32_t sum = 0;
    for (int k = 0; k < 16 && k <= n; k++) sum += h[k] * x[n - k];
    y[n] = sum >> 15;
  }
}
