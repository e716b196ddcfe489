/* A 256-point integer FFT of structs, with its bit reversal. */
#include <stdint.h>

typedef struct { int16_t re, im; } Complex;

void fft(Complex x[256], const Complex w[128]) {
  for (int i = 1, j = 0; i < 256; i++) {
    int bit = 128;
    for (; j & bit; bit >>= 1) j ^= bit;
    j |= bit;
    if (i < j) {
      Complex t = x[i];
      x[i] = x[j];
      x[j] = t;
    }
  }
  for (int size = 2; size <= 256; size <<= 1)
    for (int start = 0; start < 256; start += size)
      for (int k = 0; k < size / 2; k++) {
        Complex a = x[start + k], b = x[start + k + size / 2], t = w[k * (256 / size)];
        int16_t re = (b.re * t.re - b.im * t.im) >> 15, im = (b.re * t.im + b.im * t.re) >> 15;
        x[start + k] = (Complex){(a.re + re) >> 1, (a.im + im) >> 1};
        x[start + k + size / 2] = (Complex){(a.re - re) >> 1, (a.im - im) >> 1};
      }
}
