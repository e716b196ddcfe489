/* The best of many shifts, with the sign removed by a test. */
#include <stdint.h>

int align(const uint8_t a[32], const uint8_t b[96]) {
  int best = 0, least = INT32_MAX;
  for (int shift = 0; shift < 64; shift++) {
    int sum = 0;
    for (int i = 0; i < 32; i++) {
      int d = a[i] - b[i + shift];
      if (d < 0) d = -d;
      sum += d;
    }
    if (sum < least) least = sum, best = shift;
  }
  return best;
}
