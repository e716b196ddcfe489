// {"input": {"taps": 3, "x": [4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27]}}
// Four sums side by side overshoot `y` by two cells, which are no cells of the caller's.
void filter(const short x[24], short y[22], int taps) {
  for (int n = 0; n < 22; n++) {
    short sum = 0;
    for (int k = 0; k < taps; k++) sum += x[n + k] ^ k;
    y[n] = sum;
  }
}
