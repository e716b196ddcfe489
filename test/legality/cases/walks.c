// Two accesses to one array move at different speeds.
void two_strides(short a[200]) {
  for (int i = 0; i < 64; i++) a[i] = a[3 * i + 1] + 1;
}

// The inner loop may end early, so the next row does not start where the last one stopped.
// Inputs: x within 6
int rows_that_end_early(const short x[20][12]) {
  int sum = 0;
  for (int r = 0; r < 20; r++)
    for (int c = 0; c < 12; c++) {
      if (x[r][c] == 1) break;
      sum = (sum ^ c) + x[r][c];
    }
  return sum;
}

// Two accesses to one array start at places that the call gives.
// Inputs: p in 0..9, q in 0..9
void two_starts(short a[80], int p, int q) {
  for (int i = 0; i < 64; i++) a[p + i] = a[q + i] + 1;
}

// The start of the inner loop's walk changes with the data.
void start_that_moves(const unsigned char starts[20], const short x[80], short y[20][60]) {
  for (int r = 0; r < 20; r++)
    for (int c = 0; c < 60; c++) y[r][c] = x[(starts[r] & 15) + c] * 3 + x[(starts[r] & 15) + c] * c;
}

// One access wraps round a ring, and the other does not.
void ring_beside_a_straight_walk(short a[64]) {
  for (int i = 0; i < 64; i++) a[i] += a[i + 3 & 31];
}

// Two accesses wrap round rings of different sizes.
void rings_of_two_sizes(short a[32], const short x[100]) {
  for (int i = 0; i < 100; i++) a[i & 31] = a[i + 3 & 15] + x[i];
}

// Each row's first cells need the last ones of the row before.
void rows_that_cannot_overlap(short a[21][24]) {
  for (int r = 0; r < 20; r++)
    for (int c = 0; c < 24; c++) a[r + 1][c] = ((a[r][23 - c] * 20000 >> 15) * 30000 >> 15) * 31000 >> 14;
}

// The same, with both accesses going the same way.
void rows_that_touch(short a[500]) {
  for (int r = 0; r < 20; r++)
    for (int c = 0; c < 24; c++) a[23 * r + c] = (((a[23 * r + c] * 20000 >> 15) * 30000 >> 15) * 31000 >> 14) + c;
}

// The stride is a product with a value that changes.
void stride_that_changes(const short x[256], const unsigned char steps[64], short y[64]) {
  for (int i = 0; i < 64; i++) y[i] = x[i * (steps[i] & 3)];
}

// The address has a stride from the call and a part that changes with the data.
// Inputs: stride in 0..3
void stride_with_a_jitter(const short x[200], const unsigned char jitter[64], short y[64], int stride) {
  for (int i = 0; i < 64; i++) y[i] = x[i * stride + (jitter[i] & 3)];
}

// The counter of a loop with a count from the call is used as a value, and by an inner loop's count.
// Inputs: n in 0..12
void counter_in_use(const short x[12], short y[12], short z[12], int n) {
  for (int i = 0; i < n; i++) y[i] = x[i] + i;
  for (int i = 0; i < n; i++)
    for (int k = 0; k <= i; k++) z[k] ^= z[k] << 1;
}

// Taps that are zero lie over cells of a local array that nothing has written.
// Inputs: taps in 1..12, h within 1000
void window_over_unwritten_cells(const short h[12], const short x[52], short y[40], int taps) {
  short t[52];
  for (int i = 0; i < 39 + taps; i++) t[i] = x[i] >> 1;
  for (int n = 0; n < 40; n++) {
    int sum = 0;
    for (int k = 0; k < taps; k++) sum += h[k] * t[n + k];
    y[n] = sum >> 10;
  }
}

// Each row starts on the cell that the row before has stored last, a few operations after it was read.
void row_starts_where_the_last_ended(short a[500]) {
  for (int r = 0; r < 20; r++)
    for (int c = 0; c < 24; c++)
      a[23 * r + c] = ((((a[23 * r + c] * 20000 >> 15) * 30000 >> 15) * 31000 >> 14) * 29000 >> 15) + 999;
}
