// A comb filter whose lag comes with the call.
#include <stdint.h>

void comb(int16_t x[240], int16_t gain, int lag, int n) {
  for (int i = 0; i < n; i++) x[i + lag] += gain * x[i] >> 15;
}
