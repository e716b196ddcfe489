// The second copy of the body is not what the remainder's next iteration does.
// Inputs: n in 0..24
void unlike_copies(const short x[24], short y[24], int n) {
  int i = 0;
  for (; i + 1 < n; i += 2) y[i] = x[i] + 1, y[i + 1] = x[i + 1] + 2;
  for (; i < n; i++) y[i] = x[i] + 1;
}

// The unrolled loop reads both cells before it writes one, and the remainder would read what it has written.
// Inputs: n in 0..23
void loads_first(short x[24], int n) {
  int i = 0;
  for (; i + 1 < n; i += 2) {
    short a = x[i], b = x[i + 1];
    x[i + 1] = a + 1, x[i + 2] = b + 1;
  }
  for (; i < n; i++) x[i + 1] = x[i] + 1;
}

// The unrolled loop goes past the end of the remainder's range.
// Inputs: n in 0..22
void overshoots(const short x[24], short y[24], int n) {
  int i = 0;
  for (; i < n; i += 2) y[i] = x[i], y[i + 1] = x[i + 1];
  for (; i < n; i++) y[i] = x[i];
}

// The remainder has a bound of its own.
// Inputs: n in 0..24, m in 0..24
void other_bound(const short x[24], short y[24], int n, int m) {
  int i = 0;
  for (; i + 1 < n; i += 2) y[i] = x[i], y[i + 1] = x[i + 1];
  for (; i < m; i++) y[i] = x[i];
}

// Each step of the remainder's sum is rounded, and only every second one of the unrolled sum.
// Inputs: n in 0..24
short rounds_less_often(const short x[24], int n) {
  int i = 0, sum = 0;
  for (; i + 1 < n; i += 2) sum = (sum + x[i] + x[i + 1]) >> 1;
  for (; i < n; i++) sum = (sum + x[i]) >> 1;
  return sum;
}

// Where the first loop stopped is a result.
// Inputs: n in 0..24
int stop_is_seen(const short x[24], short y[24], int n) {
  int i = 0;
  for (; i + 1 < n; i += 2) y[i] = x[i], y[i + 1] = x[i + 1];
  int stop = i;
  for (; i < n; i++) y[i] = x[i];
  return stop;
}
