/* The count of taps is a field of a struct. */
#include <stdint.h>

typedef struct { int taps; int16_t h[24]; } Filter;

void filter(const Filter *f, const int16_t x[151], int16_t y[128], int count) {
  for (int n = 0; n < count; n++) {
    int32_t sum = 1 << 14;
    for (int k = 0; k < f->taps; k++) sum += f->h[k] * x[n + f->taps - 1 - k];
    y[n] = sum >> 15;
  }
}
