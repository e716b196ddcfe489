/* Five-tap FIR filter on a stream of any length, from input lane 0 to output lane 0.
     montium run fir_stream.c --input lane0=noisy.wav --output lane0=clean.wav */
#include <montium.h>

#define TAPS 5

/* A gentle low-pass filter, unless the input gives other taps. */
float c[TAPS] = {0.1f, 0.25f, 0.3f, 0.25f, 0.1f};

void fir_stream(void) {
  float delay[TAPS] = {0};
  for (;;) {
    for (int k = TAPS - 1; k > 0; k--) delay[k] = delay[k - 1];
    delay[0] = montium_read_float(0);
    float sum = 0;
    for (int k = 0; k < TAPS; k++) sum += c[k] * delay[k];
    montium_write_float(0, sum);
  }
}
