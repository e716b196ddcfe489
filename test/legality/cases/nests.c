// Each cell needs one from the row above and the next column, so the loops cannot change places.
void diagonal_dependence(short a[41][14]) {
  for (int r = 0; r < 40; r++)
    for (int c = 0; c < 12; c++) a[r + 1][c] = (a[r][c + 1] * 20000 >> 15) + (a[r + 1][c] * 7000 >> 15);
}

// A value runs through the whole nest in the order of the rows.
void carried_through_the_nest(const short x[40][14], short y[40][14]) {
  short state = 0;
  for (int r = 0; r < 40; r++)
    for (int c = 0; c < 12; c++) y[r][c] = state = (x[r][c] * 20000 >> 15) + (state * 7000 >> 15);
}

// The state starts again in every row.
void restarts_in_each_row(const short x[40][12], short y[40][12]) {
  for (int r = 0; r < 40; r++) {
    short state = 0;
    for (int c = 0; c < 12; c++) y[r][c] = state = (x[r][c] * 20000 >> 15) + (state * 7000 >> 15);
  }
}

// The state is halved between the rows.
void changes_between_rows(const short x[40][12], short y[40][12]) {
  short state = 0;
  for (int r = 0; r < 40; r++) {
    for (int c = 0; c < 12; c++) y[r][c] = state = (x[r][c] * 20000 >> 15) + (state * 7000 >> 15);
    state >>= 1;
  }
}

// The state at the start of the last row is read after the nest.
short state_before_the_last_row(const short x[40][12], short y[40][12]) {
  short state = 0, before = 0;
  for (int r = 0; r < 40; r++) {
    before = state;
    for (int c = 0; c < 12; c++) y[r][c] = state = (x[r][c] * 20000 >> 15) + (state * 7000 >> 15);
  }
  return before;
}

// Each row uses the state that it started with.
void state_at_the_start_of_the_row(const short x[40][12], short y[40][12]) {
  short state = 9;
  for (int r = 0; r < 40; r++) {
    short first = state;
    for (int c = 0; c < 12; c++) y[r][c] = state = (x[r][c] * first >> 15) + (state * 7000 >> 15) + 9000;
  }
}

// The words leave on a lane in the order of the rows.
void rows_to_a_lane(const short x[40][14]) {
  for (int r = 0; r < 40; r++)
    for (int c = 0; c < 12; c++) montium_write(0, (x[r][c] * 20000 >> 15) + (x[r][c + 1] * 7000 >> 15));
}

// The outer loop has a store of its own.
void store_for_each_row(const short x[40][12], short y[40][12], short done[40]) {
  for (int r = 0; r < 40; r++) {
    for (int c = 0; c < 12; c++) y[r][c] = (x[r][c] * 20000 >> 15) + (x[r][c] * x[r][c] >> 15);
    done[r] = 1;
  }
}

// The values depend on the row and the column.
void values_of_the_counters(const short x[20][24], short y[20][24]) {
  for (int r = 0; r < 20; r++)
    for (int c = 0; c < 24; c++) y[r][c] = (x[r][c] * 20000 >> 15) + (x[r][c] * c >> 15) + r;
}

// The rows have gaps between them.
void rows_with_gaps(const short x[20][25], short y[20][24]) {
  for (int r = 0; r < 20; r++)
    for (int c = 0; c < 24; c++) y[r][c] = (x[r][c] * 20000 >> 15) + (x[r][c] * x[r][c] >> 15);
}

// The rows start at the squares.
void rows_at_the_squares(const short x[900], short y[20][24]) {
  for (int r = 0; r < 20; r++)
    for (int c = 0; c < 24; c++) y[r][c] = (x[r * r + 24 * r + c] * 20000 >> 15) + (y[r][c] * y[r][c] >> 15);
}

// Together the loops run more often than a word can count.
unsigned more_than_a_word_of_iterations(unsigned seed) {
  for (int r = 0; r < 257; r++)
    for (int c = 0; c < 256; c++) seed = seed * 69069 + 1;
  return seed;
}

