/* A 256-point integer FFT by decimation in frequency, on interleaved samples. */
#include <stdint.h>

void fft(int16_t x[512], const int16_t w[256]) {
  for (int half = 128, step = 1; half > 0; half >>= 1, step <<= 1)
    for (int k = 0; k < half; k++)
      for (int a = k; a < 256; a += 2 * half) {
        int b = a + half;
        int16_t dr = (x[2 * a] - x[2 * b]) >> 1, di = (x[2 * a + 1] - x[2 * b + 1]) >> 1;
        x[2 * a] = (x[2 * a] + x[2 * b]) >> 1;
        x[2 * a + 1] = (x[2 * a + 1] + x[2 * b + 1]) >> 1;
        x[2 * b] = (dr * w[2 * k * step] - di * w[2 * k * step + 1]) >> 15;
        x[2 * b + 1] = (di * w[2 * k * step] + dr * w[2 * k * step + 1]) >> 15;
      }
}
