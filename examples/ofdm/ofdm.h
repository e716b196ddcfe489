/* What the transmitter and the receiver agree on. It is OFDM in the manner of IEEE 802.11a: a symbol has 64 samples and
   a prefix of 16, and each of its 48 data carriers has four bits, in 16-QAM. */
#include <math.h>
#include <stdint.h>

#define POINTS 64
#define PREFIX 16
#define CARRIERS 48
#define LETTERS (CARRIERS / 2)

/* The receiver's oscillator is off by so many 65,536ths of a turn a sample. */
#define OFFSET 57
/* After the receiver's transform, a carrier has 1 or 3 times this level in each part. */
#define LEVEL 80

typedef struct { int16_t re, im; } complex16;

/* The bin of each data carrier. The others are empty, or would be pilots. */
static void list_carriers(uint8_t bins[CARRIERS]) {
  for (int k = -26, n = 0; k <= 26; k++)
    if (k != 0 && k != 7 && k != -7 && k != 21 && k != -21) bins[n++] = k & (POINTS - 1);
}

/* The channel scales and turns each carrier. The receiver knows by how much; a real one would measure that. */
static float channel_gain(int carrier) { return 1.1f + carrier / 200.0f; }
static float channel_turns(int carrier) { return carrier / 300.0f; }

static complex16 polar(float size, float turns) {
  float angle = 2 * (float)M_PI * turns;
  return (complex16){lrintf(size * cosf(angle)), lrintf(size * sinf(angle))};
}

static complex16 times(complex16 a, complex16 b) {
  return (complex16){(a.re * b.re - a.im * b.im) >> 15, (a.re * b.im + a.im * b.re) >> 15};
}