// The stages of each row need the previous row's last stage.
void rows_that_feed_each_other(short a[9][64]) {
  for (int r = 1; r < 9; r++) {
    for (int i = 0; i < 32; i++) {
      short p = a[r][2 * i], q = a[r - 1][2 * i + 1];
      a[r][2 * i] = p * 20000 + q * 300 >> 15, a[r][2 * i + 1] = p * 300 - q * 20000 >> 15;
    }
    for (int i = 0; i < 32; i++) {
      short p = a[r][i], q = a[r][i + 32];
      a[r][i] = p * 20000 + q * 300 >> 15, a[r][i + 32] = p * 300 - q * 20000 >> 15;
    }
  }
}

// The rows are updated in place, and overlap if the pitch is short.
// Inputs: rows in 0..11, cols in 0..9, pitch in 0..9
void rows_that_overlap(short a[100], int rows, int cols, int pitch) {
  for (int r = 0; r < rows; r++)
    for (int c = 0; c < cols; c++) a[r * pitch + c] = a[r * pitch + c] * 3 + r;
}

// No row may be updated twice, nor count twice in the totals.
// Inputs: rows in 0..11, cols in 0..9
int rows_updated_and_summed(short a[99], short copy[99], int rows, int cols) {
  int total = 7;
  for (int r = 0; r < rows; r++)
    for (int c = 0; c < cols; c++) total += a[r * cols + c] += 5;
  for (int r = 0; r < rows; r++)
    for (int c = 0; c < cols; c++) copy[r * cols + c] = a[r * cols + c] ^= r;
  return total;
}

// Each row is one cell longer than the pitch.
// Inputs: rows in 0..11, cols in 0..9
void rows_that_share_a_cell(const short x[100], short y[100], int rows, int cols) {
  for (int r = 0; r < rows; r++)
    for (int c = 0; c <= cols; c++) y[r * cols + c] = x[r * cols + c] + r;
}

// The total so far is stored after each row.
// Inputs: rows in 0..11, cols in 0..9
void total_after_each_row(const short x[99], int y[11], int rows, int cols) {
  int total = 0;
  for (int r = 0; r < rows; r++) {
    for (int c = 0; c < cols; c++) total += x[r * cols + c];
    y[r] = total;
  }
}

// Each cell is its neighbour plus a sample.
// Inputs: n in 0..8, m in 0..7
void adds_to_its_neighbour(const short x[64], short s[16], int n, int m) {
  for (int k = 0; k < n; k++)
    for (int c = 0; c < m; c++) s[c] = s[c + 1] + x[8 * k + c];
}

// A value runs through the whole nest.
// Inputs: n in 0..8, m in 0..7
void adds_a_running_value(const short x[64], short s[16], int n, int m) {
  short last = 0;
  for (int k = 0; k < n; k++)
    for (int c = 0; c < m; c++) s[c] += last = (last >> 1) + x[8 * k + c];
}

// Each sum also leaves on a lane.
// Inputs: n in 0..8, m in 0..7
void adds_and_sends(const short x[64], short s[16], int n, int m) {
  for (int k = 0; k < n; k++)
    for (int c = 0; c < m; c++) montium_write(0, s[c] += x[8 * k + c]);
}

// The inner count follows the outer counter.
// Inputs: n in 0..8, m in 0..7
void adds_a_triangle(const short x[64], short s[16], int n, int m) {
  for (int k = 0; k < n; k++)
    for (int c = 0; c < k + 1; c++) s[c] += x[8 * k + c];
}

// The last sum is read after the nest.
// Inputs: n in 1..8, m in 1..7
int last_sum_is_seen(const short x[64], short s[16], int n, int m) {
  int k = 0, last;
  do {
    int c = 0;
    do last = s[c] += x[8 * k + c];
    while (++c < m);
  } while (++k < n);
  return last;
}

