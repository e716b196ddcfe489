// The value before the last term is read after the loop, so the loop cannot keep several partial results.
void k(const int x[300], int before[3], long long total[1]) {
  int peak = -2147483647 - 1, mixed = 0, low = 2147483647;
  long long sum = 0, last = 0;
  int a = 0, b = 0, c = 0;
  for (int i = 0; i < 300; i++) { a = peak; if (x[i] > peak) peak = x[i]; }
  for (int i = 0; i < 300; i++) { b = mixed; mixed ^= x[i]; }
  for (int i = 0; i < 300; i++) { c = low; if (x[i] < low) low = x[i]; }
  for (int i = 0; i < 300; i++) { last = sum; sum += x[i]; }
  before[0] = a, before[1] = b, before[2] = c, total[0] = last;
}
