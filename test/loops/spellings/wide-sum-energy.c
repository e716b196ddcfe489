/* A sum of squares, counted down. */
#include <stdint.h>

int64_t energy(const int16_t x[256], int n) {
  int64_t sum = 0;
  while (n-- > 0) {
    int16_t v = *x++;
    sum += (int32_t)v * v;
  }
  return sum;
}
