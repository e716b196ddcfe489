// {"parameters": {"RF_DEPTH": 2}}
/* More coefficients than registers: DMA puts the rest in the loop's memory slots. */
void kernel(const int16_t x[63], const int8_t h[24], int16_t y[40]) {
  for (int n = 0; n < 40; n++) {
    int sum = 0;
    for (int k = 0; k < 24; k++) sum += h[k] * x[n + k];
    y[n] = sum >> 15;
  }
}
