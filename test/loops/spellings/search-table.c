/* A short search of a table, left by return. */
#include <stdint.h>

static const int16_t ends[8] = {0x1f, 0x3f, 0x7f, 0xff, 0x1ff, 0x3ff, 0x7ff, 0xfff};

static int segment(int value) {
  for (int i = 0; i < 8; i++)
    if (value <= ends[i]) return i;
  return 8;
}

void segments(const int16_t x[160], uint8_t y[160]) {
  for (int n = 0; n < 160; n++) y[n] = segment(x[n] >> 3);
}
