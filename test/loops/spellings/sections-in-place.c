/* Each section filters the block in place. */
#include <stdint.h>

void cascade(const int16_t pole[4], int16_t last[4], int16_t x[128]) {
  for (int s = 0; s < 4; s++) {
    int16_t y = last[s];
    for (int n = 0; n < 128; n++) x[n] = y = x[n] + ((pole[s] * y) >> 15);
    last[s] = y;
  }
}
