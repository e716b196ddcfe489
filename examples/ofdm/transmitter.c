/* Sends a text as OFDM symbols, through a channel with noise and a frequency offset.   Usage: transmitter TEXT OUT.cs16 */
#include <stdio.h>

#include "ofdm.h"

static int level_of(int two_bits) { return (two_bits & 2 ? 1 : -1) * (two_bits & 1 ? 1 : 3) * LEVEL; }

static int noise(void) {
  static uint32_t seed = 1;
  return (int)((seed = seed * 1664525 + 1013904223) >> 25) - 64;
}

int main(int argc, char **argv) {
  FILE *in = argc == 3 ? fopen(argv[1], "rb") : NULL, *out = in ? fopen(argv[2], "wb") : NULL;
  if (!out) return fprintf(stderr, "usage: transmitter TEXT OUT.cs16\n"), 2;
  uint8_t bins[CARRIERS], letters[LETTERS];
  complex16 circle[256], channel[CARRIERS], points[CARRIERS], samples[PREFIX + POINTS];
  uint16_t phase = 0;
  list_carriers(bins);
  for (int i = 0; i < 256; i++) circle[i] = polar(32767, i / 256.0f);
  for (int n = 0; n < CARRIERS; n++) channel[n] = polar(16384 * channel_gain(n), channel_turns(n));
  for (size_t count; (count = fread(letters, 1, LETTERS, in)) > 0;) {
    while (count < LETTERS) letters[count++] = ' ';
    for (int n = 0; n < CARRIERS; n++) {
      int bits = letters[n / 2] >> (n % 2 ? 0 : 4);
      points[n] = times((complex16){2 * level_of(bits >> 2), 2 * level_of(bits)}, channel[n]);
    }
    for (int i = 0; i < PREFIX + POINTS; i++, phase += OFFSET) {
      complex16 sum = {noise(), noise()};
      for (int n = 0; n < CARRIERS; n++) {
        complex16 wave = times(points[n], circle[4 * bins[n] * (i - PREFIX) & 255]);
        sum.re += wave.re, sum.im += wave.im;
      }
      samples[i] = times(sum, circle[phase >> 8]);
    }
    fwrite(samples, sizeof samples, 1, out);
  }
  return fclose(out);
}
