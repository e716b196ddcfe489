unsigned long long power(const int x[200], const int y[200]) {
  unsigned long long total = 0;
  for (int n = 0; n < 200; n++) total -= (long long)x[n] * y[n];
  return total;
}
