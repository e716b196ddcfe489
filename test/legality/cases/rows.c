// The words leave on a lane row by row.
// Inputs: rows in 0..11, cols in 0..9
void rows_of_the_call_to_a_lane(const short x[99], int rows, int cols) {
  for (int r = 0; r < rows; r++)
    for (int c = 0; c < cols; c++) montium_write(0, x[r * cols + c] + r);
}

// The last row's value is read after the update, which a row that is done twice would change.
// Inputs: rows in 0..11, cols in 0..9
int last_update_is_seen(short a[11], const short x[99], int rows, int cols) {
  int last = 0, r = 0;
  do {
    int sum = 0;
    for (int c = 0; c < cols; c++) sum += x[r * cols + c];
    last = a[r] += sum + 1;
  } while (++r < rows);
  return last;
}

// The updated cell is copied, so a row that is done twice would copy another value.
// Inputs: rows in 0..11, cols in 0..9
void update_is_copied(short a[11], short copy[11], const short x[99], int rows, int cols) {
  for (int r = 0; r < rows; r++) {
    int sum = 0;
    for (int c = 0; c < cols; c++) sum += x[r * cols + c];
    copy[r] = a[r] += sum + 1;
  }
}

// Rows may be done side by side, but the first values count once, and so does each row.
// Inputs: rows in 0..11, cols in 0..9
int totals_of_the_rows(short a[11], const short x[99], int rows, int cols) {
  int total = 7, parity = 9;
  for (int r = 0; r < rows; r++) {
    int sum = 0;
    for (int c = 0; c < cols; c++) sum += x[r * cols + c];
    a[r] += sum, total += sum, parity ^= sum;
  }
  return total + parity;
}

// A row may start the total anew.
// Inputs: rows in 0..11, cols in 0..9
int total_is_reset(const short x[99], int rows, int cols) {
  int total = 7;
  for (int r = 0; r < rows; r++) {
    int sum = 0;
    for (int c = 0; c < cols; c++) sum += x[r * cols + c];
    total = sum & 1 ? total + sum : 3;
  }
  return total;
}

// The total is added to itself.
// Inputs: rows in 0..11, cols in 0..9
int total_doubles(const short x[99], int rows, int cols) {
  int total = 7;
  for (int r = 0; r < rows; r++) {
    int sum = 0;
    for (int c = 0; c < cols; c++) sum += x[r * cols + c];
    total = total + total + sum;
  }
  return total;
}

// The total changes its sign in every row.
// Inputs: rows in 0..11, cols in 0..9
int total_is_taken_away(const short x[99], int rows, int cols) {
  int total = 7;
  for (int r = 0; r < rows; r++) {
    int sum = 0;
    for (int c = 0; c < cols; c++) sum += x[r * cols + c];
    total = sum - total;
  }
  return total;
}

// The total is cut to a word on its way.
// Inputs: rows in 0..11, cols in 0..9
int total_passes_a_word(const short x[99], int rows, int cols) {
  int total = 7;
  for (int r = 0; r < rows; r++) {
    int sum = 0;
    for (int c = 0; c < cols; c++) sum += x[r * cols + c];
    total = (short)(total + sum);
  }
  return total;
}

// One value is both added to and flipped.
// Inputs: rows in 0..11, cols in 0..9
int sum_and_parity(const short x[99], int rows, int cols) {
  int total = 7;
  for (int r = 0; r < rows; r++) {
    int sum = 0;
    for (int c = 0; c < cols; c++) sum += x[r * cols + c];
    total = (total + sum) ^ r;
  }
  return total;
}

// The total before the last row is a result too.
// Inputs: rows in 0..11, cols in 0..9
int total_is_handed_on(const short x[99], int rows, int cols) {
  int total = 7, before = 0;
  for (int r = 0; r < rows; r++) {
    int sum = 0;
    for (int c = 0; c < cols; c++) sum += x[r * cols + c];
    before = total, total += sum;
  }
  return total - 2 * before;
}

// The least sum is kept in fewer bits than it is compared in.
// Inputs: rows in 0..11, cols in 0..9
int least_in_a_word(const short x[99], int rows, int cols) {
  short total = 7;
  for (int r = 0; r < rows; r++) {
    int sum = 0;
    for (int c = 0; c < cols; c++) sum += x[r * cols + c];
    total = sum < total ? sum : total;
  }
  return total;
}

// An inner loop may start the total anew.
// Inputs: rows in 0..11, cols in 0..9
int total_is_reset_inside(const short x[99], int rows, int cols) {
  int total = 7;
  for (int r = 0; r < rows; r++) {
    int c = 0;
    if (cols & 1) total = r;
    do total += x[r * cols + c];
    while (++c < cols);
  }
  return total;
}

