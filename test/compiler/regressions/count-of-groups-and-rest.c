// {"input": {"x": [3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8], "n": 8, "taps": 5}}
// The two loops become one, whose count the host cannot work out. That is no reason to refuse a call.
void kernel(const short x[12], int y[8], short n, short taps) {
  for (int i = 0; i < n; i++) {
    const short *p = x + i;
    int sum = 0;
    for (unsigned k = taps >> 2; k > 0; k--) sum += *p++, sum += *p++, sum += *p++, sum += *p++;
    for (unsigned k = taps % 4U; k > 0; k--) sum += *p++;
    y[i] = sum;
  }
}
