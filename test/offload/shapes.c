/* Functions of the shapes that --offload treats differently. It prints a checksum after each. */
#include <assert.h>
#include <stdint.h>
#include <stdio.h>

#define LENGTH 2503
typedef struct { int16_t re; uint8_t tag; } sample;

static int16_t signal[LENGTH + 8], result[LENGTH];
static sample samples[LENGTH];
static uint8_t image[40][64], edges[40][64];

/* Independent pieces, with overlaps, a counter that is also data, and a pointer into the middle of an array. */
static void slope(const int16_t *x, int16_t *y, int count) {
  for (int n = 0; n < count; n++) y[n] = x[n + 2] - x[n - 1] + n;
}

/* In place, in structs, with a last piece that is shorter. */
static void tag(void) {
  for (sample *s = samples; s != samples + LENGTH; s++) s->tag += s->re >> 3;
}

static void rows(void) {
  for (int y = 1; y < 39; y++)
    for (int x = 1; x < 63; x++) edges[y][x] = image[y + 1][x] - image[y - 1][x];
}

/* Pieces that hand on a sum and a static. */
static int32_t smooth(const int16_t *x, int16_t *y) {
  static int16_t level = 100;
  int32_t sum = 7;
  for (int n = 0; n < LENGTH; n++) sum += y[n] = level += (x[n] - level) >> 2;
  return sum;
}

/* Its calls vary, and one overlaps. */
static void copy(int16_t *to, const int16_t *from, unsigned char count) {
  assert(count > 0);
  while (count--) *to++ = *from++ + 1;
}

/* Only the data says how far it reads. */
static short length(const int16_t *text) {
  short n = 0;
  while (text[n] % 16 != 0) n++;
  return n;
}

static void show(const void *data, unsigned bytes) {
  uint32_t sum = 0;
  for (unsigned i = 0; i < bytes; i += 1) sum = sum * 31 + ((const uint8_t *)data)[i];
  printf("%u\n", (unsigned)sum);
}

int main(void) {
  uint32_t seed = 1;
  for (int n = 0; n < LENGTH + 8; n++) signal[n] = (seed = seed * 1664525 + 1013904223) >> 20;
  for (int n = 0; n < LENGTH; n++) samples[n].re = signal[n], image[n / 64][n % 64] = samples[n].tag = signal[n + 1];
  slope(signal + 1, result, LENGTH);
  slope(signal + 4, result + 9, 1100);
  show(result, sizeof result);
  tag();
  show(samples, sizeof samples);
  rows();
  show(edges, sizeof edges);
  for (int call = 0; call < 2; call++) printf("%d\n", (int)smooth(signal, result));
  int16_t local[60] = {0};
  copy(local, signal, 50);
  copy(local + 1, local, 20);
  copy(local + 55, local + 52, 3);
  show(local, sizeof local);
  for (int start = 0; start < 90; start += 30) printf("%d\n", length(signal + start));
  return 0;
}