// The total before the last term is a result too.
// Inputs: rows in 1..11, cols in 1..9
int total_before_the_last_term(const short x[99], int rows, int cols) {
  int total = 7, before, r = 0;
  do {
    int sum = 0;
    for (int c = 0; c < cols; c++) sum += x[r * cols + c];
    before = total, total += sum;
  } while (++r < rows);
  return total - 2 * before;
}

// The rows are more than a word can count, which a pitch of 0 allows.
// Inputs: rows in 65537..65540, pitch in 0..0
int more_rows_than_a_word(const short x[8], int rows, int pitch) {
  int total = 0;
  for (int r = 0; r < rows; r++) total += x[r * pitch] & 255;
  return total;
}

// Each row adds the result of the row before.
// Inputs: rows in 0..11, cols in 1..9
void row_needs_the_last_sum(const short x[99], short y[12], int rows, int cols) {
  for (int r = 0; r < rows; r++) {
    int sum = 0, c = 0;
    do sum += x[r * cols + c];
    while (++c < cols);
    y[r + 1] = y[r] + sum;
  }
}

// Each row's sum decides how long a second loop runs.
// Inputs: rows in 0..11, cols in 1..9
void row_decides_a_branch(const short x[99], int y[11], int rows, int cols) {
  for (int r = 0; r < rows; r++) {
    int sum = 0, c = 0;
    do sum += x[r * cols + c];
    while (++c < cols);
    int length = sum & 63;
    for (c = 0; c < length; c++) sum += x[c];
    y[r] = sum;
  }
}

// The rows that are stored have a pitch of their own, and may overlap.
// Inputs: rows in 0..11, cols in 1..9, pitch in 0..3
void stored_rows_overlap(const short x[99], short y[99], int pitch, int rows, int cols) {
  for (int r = 0; r < rows; r++) {
    int sum = 0;
    for (int c = 0; c < cols; c++) sum += x[r * cols + c];
    for (int c = 0; c < cols; c++) y[r * pitch + c] = sum + c;
  }
}

// The cells of a stored row are two apart, so it reaches into the next.
// Inputs: rows in 0..11, cols in 1..8
void stored_rows_interleave(const short x[99], short y[110], int rows, int cols) {
  for (int r = 0; r < rows; r++) {
    int sum = 0;
    for (int c = 0; c < cols; c++) sum += x[r * cols + c];
    for (int c = 0; c < cols; c++) y[r * cols + 2 * c] = sum + c;
  }
}

// The data moves each stored row.
// Inputs: rows in 0..11, cols in 1..9
void stored_rows_jitter(const short x[99], short y[110], int rows, int cols) {
  for (int r = 0; r < rows; r++) {
    int sum = 0;
    for (int c = 0; c < cols; c++) sum += x[r * cols + c];
    for (int c = 0; c < cols; c++) y[r * cols + c + (sum & 7)] = sum + c;
  }
}

// The first value of a parity counts once, however many shares there are.
// Inputs: cols in 1..9
int parity_of_the_rows(const short x[99], int cols) {
  int parity = 9;
  for (int r = 0; r < 4; r++) {
    int sum = 0, c = 0;
    do sum += x[r * cols + c];
    while (++c < cols);
    parity ^= sum;
  }
  return parity;
}

// A branch may start the total anew.
// Inputs: rows in 0..11, cols in 1..9
int total_is_replaced(const short x[99], int rows, int cols) {
  int total = 7;
  for (int r = 0; r < rows; r++) {
    int sum = 0, c = 0;
    do sum += x[r * cols + c];
    while (++c < cols);
    if (cols & 1)
      for (c = 0; c < cols; c++) total = c + r;
    total += sum;
  }
  return total;
}

// Two totals change places in every row.
// Inputs: rows in 0..11, cols in 1..9
int totals_change_places(const short x[99], int rows, int cols) {
  int a = 7, b = 9;
  for (int r = 0; r < rows; r++) {
    int sum = 0, c = 0;
    do sum += x[r * cols + c];
    while (++c < cols);
    int old = a;
    a = b + sum, b = old;
  }
  return a - 2 * b;
}

// Each partial total is a byte, and the whole an int.
// Inputs: rows in 0..11, cols in 1..9
int total_passes_a_byte(const short x[99], int rows, int cols) {
  int total = 7;
  for (int r = 0; r < rows; r++) {
    int sum = 0, c = 0;
    do sum += x[r * cols + c];
    while (++c < cols);
    total = (unsigned char)(total + sum) + 1000;
  }
  return total;
}

// The total is the first word that each row hands along, and so is lost in all but the shortest rows.
// Inputs: rows in 5..8, columns in 1..6
int total_is_handed_along(const int x[48], int rows, int columns) {
  int total = 7;
  for (int r = 0; r < rows; r++) {
    int now = total, before, c = 0;
    do before = now, now = x[r * columns + c];
    while (++c != columns);
    total = before + r;
  }
  return total;
}

