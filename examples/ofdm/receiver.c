/* Decodes the transmitter's symbols. One arrives every 4 microseconds, which is 400 cycles at 100 MHz.
   Usage: receiver IN.cs16 > TEXT */
#include <stdio.h>

#include "ofdm.h"

static complex16 circle[256], twiddle[POINTS / 2], inverse_channel[CARRIERS];
static uint8_t reversed[POINTS], carrier[CARRIERS];

static void make_tables(void) {
  for (int i = 0; i < 256; i++) circle[i] = polar(32767, i / 256.0f);
  for (int i = 0; i < POINTS / 2; i++) twiddle[i] = polar(32767, -i / (float)POINTS);
  for (int i = 0; i < POINTS; i++)
    for (int bit = 0; bit < 6; bit++) reversed[i] |= (i >> bit & 1) << (5 - bit);
  list_carriers(carrier);
  for (int n = 0; n < CARRIERS; n++) inverse_channel[n] = polar(32767 / channel_gain(n), -channel_turns(n));
}

/* Drops the prefix, and takes the frequency offset out. */
static void derotate(const complex16 *in, complex16 *out, uint16_t *phase, uint16_t step) {
  *phase += PREFIX * step;
  for (int i = 0; i < POINTS; i++) {
    out[i] = times(in[PREFIX + i], circle[*phase >> 8]);
    *phase += step;
  }
}

static void transform(const complex16 *in, complex16 *x) {
  for (int i = 0; i < POINTS; i++) x[i] = in[reversed[i]];
  for (int half = 1; half < POINTS; half *= 2)
    for (int start = 0; start < POINTS; start += 2 * half)
      for (int k = 0; k < half; k++) {
        complex16 a = x[start + k], b = times(x[start + k + half], twiddle[k * (POINTS / 2 / half)]);
        x[start + k].re = (a.re + b.re) >> 1;
        x[start + k].im = (a.im + b.im) >> 1;
        x[start + k + half].re = (a.re - b.re) >> 1;
        x[start + k + half].im = (a.im - b.im) >> 1;
      }
}

static void equalise(const complex16 *bins, complex16 *points) {
  for (int n = 0; n < CARRIERS; n++) points[n] = times(bins[carrier[n]], inverse_channel[n]);
}

static int two_bits(int level) { return (level >= 0) << 1 | (level > -2 * LEVEL && level < 2 * LEVEL); }

static int four_bits(complex16 point) { return two_bits(point.re) << 2 | two_bits(point.im); }

static void demap(const complex16 *points, uint8_t *letters) {
  for (int n = 0; n < LETTERS; n++) letters[n] = four_bits(points[2 * n]) << 4 | four_bits(points[2 * n + 1]);
}

int main(int argc, char **argv) {
  FILE *in = argc == 2 ? fopen(argv[1], "rb") : NULL;
  if (!in) return fprintf(stderr, "usage: receiver IN.cs16\n"), 2;
  complex16 samples[PREFIX + POINTS], straight[POINTS], bins[POINTS], points[CARRIERS];
  uint8_t letters[LETTERS];
  uint16_t phase = 0;
  make_tables();
  while (fread(samples, sizeof samples, 1, in) == 1) {
    derotate(samples, straight, &phase, -OFFSET);
    transform(straight, bins);
    equalise(bins, points);
    demap(points, letters);
    fwrite(letters, sizeof letters, 1, stdout);
  }
  return 0;
}
