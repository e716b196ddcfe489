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
