/* A matrix times a vector, by a moving pointer. */
#include <stdint.h>

void apply(const int16_t m[900], const int16_t v[30], int16_t y[30], int rows, int columns) {
  for (int r = 0; r < rows; r++) {
    int32_t sum = 0;
    for (int c = 0; c < columns; c++) sum += *m++ * v[c];
    y[r] = sum >> 15;
  }
}
