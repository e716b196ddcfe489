/* A ring of 21, wrapped by %. */
#include <stdint.h>

static int16_t line[21];
static unsigned head;

void filter(const int16_t h[21], const int16_t x[128], int16_t y[128]) {
  for (int n = 0; n < 128; n++) {
    line[head] = x[n];
    int32_t sum = 0;
    for (unsigned k = 0; k < 21; k++) sum += h[k] * line[(head + 21 - k) % 21];
    head = (head + 1) % 21;
    y[n] = sum >> 15;
  }
}
