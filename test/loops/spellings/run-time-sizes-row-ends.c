// Rows that are walked up to a pointer at their end, with a pitch that comes with the call.
#include <stdint.h>
#include <stdlib.h>

int32_t block_cost(const uint8_t a[400], const uint8_t b[400], unsigned rows, unsigned columns, unsigned pitch) {
  int32_t sum = 0;
  for (unsigned r = 0; r < rows; r++) {
    const uint8_t *p = a + r * pitch, *q = b + r * pitch;
    for (const uint8_t *end = p + columns; p < end;) sum += abs(*p++ - *q++);
  }
  return sum;
}
