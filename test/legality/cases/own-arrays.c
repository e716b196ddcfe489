// The rows may overlap, and then the later one wins.
// Inputs: rows in 0..11, cols in 0..9, pitch in 0..12
void overlapping_rows(short y[150], const short x[99], int rows, int cols, int pitch) {
  for (int r = 0; r < rows; r++)
    for (int c = 0; c < cols; c++) y[r * pitch + c] = x[r * cols + c];
}

// Only every other cell of a row is written, and the others must stay as they are.
// Inputs: rows in 0..11, cols in 0..9, step in 0..2
void gaps_within_a_row(short y[220], const short x[99], int rows, int cols, int step) {
  for (int r = 0; r < rows; r++)
    for (int c = 0; c < cols; c++) y[20 * r + (step + 1 >> 1) * c + c] = x[r * cols + c];
}

// Whether the nest runs at all depends on the data.
// Inputs: rows in 0..11, cols in 0..9
void rows_under_a_test(short y[99], const short x[99], int rows, int cols) {
  if (x[0] & 1) return;
  for (int r = 0; r < rows; r++)
    for (int c = 0; c < cols; c++) y[r * cols + c] = r - c;
}

// The array is read again behind the nest.
// Inputs: rows in 0..11, cols in 0..9
int rows_are_read_again(short y[99], const short x[99], int rows, int cols) {
  for (int r = 0; r < rows; r++)
    for (int c = 0; c < cols; c++) y[r * cols + c] = x[c] + r;
  return y[rows + cols];
}

// Each frame writes over a part of the one before.
// Inputs: rows in 0..11, cols in 0..9, frames in 0..3
int frames_overlap(short y[140], const short x[99], int rows, int cols, int frames) {
  int seed = 1;
  for (int f = 0; f < frames; f++, seed *= 3)
    for (int r = 0; r < rows; r++)
      for (int c = 0; c < cols; c++) y[f * 13 + r] ^= x[r * cols + c] + seed;
  return seed;
}

// The last row's sum is used behind the nest, although the last share may have no row of its own.
// Inputs: rows in 0..11, cols in 0..9
int last_row_is_seen(short y[11], const short x[99], int rows, int cols) {
  int sum, r = 0;
  do {
    sum = 0;
    for (int c = 0; c < cols; c++) sum += x[r * cols + c];
    y[r] = sum;
  } while (++r < rows);
  return sum;
}

// The rows have gaps between them, so they make no single loop.
// Inputs: rows in 0..11, cols in 0..9
void rows_one_apart(short y[120], const short x[99], int rows, int cols) {
  for (int r = 0; r < rows; r++)
    for (int c = 0; c < cols; c++) y[r * (cols + 1) + c] = x[r * cols + c];
}

// The sums are cleared only once, and go on from row to row.
// Inputs: rows in 0..5, inner in 0..6, cols in 0..9
void sums_are_not_cleared(short y[45], const short x[54], int rows, int inner, int cols) {
  int sums[9] = {0};
  for (int r = 0; r < rows; r++) {
    for (int k = 0; k < inner; k++)
      for (int c = 0; c < cols; c++) sums[c] += x[k * cols + c];
    for (int c = 0; c < cols; c++) y[r * cols + c] = sums[c];
  }
}

// The loop behind the sums reads the next one, which a fused loop would not have finished.
// Inputs: inner in 0..6, cols in 0..9
void sums_are_read_ahead(short y[9], const short x[54], int inner, int cols) {
  int sums[10] = {0};
  for (int k = 0; k < inner; k++)
    for (int c = 0; c < cols; c++) sums[c] += x[k * cols + c];
  for (int c = 0; c < cols; c++) y[c] = sums[c + 1];
}

// Each iteration reads what the one before has written over the zeros.
// Inputs: inner in 1..6, cols in 0..9
void filled_and_carried(short y[9], const short x[54], int inner, int cols) {
  short t[20] = {0};
  for (int k = 0; k < inner; k++)
    for (int c = 0; c < cols; c++) y[c] += x[k * cols + c];
  for (int c = 0; c < cols; c++) t[2 * c] = y[c] += t[c];
}

// The array is longer than the memories of all shares together, so those cannot hold its pieces for the plain loop.
// Inputs: rows in 1..2, cols in 1100..1100
// Calls: 2
int array_longer_than_all_shares(const short x[5500], short y[9], int rows, int cols) {
  for (int r = 0; r < rows; r++) {
    int sum = 0;
    for (int c = 0; c < cols; c++) sum += x[3000 + r * cols + c];
    y[r] = sum;
  }
  return rows;
}

// Rows that overlap lead to the plain loop. It needs whole pieces of the long array, without the gaps of the shares.
// Inputs: rows in 6..6, cols in 3..5, pitch in 7..7, step in 2..2
// Calls: 1
void gaps_in_a_long_array(const short x[1100], short y[60], int rows, int cols, int pitch, int step) {
  for (int r = 0; r < rows; r++)
    for (int c = 0; c < cols; c++) y[r * step + c] = x[1019 + r * pitch + c];
}
