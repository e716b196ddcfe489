/* A decimator whose factor is known only at run time. */
#include <stdint.h>

void decimate(const int16_t h[16], const int16_t x[272], int16_t y[64], int factor, int count) {
  for (int n = 0; n < count; n++, x += factor) {
    int32_t sum = 0;
    for (int k = 0; k < 16; k++) sum += h[k] * x[k];
    y[n] = sum >> 15;
  }
}
