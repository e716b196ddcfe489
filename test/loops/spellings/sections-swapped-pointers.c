/* The output of one section becomes the input of the next. */
#include <stdint.h>

void cascade(const int16_t gain[3], int16_t last[3], const int16_t x[128], int16_t y[128], unsigned count) {
  unsigned left = 3;
  do {
    int16_t g = *gain++, state = *last;
    for (unsigned n = 0; n < count; n++) {
      state += ((int16_t)(x[n] - state) * g) >> 15;
      y[n] = state;
    }
    *last++ = state;
    x = y;
  } while (--left);
}
