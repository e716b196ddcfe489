// A lag that the source keeps within limits needs no check.
#include <stdint.h>

void comb(int16_t x[360], int16_t gain, int lag, int n) {
  if (lag < 20 || lag > 147) return;
  for (int i = 0; i < n; i++) x[i + lag] += gain * x[i] >> 15;
}
