/* A line that is shifted while it is summed. */
#include <stdint.h>

void filter(int16_t line[25], const int16_t h[25], const int16_t x[128], int16_t y[128]) {
  for (int n = 0; n < 128; n++) {
    int32_t sum = 0;
    for (int k = 24; k > 0; k--) {
      line[k] = line[k - 1];
      sum += h[k] * line[k];
    }
    line[0] = x[n];
    y[n] = (sum + h[0] * x[n]) >> 15;
  }
}
