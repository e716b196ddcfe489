/* Every sample is divided by one value. */
#include <stdint.h>

void normalise(const int16_t x[128], int16_t y[128], int16_t peak) {
  for (int i = 0; i < 128; i++) y[i] = x[i] / peak;
}
