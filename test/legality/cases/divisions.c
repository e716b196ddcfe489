// No product of 64 bits gives these quotients, and one divisor is longer than a word.
void wide_by_constants(unsigned long long x, unsigned u, unsigned long long y[4]) {
  y[0] = x / 10, y[1] = x / 1000003, y[2] = u / 7, y[3] = x % 4000000007u;
}

// A negative power of two is no shift.
int by_minus_four(int x) {
  return x / -4;
}

// The dividends are too large for a reciprocal of 16 bits, and then for one of 32.
void by_reciprocals(const int x[12], const unsigned long long w[12], int y[12], unsigned long long z[12], short d) {
  int divisor = (d & 255) + 1;
  for (int i = 0; i < 12; i++) y[i] = x[i] / divisor, z[i] = w[i] / divisor;
}

// The divisor changes in the loop.
void by_changing_divisors(const short x[12], short y[12]) {
  for (int i = 0; i < 12; i++) y[i] = x[i] / (x[11 - i] >> 8 | 1);
}
