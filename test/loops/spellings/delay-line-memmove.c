/* A line that memmove shifts. */
#include <stdint.h>
#include <string.h>

void filter(int16_t line[24], const int16_t h[24], const int16_t x[128], int16_t y[128]) {
  for (int n = 0; n < 128; n++) {
    memmove(line + 1, line, 23 * sizeof *line);
    line[0] = x[n];
    int32_t sum = 0;
    for (int k = 0; k < 24; k++) sum += h[k] * line[k];
    y[n] = sum >> 15;
  }
}
