// {"input": {"n": 7, "y": [1, 2, 3, 4, 5, 6, 7, 8]}}
// The work around the sum goes into its bounds, so cutting off what follows it leaves a nest that is just as heavy.
uint8_t x[91];
int8_t h[100];
void kernel(int16_t n, int16_t y[8]) {
  size_t i = n;
  while (i--) {
    int16_t sum = 16384;
    if (90 - (int)(n - 1 - i) > 0)
      for (unsigned k = 0; k < 90 - (int)(n - 1 - i); k++) sum += x[k] + h[k + (n - 1 - i)];
    y[n - 1 - i] += (sum + 16384) >> 15;
  }
}
