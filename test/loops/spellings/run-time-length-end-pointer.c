/* The loop ends at a pointer. */
#include <stdint.h>

void mix(const int16_t a[400], const int16_t b[400], int16_t y[400], int n) {
  for (int16_t *end = y + n; y < end; y++) {
    int sum = *a++ + *b++;
    *y = sum > INT16_MAX ? INT16_MAX : sum < INT16_MIN ? INT16_MIN : sum;
  }
}
