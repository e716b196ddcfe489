/* A sum of absolute differences with a run-time stride. */
#include <stdint.h>

unsigned distance(const uint8_t a[256], const uint8_t b[512], int stride) {
  unsigned sum = 0;
  for (int y = 0; y < 16; y++, a += 16, b += stride)
    for (int x = 0; x < 16; x++) sum += a[x] > b[x] ? a[x] - b[x] : b[x] - a[x];
  return sum;
}
