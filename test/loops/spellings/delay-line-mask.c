/* A ring of 32, wrapped by a mask and written downwards. */
#include <stdint.h>

static int16_t line[32];
static uint8_t head;

void filter(const int16_t h[32], const int16_t x[128], int16_t y[128]) {
  for (int n = 0; n < 128; n++) {
    head = (head - 1) & 31;
    line[head] = x[n];
    int32_t sum = 0;
    for (int k = 0; k < 32; k++) sum += h[k] * line[(head + k) & 31];
    y[n] = sum >> 15;
  }
}
