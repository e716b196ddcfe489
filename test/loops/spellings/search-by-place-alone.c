// The place of the largest sample, without a variable for that sample.
#include <stdint.h>

int place_of_peak(const int16_t x[400], int n) {
  int at = 0;
  for (int i = 1; i < n; i++)
    if (x[i] > x[at]) at = i;
  return at;
}