// The parity starts from a value, which must count once among four shares.
// Inputs: rows in 5..16, columns in 1..30, a within 1000
int parity_starts_from_a_value(const short a[480], const short b[480], int rows, int columns) {
  int parity = 77;
  for (int r = 0; r < rows; r++) {
    int sum = 0;
    for (int c = 0; c < columns; c++) sum += a[r * columns + c] * b[r * columns + c];
    parity ^= sum;
  }
  return parity;
}

// The matrix is read by columns while its rows are written.
// Inputs: n in 5..8
void rows_from_columns(short y[64], int n) {
  for (int r = 0; r < n; r++)
    for (int c = 0; c < n; c++) y[r * n + c] = y[c * n + r] * 3 + 1;
}

// NEST runs over a matrix whose sizes come with the call, so that shares of its rows may get arrays of their own.
#define NEST(step) for (int r = 0; r < rows; r++) for (int c = 0; c < columns; c++) { step; }

// Two stores write the even cells of each row and the cell behind, which leaves the start of the next row unwritten.
// Inputs: rows in 0..11, columns in 0..9
void rows_written_at_two_starts(short y[220], const short x[99], int rows, int columns) {
  NEST(y[20 * r + c] = x[r * columns + c]; y[20 * r + c + 10] = c)
}

// Every other cell of a row is written.
// Inputs: rows in 0..11, columns in 0..9
void every_other_cell_of_a_row(short y[220], const short x[99], int rows, int columns) {
  NEST(y[20 * r + 2 * c] = x[r * columns + c])
}

// Each row has two levels, and the cells between their runs are not written.
// Inputs: rows in 0..8, columns in 0..4, depth in 0..3
void rows_of_two_levels(short y[160], const short x[96], int rows, int columns, int depth) {
  NEST(for (int k = 0; k < depth; k++) y[20 * r + 5 * c + k] = x[12 * r + 3 * c + k])
}

// The rows follow each other, but only the first few words are read, so the array does not bound their number.
// Inputs: rows in 3..11, columns in 5..9
int rows_past_their_array(const short x[8], unsigned char rows, unsigned char columns) {
  int sum = 0, left = 8;
  NEST(sum += left > 0 ? x[r * columns + c] : 1; left -= left > 0)
  return sum;
}

// The rows follow each other, but an offset takes them back, so the array does not bound their number.
// Inputs: rows in 3..11, columns in 5..9
int rows_taken_back(const short x[8], unsigned char rows, unsigned char columns) {
  int sum = 0, back = 0;
  NEST(sum += x[r * columns + c - back]; back += sum < 1 << 30)
  return sum;
}

// The rows are those of a constant table, which is not the caller's.
// Inputs: rows in 0..11, columns in 0..9
void rows_of_a_table(short y[11], const short v[9], int rows, int columns) {
  static const short m[99] = {3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8, 9, 7, 9, 3, 2, 3, 8, 4, [98] = 6};
  for (int r = 0; r < rows; r++) {
    short sum = 0;
    for (int c = 0; c < columns; c++) sum += m[r * columns + c] * v[c];
    y[r] = sum;
  }
}

// A word that only the tile can look up decides whether the rows are written.
// Inputs: rows in 0..11, columns in 0..9
void rows_under_a_test_of_the_data(short y[99], const short x[64], int rows, int columns) {
  if (x[x[0] & 63] & 1) NEST(y[r * columns + c] = r - c)
}

// Each frame writes over most of the one before.
// Inputs: rows in 0..11, columns in 0..9, frames in 0..3
int frames_three_apart(short y[20], const short x[99], int rows, int columns, int frames) {
  int seed = 1;
  for (int f = 0; f < frames; f++, seed *= 3) NEST(y[3 * f + r] = y[3 * f + r] * 3 ^ x[r * columns + c] + seed)
  return seed;
}

// The last row's sum is used behind a nest that always has columns.
// Inputs: rows in 1..40, columns in 1..20
// Calls: 16
short last_of_many_sums(short y[40], const short x[800], const short v[20], unsigned char rows, unsigned char columns) {
  short sum, r = 0;
  do {
    int c = sum = 0;
    do sum += x[r * columns + c] * v[c];
    while (++c != columns);
    y[r] = sum;
  } while (++r != rows);
  return sum;
}

// A jump repeats a loop that reads ahead, so each share would find its neighbour's cell as it was before.
// Inputs: n in 60..99, rounds in 2..3
void reads_ahead_again_by_goto(short x[104], int n, int rounds, int mode) {
  if (mode & 1) goto pass;
again:
  montium_write(0, rounds);
pass:
  for (int i = n - 1; i > 0; i--) x[i] -= x[i - 1] >> 1;
  if (--rounds > 0) goto again;
}
