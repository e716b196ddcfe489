/* A 32-tap FIR filter in Q15. The host program main.c offloads it. */
#include <stdint.h>

void smooth(const int16_t x[543], const int16_t taps[32], int16_t y[512]) {
  for (int n = 0; n < 512; n++) {
    int32_t sum = 0;
    for (int k = 0; k < 32; k++) sum += taps[k] * x[n + k];
    y[n] = (int16_t)(sum >> 15);
  }
}
