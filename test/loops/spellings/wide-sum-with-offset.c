unsigned weigh(const signed char x[300], const signed char w[300], unsigned zero_point) {
  unsigned total = 0;
  for (int n = 0; n < 300; n++) total += w[n] * (zero_point + x[n]);
  return total;
}
