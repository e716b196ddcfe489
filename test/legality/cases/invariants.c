// The cell looks invariant, but the loop's store reaches it on the way.
// Inputs: p in 0..63
void cell_that_the_loop_reaches(short x[64], int p) {
  for (int i = 0; i < 64; i++) x[i] = x[i] + x[p];
}

// The same word goes to the lane in every iteration.
void constant_word_on_a_lane(short v) {
  for (int i = 0; i < 64; i++) montium_write(0, v);
}

// The value is stored in one cell, which other stores reach too.
// Inputs: p in 0..63
void constant_store_among_others(short y[64], const short x[64], int p) {
  for (int i = 0; i < 64; i++) {
    y[i] = x[i];
    y[p] = 5;
  }
}

// The loop has no effect, but decides which way the kernel goes on.
// Inputs: x within 40
void only_the_exit_matters(const short x[64], short y[2]) {
  for (int i = 0; i < 64; i++)
    if (x[i] == 7) {
      montium_write(0, 1);
      return;
    }
  montium_write(0, y[0]);
}

// The sum in memory is left in the middle of an iteration.
// Inputs: p in 0..3, x within 30
void cell_with_a_break(const short x[64], short y[4], int p) {
  for (int i = 0; i < 64; i++) {
    y[p] += x[i];
    if (x[i] == 3) break;
    y[p] ^= i;
  }
}

// Two subscripts may or may not name one cell.
// Inputs: p in 0..1, q in 0..1
void two_cells_or_one(const short x[64], short y[2], int p, int q) {
  for (int i = 0; i < 64; i++) {
    y[p] += x[i];
    y[q] ^= i;
  }
}

// The cell changes with the data.
void histogram(const unsigned char x[64], short bins[8]) {
  for (int i = 0; i < 64; i++) bins[x[i] & 7]++;
}

// The subscript is out of bounds in just the calls that never store.
// Inputs: p in 0..9
void cell_that_is_never_stored(const short x[64], short y[4], int p) {
  for (int i = 0; i < 64; i++)
    if (p < 4 && x[i] > 0) {
      montium_write(0, x[i]);
      y[p] += x[i];
    }
}

// The previous output is only sometimes the one that the last iteration stored.
void recurrence_with_a_gap(const short x[64], short y[65]) {
  for (int i = 0; i < 64; i++) {
    short v = y[i] + x[i];
    if (x[i] & 1) {
      montium_write(0, v);
      y[i + 1] = v;
    }
  }
}

// A second store changes the cell before the next iteration reads it.
void recurrence_with_two_stores(const short x[64], short y[67]) {
  for (int i = 0; i < 64; i++) {
    y[i + 2] = y[i] + x[i];
    y[i + 1] = x[i] >> 1;
  }
}

// The cell that is read was not written by an earlier iteration, but lies between two that were.
// Inputs: p in 0..1
void recurrence_off_the_stride(const short x[64], short y[133], int p) {
  for (int i = 0; i < 64; i++) y[p + 2 * i + 3] = y[p + 2 * i] + x[i];
}

// The cell that is read lies ahead of the store.
void reads_ahead_of_the_store(const short x[64], short y[66]) {
  for (int i = 0; i < 64; i++) y[i] = y[i + 2] + x[i];
}

// Both subscripts move with the data as well as with the counter.
void recurrence_that_jumps(const short x[64], short y[69]) {
  for (int i = 0; i < 64; i++) {
    int at = i + (x[i] & 3);
    y[at + 1] = y[at] + x[i];
  }
}

// Whether the inner loop runs changes from row to row.
// Inputs: lengths in -1..8
void guard_that_varies(const short lengths[40], const short x[8], short y[40]) {
  for (int r = 0; r < 40; r++) {
    int sum = 1;
    for (int k = 0; k < lengths[r]; k++) sum += x[k];
    y[r] = sum;
  }
}

// The test in front of the inner loop also ends the outer one.
// Inputs: n in -1..8
int guard_that_leaves(const short x[48], short y[40], int n) {
  int r;
  for (r = 0; r < 40; r++) {
    y[r] = 3;
    if (n <= 0) break;
    for (int k = 0; k < n; k++) y[r] += x[r + k];
  }
  return r;
}

// The factor is read before the row, and the row changes it.
void factor_that_the_row_changes(short a[20][24]) {
  for (int r = 0; r < 20; r++) {
    short w = a[r][0];
    for (int c = 0; c < 24; c++) a[r][c] = (a[r][c] * w >> 15) + (a[r][c] * 77 >> 15);
  }
}

// The factor of the row also starts its sum.
void factor_that_starts_the_sum(const short t[20], const short x[24], short y[20][24]) {
  for (int r = 0; r < 20; r++) {
    short w = t[r], sum = w >> 1;
    for (int c = 0; c < 24; c++) y[r][c] = sum += x[c] * w >> 15;
  }
}

// The watched cell's subscript is a multiple of three only before it wraps.
// Inputs: p in 0..9
void watched_cell_at_a_wrapped_multiple(short t[180], int p) {
  unsigned third = p * 2863311531u ^ p >> 8;
  for (int i = 0; i < 60; i++) t[3 * i] = t[3 * third] + i;
}

// A second store, under a branch, may reach the cell that is read in every iteration.
// Inputs: k in 0..39
void watched_cell_under_a_branch(short x[40], int k) {
  for (int i = 0; i < 40; i++) {
    x[i] += x[k];
    if (i % 3 == 0) montium_write(0, x[39 - i] = i);
  }
}

// The cell's subscript is a multiple of three only before it wraps.
// Inputs: p in 0..9
void kept_cell_at_a_wrapped_multiple(short t[12], const short x[60], int p) {
  unsigned third = p * 2863311531u ^ x[0] >> 15 >> 1 & p >> 8;
  for (int i = 0; i < 60; i++) t[3 * third] += x[i];
}

// The break keeps the later rows from reading their weight, so the weights do not bound the rows.
// Inputs: rows in 0..20, x in 0..2
// Passes: hoist, countLoops
int weight_behind_a_break(const short x[8], const short w[4], int rows) {
  int sum = 0;
  for (int r = 0; r < rows; r++)
    for (int c = 0; c < 8; c++) {
      if (r + x[c] >= 4) break;
      sum += w[r];
    }
  return sum;
}
