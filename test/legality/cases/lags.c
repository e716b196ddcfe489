// A lag that is too short for the iterations to overlap, or none at all.
// Inputs: lag in 0..6, n in 20..30
void short_lags(short x[40], int lag, int n) {
  for (int i = 0; i < n; i++) x[i + lag] += x[i] * 19000 >> 15;
}

// The nearer of two taps decides which lags are ordinary.
// Inputs: lag in 3..8, n in 20..30
void two_taps(short x[48], int lag, int n) {
  for (int i = 10; i < n; i++) x[i] = x[i - lag + 2] * 3 + x[i - lag - 1];
}

// The lag is no size of the nest around, as each row has its own.
// Inputs: n in 12..20
void lag_for_each_row(short x[40], const unsigned char lags[20], int n) {
  for (int r = 0; r < n; r++) {
    int lag = (lags[r] & 15) + 1;
    for (int i = 0; i < n; i++) x[i + lag] += x[i] * 5;
  }
}

// The place does not hold all subscripts, so the best cell is not always the one that was chosen.
int place_that_wraps(const short x[300]) {
  unsigned char at = 0;
  for (int i = 0; i < 300; i++)
    if (x[i] + 4000 * (i >> 8) >= x[at]) at = i;
  return x[at] + at;
}

// The cell at the place changes while the place stays.
int best_cell_is_written(short x[60]) {
  int at = 0;
  for (int i = 1; i < 60; i++) {
    if (x[i] > x[at]) at = i;
    x[i - 1] = 0;
  }
  return at;
}

// The row moves on under the place.
int place_in_a_moving_row(const short x[120]) {
  int at = 0;
  for (int i = 0; i < 60; i++)
    if (x[2 * i] > x[at + i]) at = i;
  return at;
}

// The place moves to a cell that the loop has not read.
int place_beside_the_best(const short x[61]) {
  int at = 0;
  for (int i = 0; i < 60; i++)
    if (x[i] > x[at]) at = i + 1;
  return at;
}

// An unsigned end may wrap, and the loop is then not entered.
// Inputs: start in 0..4, n in 3..9
int end_that_wraps(const short x[16], unsigned start, unsigned n) {
  int sum = 0;
  unsigned first = start - 5;
  for (unsigned i = first; i < first + n; i++) sum += x[i - first];
  return sum;
}

// The end lies a negative number in front, or two counts behind.
// Inputs: row in 0..3, n in -5..5, m in -3..4
int ends_of_other_forms(const short x[64], int row, int n, int m) {
  int sum = 1;
  for (int i = row * row; i < row * row - n; i++) sum += x[i];
  for (int i = row * row; i < row * row + n + m; i++) sum ^= x[i];
  return sum;
}

// The end lies a constant in front of the count's, in steps of two.
// Inputs: row in 0..3, n in 0..5
int end_with_an_offset(const short x[64], int row, int n) {
  int sum = 1;
  for (const short *p = x + 8 + row * n; p <= x + 8 + row * n + 2 * n - 5; p++) sum += *p;
  for (const short *p = x + 8 + row * n; p < x + 8 + row * n + 2 * n - 3; p++) sum ^= *p;
  return sum;
}
