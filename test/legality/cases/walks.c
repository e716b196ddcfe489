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

// An input is read late and an output written early, so neither's words are free for the arrays in between.
// Calls: 2
void arrays_outlive_their_loops(const short x[1000], const short w[1000], short y[1000], short z[1000], short u[6][1000]) {
  for (int i = 0; i < 1000; i++) y[i] = x[i] + 1;
  for (int i = 0; i < 1000; i++) z[i] = w[999 - i] ^ u[0][i];
}

// Two local arrays are used in turn, but the first is needed again in the next round.
// Calls: 2
void locals_in_turn(const short x[40], short y[40], short z[40]) {
  short a[40], b[40];
  for (int i = 0; i < 40; i++) a[i] = x[i];
  for (int round = 0; round < 20; round++) {
    for (int i = 0; i < 40; i++) y[i] += a[39 - i];
    for (int i = 0; i < 40; i++) b[i] = y[39 - i] >> 1;
    for (int i = 0; i < 40; i++) z[i] ^= b[39 - i];
  }
}

// The same in a cycle with two ways in.
// Inputs: rounds in 2..3
// Calls: 2
void locals_in_turn_by_goto(const short x[40], short y[40], short z[40], int rounds) {
  short a[40], b[40];
  for (int i = 0; i < 40; i++) a[i] = x[i];
  if (x[0] & 1) goto second;
first:
  for (int i = 0; i < 40; i++) y[i] += a[39 - i];
second:
  for (int i = 0; i < 40; i++) b[i] = y[39 - i] >> 1;
  for (int i = 0; i < 40; i++) z[i] ^= b[39 - i];
  if (--rounds > 0) goto first;
}

// The ALUs step these addresses, as each stride comes from the data. Two lie a cell apart, and one has a jitter.
void strides_from_the_data(const short x[200], const unsigned char s[20], short y[20]) {
  for (int r = 0; r < 20; r++) {
    int step = s[r] & 3, sum = 0;
    for (int i = 0; i < 60; i++) sum += x[i * step] - x[i * step + 1] + x[(s[i & 15] & 7) * step] + x[i * step + (sum & 1)];
    y[r] = sum;
  }
}

// REVERSED lists the numbers below 64 with their bits reversed.
#define FOUR(n) n, n + 32, n + 16, n + 48
#define SIXTEEN(n) FOUR(n), FOUR(n + 8), FOUR(n + 4), FOUR(n + 12)
#define REVERSED SIXTEEN(0), SIXTEEN(2), SIXTEEN(1), SIXTEEN(3)

// One table of reversed bits has a flaw, one is the caller's, and one is changed.
// Inputs: p in 0..63, given within 63
// Calls: 2
unsigned char given[64] = {REVERSED};
void tables_that_nearly_reverse(const short a[64], const short b[64], const short c[64], short y[64], int p) {
  static const unsigned char flawed[64] = {SIXTEEN(0), SIXTEEN(1), SIXTEEN(2), SIXTEEN(3)};
  unsigned char changed[64] = {REVERSED};
  changed[p] = 5;
  for (int i = 0; i < 64; i++) y[i] = a[flawed[i]] + b[given[i]] + c[changed[i]];
}

// The reversed numbers are scaled or moved.
// Inputs: p in 1..7
// Calls: 2
void reversed_and_moved(const short a[200], const short b[65], const short c[72], short y[64], int p) {
  static const unsigned char reversed[64] = {REVERSED};
  for (int i = 0; i < 64; i++) y[i] = a[3 * reversed[i]] + b[reversed[i] + 1] + c[reversed[i] + p];
}

// Results are written early, and local arrays later, in more arrays than there are memories.
// Calls: 1
void results_before_locals(const short x[40], short y[8][40], short z[40]) {
  short t[8][40];
  for (int i = 0; i < 40; i++)
    for (int k = 0; k < 8; k++) y[k][i] = x[i] + k;
  for (int i = 0; i < 40; i++)
    for (int k = 0; k < 8; k++) t[k][i] = x[i] - k;
  for (int i = 0; i < 40; i++)
    for (int k = 0; k < 8; k++) z[i] ^= t[k][39 - i];
}

// Two updates in a row may go to one bin, which takes a while to work out.
// Inputs: x within 1
// Calls: 1
void updates_of_one_bin(const unsigned char x[200], short bins[2]) {
  for (int i = 0; i < 200; i++) bins[x[i]] = ((bins[x[i]] * 20000 >> 15) * 30000 >> 15) + i;
}

// Two accesses to one array start at places that the data of each row gives.
// Calls: 1
void two_starts_in_each_row(short a[80], const short starts[12]) {
  for (int r = 0; r < 6; r++) {
    int p = starts[r] & 7, q = starts[r + 6] & 15;
    for (int i = 0; i < 64; i++) a[p + i] = a[q + i] + 1;
  }
}

// Eleven rings are more than there are memories, so two of them share one.
// Calls: 1
void more_rings_than_memories(const short d[11][8], short y[100]) {
  for (int i = 0; i < 100; i++)
    for (int k = 0; k < 11; k++) y[i] += d[k][i & 7];
}

// The reversed numbers are scaled, or moved by a constant, in a loop that has work beside them.
// Calls: 1
void reversed_and_scaled(const short a[200], const short b[65], short y[64]) {
  static const unsigned char reversed[64] = {REVERSED};
  for (int i = 0; i < 64; i++) y[i] = a[3 * reversed[i]] * a[i] + b[reversed[i] + 1] * b[i];
}

// The array is longer than a memory. Where a share's row does not fit one, a plain loop works on the array's pieces.
// Inputs: rows in 2..2, cols in 1030..1100, pitch in 1100..1105
// Calls: 1
void rows_longer_than_a_memory(short y[2210], int rows, int cols, int pitch) {
  for (int r = 0; r < rows; r++)
    for (int c = 0; c < cols; c++) y[r * pitch + c] = y[r * pitch + c] >> 1 ^ r;
}