// The outer loop changes a cell between its runs.
// Inputs: n in 0..8, m in 1..7
void cell_changes_between_runs(const short x[64], short s[16], int n, int m) {
  for (int k = 0; k < n; k++) {
    int c = 0;
    do s[c] += x[8 * k + c];
    while (++c < m);
    s[0] >>= 1;
  }
}

// The cells move on with the outer loop, and each step depends on the one before.
// Inputs: n in 0..8, m in 0..7
void cells_move_with_the_row(const short x[64], short s[24], int n, int m) {
  for (int k = 0; k < n; k++)
    for (int c = 0; c < m; c++) s[2 * k + c] = x[8 * k + c] * 3 - s[2 * k + c];
}

// Every iteration updates one cell, in an order that matters.
// Inputs: n in 0..8, m in 0..7, at in 0..15
void all_update_one_cell(const short x[64], short s[16], int n, int m, int at) {
  for (int k = 0; k < n; k++)
    for (int c = 0; c < m; c++) s[at] = (x[k] ^ c) - s[at];
}

// The gain changes from row to row, so the loops cannot change places.
void gain_of_each_row(short y[32][5], short gain) {
  for (int r = 0; r < 32; r++) {
    for (int c = 0; c < 3; c++) y[r][c] = (((y[r][c] * gain >> 15) * gain >> 15) * gain >> 15) * gain >> 15;
    gain = gain * 5 + 1;
  }
}

// A value runs through a nest of many short rows.
// Inputs: n in 0..30
void value_through_short_rows(short y[30][13], int n) {
  short last = 0;
  for (int r = 0; r < n; r++)
    for (int c = 0; c < 12; c++) y[r][c] = last = y[r][c] * 3 + (last >> 1);
}

// The short rows leave on a lane in their order.
// Inputs: n in 0..30
void short_rows_to_a_lane(short y[30][13], int n) {
  for (int r = 0; r < n; r++)
    for (int c = 0; c < 12; c++) montium_write(0, y[r][c] *= 3);
}

// The last word of the short rows is returned.
// Inputs: n in 0..30
short last_of_short_rows(short y[30][13], int n) {
  int r = 0;
  short last;
  do
    for (int c = 0; c < 12; c++) last = y[r][c] *= 3;
  while (++r < n);
  return last;
}

// Each short row is counted once.
// Inputs: n in 0..30
void short_rows_are_counted(short y[30][12], short seen[30], int n) {
  for (int r = 0; r < n; r++) {
    seen[r]++;
    for (int c = 0; c < 12; c++) y[r][c] *= 3;
  }
}

// The whole nest updates one cell, by terms that depend on it.
// Inputs: n in 0..8, m in 0..15, p in 0..1
void one_cell_feeds_itself(const short x[8], const short h[15], short s[2], int n, int m, int p) {
  for (int k = 0; k < n; k++)
    for (int c = 0; c < m; c++) s[p] += (s[p] >> 3) * x[k] ^ h[c];
}

// Each short row starts from a cell of the row before, one further along.
// Inputs: n in 0..30
void short_rows_feed_each_other(short y[31][14], int n) {
  for (int r = 0; r < n; r++)
    for (int c = 0; c < 12; c++) y[r + 1][c] += y[r][c + 1] * 3;
}

// The rows may end early, so the shares cannot go through them side by side.
// Inputs: columns in 0..9
void rows_stop_at_a_mark(const short x[99], const short marks[11], short y[11], int columns) {
  for (int r = 0; r < 11; r++) {
    short sum = 0;
    for (int c = 0; c < columns; c++) sum += x[r * columns + c];
    y[r] = sum;
    if (marks[r] == 1) break;
  }
}

// Each of many rows of three needs the next cell of the row before.
void diagonal_in_rows_of_three(short y[33][5]) {
  for (int r = 0; r < 32; r++)
    for (int c = 0; c < 3; c++) y[r + 1][c] += y[r][c + 1] * 3;
}

// The rows of three leave on a lane in their order.
void rows_of_three_to_a_lane(short y[32][5]) {
  for (int r = 0; r < 32; r++)
    for (int c = 0; c < 3; c++) montium_write(0, y[r][c] *= 3);
}
