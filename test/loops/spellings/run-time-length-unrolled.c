/* Unrolled by hand, with a loop for the rest. */
#include <stdint.h>

void subtract(const int16_t a[400], const int16_t b[400], int16_t y[400], uint32_t n) {
  for (uint32_t groups = n >> 2; groups > 0; groups--) {
    *y++ = *a++ - *b++;
    *y++ = *a++ - *b++;
    *y++ = *a++ - *b++;
    *y++ = *a++ - *b++;
  }
  for (uint32_t rest = n & 3; rest > 0; rest--) *y++ = *a++ - *b++;
}
