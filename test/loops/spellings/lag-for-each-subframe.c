// A long-term predictor: each subframe has a lag of its own, so that is checked inside the nest.
#include <stdint.h>

void predict(int16_t x[320], const uint8_t lags[8], int16_t gain, int count) {
  for (int s = 0; s < count; s++) {
    int lag = lags[s];
    for (int i = 0; i < 40; i++) x[120 + 25 * s + i] += gain * x[120 + 25 * s + i - lag] >> 15;
  }
}
