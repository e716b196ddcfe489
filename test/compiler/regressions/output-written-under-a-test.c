// {"input": {"x": [1, 2, 77, 4]}}
// The store writes the old word back where the test fails, but the caller still need not give y.
void kernel(const short x[4], short y[4]) {
  for (int i = 0; i < 4; i++)
    if (x[i] != 77) y[i] = 3 * x[i];
}
