// The last pass of a pipeline leaves no line on which an AGU could step to where the next one starts.
// {"entry":"kernel","sizes":{"a":64},"parameters":{"IM_SEQ_HEIGHT":32,"CR_MEML_HEIGHT":4,"CR_MEMR_HEIGHT":4}}
#include <stdint.h>
int16_t kernel(int16_t *a, const int16_t w[32]) {
  int16_t last = 0;
  for (int g = 0; g < 1; g++) {
    for (int k = 0; k < 32; k++) {
      int16_t p = a[64 * g + k], q = a[64 * g + k + 32];
      a[64 * g + k] = p + q;
      a[64 * g + k + 32] = p - q;
    }
  }
  for (int g = 0; g < 2; g++) {
    for (int k = 0; k < 16; k++) {
      int16_t p = a[32 * g + k], q = a[32 * g + k + 16];
      a[32 * g + k] = p + q;
      a[32 * g + k + 16] = p - q;
    }
  }
  for (int g = 0; g < 4; g++) {
    for (int k = 0; k < 8; k++) {
      int16_t p = a[16 * g + k], q = a[16 * g + k + 8];
      a[16 * g + k] = p + q;
      a[16 * g + k + 8] = p - q;
    }
  }
  for (int g = 0; g < 8; g++) {
    for (int k = 0; k < 4; k++) {
      int16_t p = a[8 * g + k], q = a[8 * g + k + 4];
      a[8 * g + k] = p + q;
      a[8 * g + k + 4] = p - q;
    }
  }
  for (int g = 0; g < 16; g++) {
    for (int k = 0; k < 2; k++) {
      int16_t p = a[4 * g + k], q = a[4 * g + k + 2] * w[k] >> 15;
      a[4 * g + k] = p + q + a[41];
      a[4 * g + k + 2] = p - q;
    }
  }
  for (int g = 0; g < 32; g++) {
    for (int k = 0; k < 1; k++) {
      int16_t p = a[2 * g + k], q = a[2 * g + k + 1];
      a[2 * g + k] = p + q;
      a[2 * g + k + 1] = p - q;
    }
  }
  return last;
}
