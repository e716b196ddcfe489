/* A full convolution whose bounds are worked out first. */
#include <stdint.h>

void convolve(const int16_t a[80], const int16_t b[12], int32_t y[91]) {
  for (int n = 0; n < 91; n++) {
    int first = n >= 11 ? n - 11 : 0, last = n < 79 ? n : 79;
    int32_t sum = 0;
    for (int k = first; k <= last; k++) sum += a[k] * b[n - k];
    y[n] = sum;
  }
}
