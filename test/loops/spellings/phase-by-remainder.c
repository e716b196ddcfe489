/* An output for every fourth sample, by the remainder of its number. */
#include <stdint.h>

void integrate(const int16_t x[512], int16_t y[128]) {
  int16_t first = 0, second = 0, before = 0;
  for (int n = 0; n < 512; n++) {
    first += x[n];
    second += first;
    if (n % 4 == 3) {
      y[n / 4] = second - before;
      before = second;
    }
  }
}
