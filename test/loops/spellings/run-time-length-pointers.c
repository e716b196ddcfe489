/* Two pointers walk until a count runs out. */
#include <stdint.h>

void scale(const int16_t x[400], int16_t y[400], int16_t gain, unsigned count) {
  while (count--) *y++ = (*x++ * gain) >> 15;
}
